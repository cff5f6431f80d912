"""A solution from an optimum of the LP relaxation, without any search."""

import numpy as np

from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import completed
from localbranch.solvers.shifting import shifted


def danger(problem: Problem) -> Vector:
    """For each column, the rows that stand against rounding it up, less those against rounding it down."""
    return problem.matrix.sign().T @ (
        np.isfinite(problem.row_upper).astype(float) - np.isfinite(problem.row_lower)
    )


def rounded(problem: Problem, relaxed: Vector, clock: Clock) -> Solution | None:
    """The first of three roundings that is feasible, less what it turns out not to need.

    Rounding to the side that endangers fewer rows suits covering and packing. Rounding only the clear
    cases up suits partitioning with slack, and rounding all up suits fixed charges.
    """
    risk = danger(problem)
    up, down = np.ceil(relaxed - TOLERANCE), np.floor(relaxed + TOLERANCE)
    safe = np.select([risk < 0, risk > 0], [up, down], relaxed.round())
    for whole in (safe, np.floor(relaxed + 0.4), up):
        values = np.where(problem.is_integer, whole, relaxed).clip(problem.lower, problem.upper)
        if solution := completed(problem, values, clock):
            return shifted(problem, solution, clock, np.inf, relaxed) or solution
    return None
