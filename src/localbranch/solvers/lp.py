"""Linear programs, on HiGHS: the relaxation, and the best continuous values for given integers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from highspy import HighsModelStatus

from localbranch.errors import SolverError
from localbranch.milp.check import TOLERANCE, checked
from localbranch.milp.problem import Kind, Problem, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs_calls import load, run
from localbranch.solvers.restriction import restricted


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the LP relaxation."""

    values: Vector
    reduced_costs: Vector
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


def bound_from(problem: Problem, optimum: Relaxed) -> float:
    """No solution is better. The margin covers the interior point's own distance from the optimum."""
    margin = TOLERANCE * (1 + float(np.abs(problem.costs) @ np.abs(optimum.values)))
    return problem.solution(optimum.values).objective - problem.sense.sign * margin


def completed(problem: Problem, values: Vector, clock: Clock) -> Solution | None:
    """The best solution with these integers, rounded. They are substituted, so they get no tolerance."""
    integer = problem.kinds <= Kind.INTEGER
    values = np.where(integer, values.round(), values)
    if not integer.all() and not problem.extras:
        part, columns = restricted(problem, values, integer)
        if optimum := _optimum(part, clock, np.inf):
            values[columns] = optimum[0]
    return checked(problem, values)


def _optimum(problem: Problem, clock: Clock, seconds: float, **options: str) -> tuple[Vector, Vector] | None:
    try:
        highs = load(problem, np.zeros(len(problem.costs)), options)
    except SolverError:
        return None
    if run(highs, clock, seconds) != HighsModelStatus.kOptimal:
        return None
    optimum = highs.getSolution()
    return np.array(optimum.col_value), np.array(optimum.col_dual)
