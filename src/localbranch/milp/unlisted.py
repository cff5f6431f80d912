"""The values of the variables that a solution file leaves out."""

import numpy as np

from localbranch.milp.problem import Problem, Vector


def fill_unlisted(problem: Problem, given: Vector) -> Vector:
    """`given` with zero for each NaN. The slack of an indicator, which is SCIP's own, is worked out."""
    values = np.nan_to_num(given, nan=0.0)
    activity = problem.matrix @ values
    for row, column in problem.slacks:
        if np.isnan(given[column]):
            values[column] = max(
                0, activity[row] - problem.row_upper[row], problem.row_lower[row] - activity[row]
            )
    return values
