"""The array types, and sums over the rows of a sparse matrix."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


def activity_range(matrix: csr_array, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The least and the most that each row can be between the bounds."""
    positive, negative = matrix.maximum(0), matrix.minimum(0)
    for part in (positive, negative):
        part.eliminate_zeros()  # a stored zero times an infinite bound would be NaN
    return positive @ lower + negative @ upper, positive @ upper + negative @ lower


def per_row(gather: np.ufunc, matrix: csr_array, entries: Vector, empty: float) -> Vector:
    """`entries`, one for each nonzero, gathered by row."""
    gathered, filled = np.full(matrix.shape[0], float(empty)), np.diff(matrix.indptr) > 0
    gathered[filled] = gather.reduceat(entries, matrix.indptr[:-1][filled])
    return gathered


def per_entry(matrix: csr_array, by_row: np.ndarray) -> np.ndarray:
    """For each nonzero, the value of its row."""
    return np.repeat(by_row, np.diff(matrix.indptr))
