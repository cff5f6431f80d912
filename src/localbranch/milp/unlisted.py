"""The values of the variables that a solution file leaves out."""

import numpy as np

from localbranch.milp.problem import Problem, Vector

# Variables that carry the objective's constant in the files of Gurobi, OR-Tools, Pyomo and linopy.
_CONSTANTS = ("Constant", "ONE_VAR_CONSTANT")
_RANGE_PREFIXES = ("Rg", "MPS_Rg")  # CPLEX and Gurobi write a row with two sides as an equation with a slack


def fill_unlisted(problem: Problem, given: Vector) -> Vector:
    """`given` with zero for each NaN, except where a reader or a writer added the variable.

    The user knows nothing of those, so they get the values that follow from the others.
    """
    unlisted = np.isnan(given)
    values = np.where(unlisted, 0.0, given)
    for column in (problem.columns[name] for name in _CONSTANTS if name in problem.columns):
        if unlisted[column]:
            values[column] = _fixed_value(problem, column)
    _fill_ranges(problem, values, unlisted)
    return with_added(problem, values, unlisted)


def with_added(problem: Problem, values: Vector, open_columns: np.ndarray | None = None) -> Vector:
    """`values` with the least slacks that the indicators need, and a quadratic objective's true value."""
    values = values.copy()
    slacks = [pair for pair in problem.slacks if open_columns is None or open_columns[pair[1]]]
    if slacks:
        rows, columns = np.array(slacks).T
        values[columns] = 0.0
        activity = problem.matrix[rows] @ values
        excess = np.maximum(activity - problem.row_upper[rows], problem.row_lower[rows] - activity)
        np.maximum.at(values, columns, excess)
    if cost := problem.quadratic_cost:
        values[cost.column] = values @ (cost.matrix @ values)
    return values


def _fixed_value(problem: Problem, column: int) -> float:
    """What its bounds or an equation of its own fix a variable to, and else zero."""
    if problem.lower[column] == problem.upper[column]:
        return float(problem.lower[column])
    matrix = problem.matrix
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (problem.row_lower == problem.row_upper))
    for row in rows[matrix.indices[matrix.indptr[rows]] == column][:1]:
        return float(problem.row_lower[row] / matrix.data[matrix.indptr[row]])
    return 0.0


def _fill_ranges(problem: Problem, values: Vector, unlisted: np.ndarray) -> None:
    candidates = np.flatnonzero(unlisted & (problem.costs == 0) & problem.is_continuous)
    columns = np.array(
        [j for j in candidates.tolist() if problem.names[j].startswith(_RANGE_PREFIXES)], np.intp
    )
    if not columns.size:
        return
    matrix = problem.by_column
    columns = columns[np.diff(matrix.indptr)[columns] == 1]
    rows, coefficients = matrix.indices[matrix.indptr[columns]], matrix.data[matrix.indptr[columns]]
    equation = problem.row_lower[rows] == problem.row_upper[rows]
    columns, rows, coefficients = columns[equation], rows[equation], coefficients[equation]
    needed = (problem.row_lower[rows] - problem.matrix[rows] @ values) / coefficients
    values[columns] = needed.clip(
        problem.lower[columns], problem.upper[columns]
    )  # so the row takes the blame
