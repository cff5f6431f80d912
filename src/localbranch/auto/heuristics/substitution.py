"""A problem without the columns that one equation defines, such as slacks and a variable for the objective.

A search that moves one variable at a time breaks such an equation at each move, and sees no costs behind it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Indices, Kind, Problem, Vector
from localbranch.milp.sparse import activity_range, per_entry, per_row

_ROUNDS = 4  # a column may be alone only once another is gone


@dataclass(frozen=True)
class _Definitions:
    """x[columns] = constants - weights @ x"""

    columns: Indices
    constants: Vector
    weights: csr_array


class Substitution:
    """In `problem` those columns are empty and fixed at 0, so all columns keep their places."""

    def __init__(self, original: Problem) -> None:
        self.problem = original
        self._rounds: list[_Definitions] = []
        while len(self._rounds) < _ROUNDS and self._substitute():
            pass

    def restored(self, values: Vector) -> Vector:
        values = values.copy()
        for each in reversed(self._rounds):
            values[each.columns] = each.constants - each.weights @ values
        return values

    def _substitute(self) -> bool:
        problem = self.problem
        columns, rows, pivots, sides = _defined_columns(problem)
        if not columns.size:
            return False
        kept = np.ones(len(problem.costs), dtype=np.bool_)
        kept[columns] = False
        matrix = problem.matrix.copy()
        matrix.data *= kept[matrix.indices]
        matrix.eliminate_zeros()
        weights = matrix[rows]
        weights.data /= per_entry(weights, pivots)
        self._rounds.append(_Definitions(columns, sides / pivots, weights))

        ends = sides - pivots * problem.lower[columns], sides - pivots * problem.upper[columns]
        row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
        row_lower[rows], row_upper[rows] = np.minimum(*ends), np.maximum(*ends)
        lower, upper = np.where(kept, problem.lower, 0), np.where(kept, problem.upper, 0)
        least, most = activity_range(matrix[rows], lower, upper)
        if (idle := rows[(least >= row_lower[rows]) & (most <= row_upper[rows])]).size:
            matrix.data *= per_entry(matrix, ~np.isin(np.arange(len(row_lower)), idle))
            matrix.eliminate_zeros()
            row_lower[idle], row_upper[idle] = -np.inf, np.inf
        self.problem = replace(
            problem,
            costs=problem.costs * kept - problem.costs[columns] @ weights,
            offset=problem.offset + float(problem.costs[columns] @ (sides / pivots)),
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            source=None,
        )
        return True


def _defined_columns(problem: Problem) -> tuple[Indices, Indices, Vector, Vector]:
    """Those columns, at most one for a row, with their rows, their coefficients and the rows' sides."""
    by_column, matrix = problem.by_column, problem.matrix
    columns = np.flatnonzero(np.diff(by_column.indptr) == 1)
    rows, pivots = by_column.indices[by_column.indptr[columns]], by_column.data[by_column.indptr[columns]]
    if not columns.size:
        return columns, rows, pivots, pivots
    # The cost of such a column drives its row to one side, unless its own bound stops it first.
    costs, lower, upper = problem.sense.sign * problem.costs[columns], problem.lower, problem.upper
    rising = costs * pivots < 0
    sides = np.where(rising, problem.row_upper[rows], problem.row_lower[rows])
    own = np.where(costs > 0, lower[columns], upper[columns])
    stopped = [bounds.copy() for bounds in (lower, upper)]
    stopped[0][columns] = stopped[1][columns] = np.where(np.isfinite(own), own, 0)
    least, most = (each[rows] for each in activity_range(matrix, *stopped))
    tight = (costs != 0) & (np.isinf(own) | np.where(rising, least >= sides, most <= sides))
    tight &= np.bincount(rows)[rows] == 1
    usable = np.isfinite(sides) & (tight | (problem.row_lower[rows] == problem.row_upper[rows]))

    fractional = (problem.kinds[matrix.indices] > Kind.INTEGER) | (matrix.data != matrix.data.round())
    whole = (per_row(np.maximum, matrix, fractional.astype(np.float64), 0)[rows] == 0) & (
        sides == sides.round()
    )
    usable &= (problem.kinds[columns] > Kind.INTEGER) | (whole & (np.abs(pivots) == 1))
    usable &= np.abs(pivots) > 1e-6
    chosen = np.flatnonzero(usable)[np.unique(rows[usable], return_index=True)[1]]
    return columns[chosen], rows[chosen], pivots[chosen], sides[chosen]
