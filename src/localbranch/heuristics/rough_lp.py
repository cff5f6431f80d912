"""Rough optima of the LP relaxation, long before an exact method has any.

This is the primal-dual hybrid gradient method, with the scaling, restarts and primal weight of PDLP
(Applegate et al., 2021) and Halpern's anchor (Lu and Yang, 2024). HiGHS has it too, but gives no iterate
before it ends, and on some models stops at its first.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array

from localbranch.milp.problem import Problem, Vector
from localbranch.solvers.lp import Relaxed

_FIRST_ROUND = 20  # iterations before the first restart
_MISSED = 0.05  # the relative violation at which a row counts as missed


def rough_relaxations(problem: Problem) -> Iterator[Relaxed]:
    """One at each restart, without end. They keep to the bounds, but not quite to the rows."""
    matrix, by_row, by_column = _scaled(problem.matrix)
    transposed = matrix.T.tocsr()
    costs = problem.sense.sign * problem.costs * by_column
    lower, upper = problem.lower / by_column, problem.upper / by_column
    sides = problem.row_lower * by_row, problem.row_upper * by_row
    x0, y0 = np.clip(0, lower, upper), np.zeros(len(by_row))
    weight, length = _typical(costs) / _typical(np.append(*sides)), _FIRST_ROUND
    while True:
        x, y = x0, y0
        for count in range(length):
            reduced_costs = costs - transposed @ y
            next_x = np.clip(x - reduced_costs / weight, lower, upper)
            x = 2 * next_x - x
            pushed = matrix @ x - y / weight
            next_y = weight * (np.clip(pushed, *sides) - pushed)
            y = 2 * next_y - y
            x += (x0 - x) / (count + 2)
            y += (y0 - y) / (count + 2)
        moved_x, moved_y = weight * np.linalg.norm(next_x - x0), np.linalg.norm(next_y - y0)
        weight *= np.sqrt(np.clip((moved_y + 1e-12) / (moved_x + 1e-12), 0.01, 100))
        x0, y0, length = next_x, next_y, round(1.3 * length)
        values = x0 * by_column
        yield Relaxed(values, reduced_costs / by_column, _missed(problem, values))


def _missed(problem: Problem, values: Vector) -> float:
    activity = problem.matrix @ values
    nearest = np.clip(activity, problem.row_lower, problem.row_upper)
    return np.count_nonzero(np.abs(activity - nearest) > _MISSED * (1 + np.abs(nearest))) / max(
        len(nearest), 1
    )


def _typical(numbers: Vector) -> float:
    """PDLP takes the norm, which one huge penalty or big-M decides alone."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return float(np.median(sizes)) if sizes.size else 1.0


def _scaled(matrix: csr_array) -> tuple[csr_array, Vector, Vector]:
    """The matrix with a norm of at most 1, and the factors of its rows and columns."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    factors = [np.ones(size) for size in matrix.shape]
    for gather in (np.maximum, np.maximum, np.maximum, np.add):
        sizes = np.abs(matrix.data) * factors[0][rows] * factors[1][matrix.indices]
        for factor, owners in zip(factors, (rows, matrix.indices), strict=True):
            totals = np.zeros(len(factor))
            gather.at(totals, owners, sizes)
            factor /= np.sqrt(np.where(totals > 0, totals, 1))
    return (diags_array(factors[0]) @ matrix @ diags_array(factors[1])).tocsr(), factors[0], factors[1]
