"""The array types, and sums over the rows of a sparse matrix."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


def activity_range(matrix: csr_array, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The least and the most that each row can be between the bounds."""
    data, columns, rising = matrix.data, matrix.indices, matrix.data > 0
    ends = lower[columns], upper[columns]
    least, most = (
        per_row(
            np.add, matrix, data * np.where(data == 0, 0.0, np.where(rising, *pair)), 0
        )  # not 0 times inf
        for pair in (ends, ends[::-1])
    )
    return least, most


def per_row(gather: np.ufunc, matrix: csr_array, entries: Vector, empty: float) -> Vector:
    """`entries`, one for each nonzero, gathered by row."""
    gathered, filled = np.full(matrix.shape[0], float(empty)), np.diff(matrix.indptr) > 0
    gathered[filled] = gather.reduceat(entries, matrix.indptr[:-1][filled])
    return gathered


def per_entry(matrix: csr_array, by_row: np.ndarray) -> np.ndarray:
    """For each nonzero, the value of its row."""
    return np.repeat(by_row, np.diff(matrix.indptr))
