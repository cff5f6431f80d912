"""Handing a problem to HiGHS. It gets the arrays, never the file."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from localbranch.milp.problem import Problem
from localbranch.solvers.highs.arrays import Arrays, loaded


def arrays(problem: Problem, integer: np.ndarray) -> Arrays:
    """The scaled problem, as one to minimise."""
    problem = problem.scaled
    matrix, sign = problem.matrix, problem.sense.sign
    return Arrays(
        *(sign * problem.offset, sign * problem.costs),
        *(problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(matrix.indptr.astype(np.int32, copy=False), matrix.indices.astype(np.int32, copy=False)),
        *(matrix.data, integer.astype(np.int32)),
    )


def load(problem: Problem, integer: np.ndarray, options: Mapping[str, Any]) -> highspy.Highs:
    return loaded(arrays(problem, integer), options)
