"""How large the values of each continuous variable are, as far as the model's other numbers tell.

A demand says how small a value can matter. A capacity, a bound or an integer's coefficient gives only a
ceiling, since it may be a big M. Sizes are logarithms to base 2, and NaN where nothing is known.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.sparse import Vector, activity_range, per_entry, per_row

if TYPE_CHECKING:
    from localbranch.milp.problem import Problem

LARGE = 13  # a ceiling above this may be a big M
_TINY, _NOISE = -30, -37  # a size below the first, and so far below a column's others, is a rounding error
_HOPS = 12  # a longer chain of rows would multiply their ratios into anything
_CANCELLED = 1e-13  # what is left of a difference of two equal numbers, relatively


def magnitudes(problem: "Problem", continuous: np.ndarray) -> Vector:
    """One for each of these columns."""
    part = problem.matrix[:, continuous]
    part.eliminate_zeros()
    rows = _Rows(part)
    demands, ceilings, whole = _row_sizes(problem, continuous)
    lower, upper = problem.lower[continuous], problem.upper[continuous]
    demand = np.fmin(rows.to_columns(demands), log_size(np.clip(0, lower, upper)))
    bound = np.fmax(log_size(lower), log_size(upper))
    ceiling = np.fmin(rows.to_columns(ceilings), bound)
    capacity = np.fmin(
        rows.to_columns(np.where(whole, np.nan, ceilings)), bound
    )  # no integer has a say in it

    own = np.fmin(demand, ceiling)
    floor = np.fmin(_TINY, np.fmax(np.fmax(demand, ceiling), rows.from_neighbours(own)) + _NOISE)
    demand[demand < floor], ceiling[ceiling < floor] = np.nan, np.nan

    sizes, own = np.full(len(lower), np.nan), np.fmin(demand, ceiling)
    for trusted in (~np.isnan(demand) | (capacity <= LARGE), ceiling <= LARGE, True):  # the surest first
        sizes = rows.spread(np.where(np.isnan(sizes) & trusted, own, sizes), ceiling)
    if (paid := np.abs(problem.costs[~continuous])).any():
        by_cost = np.log2(np.median(paid[paid > 0])) - log_size(problem.costs[continuous])
        sizes = np.where(np.isnan(sizes) & (rows.counts == 0), by_cost, sizes)
    # A large value is measured finely enough to show the smaller ones beside it.
    beside = np.fmin(sizes, rows.from_neighbours(sizes, np.fmin))
    return np.nan_to_num(np.where(sizes > 0, beside.clip(min=0), sizes))


def log_size(numbers: Vector) -> Vector:
    """NaN for zero and for infinity."""
    sizes = np.abs(numbers)
    return np.log2(np.where((sizes > 0) & (sizes < np.inf), sizes, np.nan))


def _row_sizes(problem: "Problem", continuous: np.ndarray) -> tuple[Vector, Vector, np.ndarray]:
    """What each row demands of its continuous part at worst, its ceiling, and whether it has integers."""
    whole, lower, upper = problem.matrix[:, ~continuous], problem.row_lower, problem.row_upper
    least, most = activity_range(whole, problem.lower[~continuous], problem.upper[~continuous])
    ceilings = log_size(per_row(np.maximum, whole, np.abs(whole.data), 0))
    ceilings = np.fmax(ceilings, np.fmax(log_size(lower), log_size(upper)))
    demands = np.full(len(lower), np.nan)
    with np.errstate(invalid="ignore"):  # infinity less infinity
        for short, side in ((lower - least, lower), (most - upper, upper)):
            real = short > _CANCELLED * np.abs(side)
            real &= (lower != 0) | (upper != 0)  # flow + slack = M open demands nothing of the flow
            demands = np.fmin(demands, log_size(np.where(real, short, 0)))
    return demands, ceilings, np.diff(whole.indptr) > 0


class _Rows:
    def __init__(self, matrix: csr_array) -> None:
        self._matrix, self._sizes = matrix, log_size(matrix.data)
        self.counts = np.bincount(matrix.indices, minlength=matrix.shape[1])

    def to_columns(self, by_row: Vector) -> Vector:
        """The value at which a column's term has the size of its row: the lower median over its rows."""
        return self._medians(per_entry(self._matrix, by_row) - self._sizes)

    def from_neighbours(self, sizes: Vector, gather: np.ufunc = np.fmax) -> Vector:
        """The same, where a row has the size of its largest known term, or its smallest."""
        terms = self._sizes + sizes[self._matrix.indices]
        return self.to_columns(per_row(gather, self._matrix, terms, np.nan))

    def spread(self, sizes: Vector, ceiling: Vector) -> Vector:
        """A column of unknown size takes that of its neighbours. One that is too far away stays as it is."""
        for _ in range(_HOPS):
            if not (unknown := np.isnan(sizes)).any():
                return sizes
            if not (reached := unknown & ~np.isnan(beside := self.from_neighbours(sizes))).any():
                return sizes
            sizes = np.where(reached, np.fmin(beside, ceiling), sizes)
        return np.nan_to_num(sizes)

    def _medians(self, entries: Vector) -> Vector:
        known, span = ~np.isnan(entries), 2**13  # which holds the exponent of any ratio of two floats
        columns = self._matrix.indices[known].astype(np.int64)
        ranked = np.sort(columns * span + entries[known].round().astype(np.int64) + span // 2) % span
        counts = np.bincount(columns, minlength=self._matrix.shape[1])
        medians = np.full(len(counts), np.nan)
        medians[counts > 0] = ranked[(counts.cumsum() - counts // 2 - 1)[counts > 0]] - span // 2
        return medians
