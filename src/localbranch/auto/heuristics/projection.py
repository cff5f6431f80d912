"""Which integers must move if a point is to satisfy the LP relaxation."""

from dataclasses import replace

import numpy as np

from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Problem, Sense, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import vertex

_DOUBTS = (1e-3, 0.7)  # so that a move is neither free nor ruled out


def must_move(problem: Problem, values: Vector, doubt: Vector, clock: Clock, seconds: float) -> np.ndarray:
    """Those that move to the nearest point that does. The more doubt, the less a move costs.

    Only a move from a bound costs anything, which needs no more columns. If the LP is not solved, none move.
    """
    integer = problem.is_integer
    weights = -np.log(doubt.clip(*_DOUBTS)) / np.maximum(problem.upper - problem.lower, 1)
    direction = (values == problem.lower).astype(int) - (values == problem.upper)
    nearest = vertex(
        replace(problem, costs=integer * direction * weights, sense=Sense.MINIMIZE), clock, seconds
    )
    return integer & (False if nearest is None else np.abs(nearest - values) > TOLERANCE)
