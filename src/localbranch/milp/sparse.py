"""The array types, and sums over the rows of a sparse matrix."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Number = TypeVar("Number", bound=np.number)


def activity_range(matrix: csr_array, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The least and the most that each row can be between the bounds."""
    data, columns, rising = matrix.data, matrix.indices, matrix.data > 0
    ends = lower[columns], upper[columns]
    bounds = (np.where(data == 0, 0.0, np.where(rising, *pair)) for pair in (ends, ends[::-1]))  # no 0 * inf
    least, most = (per_row(np.add, matrix, data * each, 0) for each in bounds)
    return least, most


def per_row(gather: np.ufunc, matrix: csr_array, entries: NDArray[Number], empty: float) -> NDArray[Number]:
    """`entries`, one for each nonzero, gathered by row."""
    gathered, filled = np.full(matrix.shape[0], empty, entries.dtype), np.diff(matrix.indptr) > 0
    gathered[filled] = gather.reduceat(entries, matrix.indptr[:-1][filled])
    return gathered


def per_entry(matrix: csr_array, by_row: np.ndarray) -> np.ndarray:
    """For each nonzero, the value of its row."""
    return np.repeat(by_row, np.diff(matrix.indptr))
