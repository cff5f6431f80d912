"""Linear programs, on HiGHS: the relaxation, and the best continuous values for given integers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from highspy import Highs, HighsBasis, HighsModelStatus

from localbranch.errors import SolverError
from localbranch.milp.check import TOLERANCE, checked
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.milp.scaling import unscaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.arrays import run
from localbranch.solvers.highs.calls import load
from localbranch.solvers.proofs.gate import Care, Claim
from localbranch.solvers.restriction import restricted

_MOST_TO_PRESOLVE = 100_000  # nonzeros, for a dive: presolving cannot be paused, and on more takes seconds
_DEVEX = 1  # for a dive: exact edge weights take longer to set up than its few pivots do


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the LP relaxation."""

    values: Vector
    reduced_costs: Vector  # of the scaled problem
    missed: float | None = None  # if it is only a rough one, the share of the rows that it clearly violates


Guides = Callable[[], Relaxed | None]  # an optimum found elsewhere, if there is a new one


def relaxation(problem: Problem, clock: Clock, seconds: float = np.inf) -> Relaxed | None:
    """By the interior point method. None if there is no optimum, or time runs out."""
    # Its users need an optimum, not a vertex.
    optimum = _optimum(problem, clock, seconds, solver="ipm", run_crossover="choose")
    return Relaxed(*optimum) if optimum else None


def vertex(problem: Problem, clock: Clock, seconds: float) -> Vector | None:
    """An optimum by the simplex method, in which few integers are fractional."""
    optimum = _optimum(problem, clock, seconds)
    return optimum[0] if optimum else None


class Simplex:
    """The relaxation under changing bounds of the integers. Each solve goes on from the last one's basis."""

    def __init__(self, problem: Problem, clock: Clock, like: "Simplex | None" = None) -> None:
        """It begins at the last basis of `like`, whose problem has the same shape."""
        self._integers, self._clock = problem.integers.astype(np.int32), clock
        presolve = "off" if problem.matrix.nnz > _MOST_TO_PRESOLVE else "choose"
        self._highs = load(problem, np.zeros(len(problem.costs)), {"solver": "simplex", "presolve": presolve})
        self._problem = problem
        self._first_basis: HighsBasis | None = None
        if like:
            self._highs.setBasis(like._highs.getBasis())
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def within(self, lower: Vector, upper: Vector) -> Relaxed | None:
        highs, integers = self._highs, self._integers
        highs.changeColsBounds(len(integers), integers, lower[integers], upper[integers])
        if not (optimum := _solved(self._problem, highs, self._clock, np.inf)):
            return None
        if self._first_basis is None:
            self._first_basis = highs.getBasis()
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        return Relaxed(*optimum)

    def rewind(self) -> None:
        if self._first_basis is not None:
            self._highs.setBasis(self._first_basis)


def bound_from(problem: Problem, optimum: Relaxed) -> float | None:
    """No solution is better. The margin covers the interior point's own distance from the optimum."""
    if not Claim(Care.USUAL).holds(problem):
        return None
    margin = TOLERANCE * (problem.units.objective + float(np.abs(problem.costs) @ np.abs(optimum.values)))
    return problem.solution(optimum.values).objective - problem.sense.sign * margin


def completed(problem: Problem, values: Vector, clock: Clock) -> Solution | None:
    """The best solution with these integers, rounded. They are substituted, so they get no tolerance."""
    integer = problem.is_integer
    values = np.where(integer, values.round(), values)
    if not integer.all() and not problem.special_kinds:
        part, columns = restricted(problem, values, integer)
        if optimum := _optimum(part, clock, np.inf):
            values[columns] = optimum[0]
    return checked(problem, values)


def _optimum(problem: Problem, clock: Clock, seconds: float, **options: str) -> tuple[Vector, Vector] | None:
    try:
        highs = load(problem, np.zeros(len(problem.costs)), options)
    except SolverError:
        return None
    return _solved(problem, highs, clock, seconds)


def _solved(problem: Problem, highs: Highs, clock: Clock, seconds: float) -> tuple[Vector, Vector] | None:
    if run(highs, clock, seconds) != HighsModelStatus.kOptimal:
        return None
    optimum = highs.getSolution()
    return unscaled_values(problem, np.array(optimum.col_value)), np.array(optimum.col_dual)
