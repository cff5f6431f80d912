"""Rough optima of the LP relaxation, long before an exact method has any.

This is the primal-dual hybrid gradient method, with the scaling, restarts and primal weight of PDLP
(Applegate et al., 2021) and Halpern's anchor (Lu and Yang, 2024). HiGHS has it too, but gives no iterate
before it ends, and on some models stops at its first.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.heuristics.kernel.library import SLICE, SLICE_WORK, KernelModel, library
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.milp.problem import Kind, Problem, Sense, Vector
from localbranch.milp.sparse import per_entry, per_row
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Relaxed

_FIRST_ROUND = 20  # iterations before the first restart
_SHARED_AFTER = (4, 8, 12, 14, 16)  # restarts: about 120, 480, 1,500, 2,600 and 4,400 iterations
_MISSED = 0.05  # the relative violation at which a row counts as missed


class Pdhg:
    """Its points keep to the bounds, but not quite to the rows."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._clock, self._step_work = clock, SLICE_WORK * (problem.matrix.nnz + 1000) / SLICE
        matrix, by_row, self._by_column = _scaled(problem)
        self._problem, self._length = problem, _FIRST_ROUND
        self._scaled = replace(
            problem,
            sense=Sense.MINIMIZE,
            costs=problem.sense.sign * problem.costs * self._by_column,
            matrix=matrix,
            row_lower=problem.row_lower * by_row,
            row_upper=problem.row_upper * by_row,
            kinds=np.full(len(problem.costs), Kind.CONTINUOUS, dtype=np.int8),
        )
        self._lower, self._upper = problem.lower / self._by_column, problem.upper / self._by_column
        self._x, self._y = np.clip(0, self._lower, self._upper), np.zeros(len(by_row))
        sides = np.append(self._scaled.row_lower, self._scaled.row_upper)
        self._weight = _typical(self._scaled.costs) / _typical(sides)

    @property
    def values(self) -> Vector:
        return self._x * self._by_column

    @property
    def relaxed(self) -> Relaxed:
        reduced_costs = self._scaled.costs - self._scaled.matrix.T @ self._y
        return Relaxed(self.values, reduced_costs / self._by_column, _missed(self._problem, self.values))

    def advance(self) -> None:
        """To the next restart. Each round is longer than the last."""
        x0, y0, length, self._length = self._x, self._y, self._length, round(1.3 * self._length)
        self._x, self._y = (self._compiled_round if library() else self._round)(x0, y0, length)
        moved_x, moved_y = self._weight * _norm(self._x - x0), _norm(self._y - y0)
        self._weight *= np.sqrt(np.clip((moved_y + 1e-12) / (moved_x + 1e-12), 0.01, 100))

    def _round(self, x0: Vector, y0: Vector, length: int) -> tuple[Vector, Vector]:
        scaled, transposed, weight, x, y = self._scaled, self._scaled.by_column.T, self._weight, x0, y0
        for count in range(length):
            next_x = np.clip(x - (scaled.costs - transposed @ y) / weight, self._lower, self._upper)
            x = 2 * next_x - x
            pushed = scaled.matrix @ x - y / weight
            next_y = weight * (np.clip(pushed, scaled.row_lower, scaled.row_upper) - pushed)
            y = 2 * next_y - y
            x += (x0 - x) / (count + 2)
            y += (y0 - y) / (count + 2)
            if not self._goes_on(1):
                break
        return next_x, next_y

    def _compiled_round(self, x0: Vector, y0: Vector, length: int) -> tuple[Vector, Vector]:
        model, steps = KernelModel(self._scaled, self._lower, self._upper), ceil(SLICE_WORK / self._step_work)
        x, y, next_x, next_y = x0.copy(), y0.copy(), np.empty_like(x0), np.empty_like(y0)
        for first in range(0, length, steps):
            end = min(first + steps, length)
            model.kernel.pdhg_round(
                model.address, x0, y0, x, y, next_x, next_y, self._weight, first, end, length
            )
            if not self._goes_on(end - first):
                break
        return next_x, next_y

    def _goes_on(self, steps: int) -> bool:
        self._clock.tick(steps * self._step_work)
        return self._clock.remaining > 0


def rough_optima(simplified: Simplified, clock: Clock) -> Iterator[Relaxed]:
    """Ever better ones, of the original problem."""
    lp = Pdhg(simplified.problem, clock)
    for restarts in range(1, _SHARED_AFTER[-1] + 1):
        lp.advance()
        if not clock.remaining:
            return
        if restarts in _SHARED_AFTER:
            yield replace(lp.relaxed, values=simplified.restored(lp.values))


def _norm(vector: Vector) -> float:
    return float(np.sqrt(np.square(vector).sum()))  # BLAS would start threads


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


def _scaled(problem: Problem) -> tuple[csr_array, Vector, Vector]:
    """The matrix with a norm of at most 1, and the factors of its rows and columns."""
    matrices = problem.matrix, problem.by_column.T
    factors = [np.ones(size) for size in problem.matrix.shape]
    sizes = [np.abs(matrix.data) for matrix in matrices]
    for gather in (np.maximum, np.maximum, np.maximum, np.add):
        totals = [
            own * per_row(gather, matrix, size * other[matrix.indices], 0)
            for matrix, size, own, other in zip(matrices, sizes, factors, factors[::-1], strict=True)
        ]
        factors = [
            own / np.sqrt(np.where(total > 0, total, 1)) for own, total in zip(factors, totals, strict=True)
        ]
    matrix = problem.matrix
    data = matrix.data * per_entry(matrix, factors[0]) * factors[1][matrix.indices]
    return csr_array((data, matrix.indices, matrix.indptr), matrix.shape), factors[0], factors[1]
