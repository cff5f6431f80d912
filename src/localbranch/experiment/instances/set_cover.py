"""Set covering after Balas and Ho (1980), with Ecole's parameters."""

import numpy as np
from scipy.sparse import csc_array

from localbranch.experiment.instances.binary import binary_program, require
from localbranch.milp.problem import Indices, Problem, Sense

_MOST_CELLS = 10**9  # NumPy's hypergeometric sampler takes fewer than this


def generate(
    rng: np.random.Generator,
    n_rows: int = 500,
    n_cols: int = 1000,
    density: float = 0.05,
    max_coef: int = 100,
) -> Problem:
    require(n_rows >= 2 and n_cols >= 1 and max_coef >= 1, "n_rows must be at least 2, n_cols and max_coef 1")
    require(0 < density <= 1, "density must be above 0 and at most 1")
    n_ones = int(n_rows * n_cols * density)
    require(
        n_ones >= max(n_rows, 2 * n_cols), "density is too low for a one in each row and two in each column"
    )
    require(n_ones < 2**31, f"the instance would have {n_ones:,} nonzeros, more than the solvers take")

    sizes = 2 + _ones_by_column(rng, n_rows - 2, n_cols, n_ones - 2 * n_cols)
    uncovered = rng.permutation(n_rows)  # dealt out first, so that every row has a one
    columns = []
    for size in sizes:
        dealt, uncovered = uncovered[:size], uncovered[size:]
        columns.append(dealt)
        if len(dealt) < size:
            others = np.setdiff1d(np.arange(n_rows), dealt) if len(dealt) else n_rows
            columns.append(rng.choice(others, size - len(dealt), replace=False))
    by_column = (np.ones(n_ones), np.concatenate(columns), np.cumsum([0, *sizes]))
    matrix = csc_array(by_column, shape=(n_rows, n_cols)).tocsr()
    return binary_program(Sense.MINIMIZE, rng.integers(1, max_coef + 1, n_cols), matrix, at_least=1)


def _ones_by_column(rng: np.random.Generator, n_rows: int, n_cols: int, n_ones: int) -> Indices:
    """How many each column gets, when the ones fall into distinct cells at random."""
    if n_rows * n_cols < _MOST_CELLS:
        return rng.multivariate_hypergeometric(np.full(n_cols, n_rows), n_ones)
    cells = np.zeros(0, dtype=np.int64)
    while missing := n_ones - len(cells):
        cells = np.sort(np.append(cells, rng.integers(n_rows * n_cols, size=missing)))
        cells = cells[np.diff(cells, prepend=-1) > 0]
    return np.bincount(cells // n_rows, minlength=n_cols)
