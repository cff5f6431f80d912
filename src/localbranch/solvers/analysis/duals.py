"""The duals of an LP, or of a MILP with its integers fixed, and the ray that proves an LP infeasible.

A dual is the rate at which the objective, in its own sense, changes with the side of a row that binds.
A reduced cost is the same for a bound. So costs = matrix.T @ duals + reduced costs, as in HiGHS.
"""

from dataclasses import dataclass

import numpy as np
from highspy import HighsModelStatus

from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.milp.scaling import unscaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.arrays import run
from localbranch.solvers.highs.calls import load
from localbranch.solvers.proofs.gate import margin

_NOISE = 1e-11  # of a ray's largest weight


@dataclass(frozen=True, eq=False)
class Duals:
    solution: Solution  # which they belong to
    rows: Vector
    columns: Vector

    @classmethod
    def unscaled(cls, problem: Problem, solution: Solution, rows: Vector, columns: Vector) -> "Duals":
        """From those that HiGHS gives for the scaled minimisation."""
        units, factor = problem.units, problem.sense.sign * problem.units.objective
        return cls(solution, factor * rows / units.rows + 0.0, factor * columns / units.columns + 0.0)


def duals_at(problem: Problem, solution: Solution, clock: Clock) -> Duals | None:
    """With the integers of `solution`. Its continuous values are replaced if they are not the best."""
    if problem.is_integer.all():
        return Duals(solution, np.zeros(len(problem.row_names)), problem.costs + 0.0)
    highs, integers = load(problem, np.zeros(len(problem.costs)), {}), problem.integers.astype(np.int32)
    highs.changeColsBounds(len(integers), integers, solution.values[integers], solution.values[integers])
    if run(highs, clock, np.inf) != HighsModelStatus.kOptimal:
        return None
    optimum = highs.getSolution()
    values = unscaled_values(problem, np.array(optimum.col_value))
    gain = problem.sense.sign * (solution.objective - problem.solution(values).objective)
    best = checked(problem, values) if gain > margin(problem, solution.objective) / 100 else solution
    rows, columns = np.array(optimum.row_dual), np.array(optimum.col_dual)
    return Duals.unscaled(problem, best, rows, columns) if best else None


def slacks(problem: Problem, solution: Solution) -> Vector:
    """How far each row is from its nearer side."""
    activity = problem.matrix @ solution.values
    return np.minimum(activity - problem.row_lower, problem.row_upper - activity).clip(min=0) + 0.0


def farkas_ray(problem: Problem, clock: Clock, seconds: float = np.inf) -> Vector | None:
    """Weights under which the rows add up to one that no point within the bounds satisfies.

    A positive weight takes a row's lower side. None unless the LP relaxation is found to be infeasible.
    """
    n = len(problem.costs)
    highs = load(problem, np.zeros(n), {"solver": "simplex", "presolve": "off"})  # presolving leaves no ray
    # Costs that lean on a bound keep it in the dual method, which gives the ray. Equal ones would stall it.
    lean = np.select([np.isfinite(problem.lower), np.isfinite(problem.upper)], [1.0, -1.0], 0.0)
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), lean * np.random.default_rng(0).uniform(1, 2, n))
    if run(highs, clock, seconds) != HighsModelStatus.kInfeasible or not highs.getDualRayExist()[1]:
        return None
    ray = np.array(highs.getDualRay()[2])
    return np.where(np.abs(ray) > _NOISE * np.abs(ray).max(), ray, 0.0) / problem.units.rows
