"""A problem with some of its variables fixed. A solver gets only what is left of it."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Indices, Problem, Row, Vector
from localbranch.milp.scaling import Units
from localbranch.milp.sparse import activity_range


def restricted(problem: Problem, values: Vector, fixed: np.ndarray) -> tuple[Problem, Indices]:
    """The problem with the columns where `fixed` holds set to `values`, and the columns that it still has.

    Rows that only fixed columns are in are taken to hold.
    """
    units = problem.units
    if problem.special_kinds:  # these name their variables, so all must stay
        lower, upper = (np.where(fixed, values, bound) for bound in (problem.lower, problem.upper))
        return replace(problem, lower=lower, upper=upper, restricted=True, given_units=units), np.arange(
            len(fixed)
        )
    columns = np.flatnonzero(~fixed)
    constant = np.where(fixed, values, 0.0)
    activity = problem.matrix @ constant
    row_lower, row_upper = problem.row_lower - activity, problem.row_upper - activity
    matrix = problem.by_column[:, columns].tocsr()
    lower, upper = problem.lower[columns], problem.upper[columns]
    least, most = activity_range(matrix, lower, upper)
    rows = np.flatnonzero(((least < row_lower) | (most > row_upper)) & (np.diff(matrix.indptr) > 0))
    part = Problem(
        sense=problem.sense,
        costs=problem.costs[columns],
        matrix=matrix[rows],
        row_lower=row_lower[rows],
        row_upper=row_upper[rows],
        lower=lower,
        upper=upper,
        kinds=problem.kinds[columns],
        names=[problem.names[column] for column in columns.tolist()],
        row_names=[problem.row_names[row] for row in rows.tolist()],
        offset=problem.offset + float(problem.costs @ constant),
        given_units=Units(units.rows[rows], units.columns[columns], units.objective),
    )
    return part, columns


def hopeless_rows(problem: Problem, values: Vector, fixed: np.ndarray) -> Indices:
    """Those that cannot hold, whatever the other columns do."""
    bounds = (np.where(fixed, values, bound) for bound in (problem.lower, problem.upper))
    least, most = activity_range(problem.matrix, *bounds)
    slack = TOLERANCE * problem.units.rows
    return np.flatnonzero((least > problem.row_upper + slack) | (most < problem.row_lower - slack))


def columns_in(problem: Problem, rows: Indices) -> np.ndarray:
    """For each column, whether it is in any of these rows."""
    return np.bincount(problem.matrix[rows].indices, minlength=len(problem.costs)) > 0


def with_row(problem: Problem, row: Row) -> Problem:
    extra = csr_array((row.coefficients, row.columns, [0, len(row.columns)]), (1, len(problem.costs)))
    return replace(
        problem,
        matrix=vstack([problem.matrix, extra], format="csr"),
        row_lower=np.append(problem.row_lower, row.lower),
        row_upper=np.append(problem.row_upper, row.upper),
        row_names=[*problem.row_names, ""],
        given_units=replace(problem.units, rows=np.append(problem.units.rows, 1.0)),
    )
