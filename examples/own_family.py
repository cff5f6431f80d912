"""A family of instances. Its keywords are the dataset's `parameters`."""

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Kind, Problem, Sense


def knapsacks(rng: np.random.Generator, n_items: int = 100, n_rows: int = 10) -> Problem:
    """A multi-dimensional knapsack whose profits follow the weights, which makes it hard."""
    weights = rng.integers(1, 1000, (n_rows, n_items)).astype(float)
    return Problem(
        sense=Sense.MAXIMIZE,
        costs=(weights.mean(axis=0) + rng.uniform(0, 500, n_items)).round(),
        matrix=csr_array(weights),
        row_lower=np.full(n_rows, -np.inf),
        row_upper=weights.sum(axis=1) // 4,
        lower=np.zeros(n_items),
        upper=np.ones(n_items),
        kinds=np.full(n_items, Kind.BINARY, dtype=np.int8),
        names=[f"item{item}" for item in range(n_items)],
        row_names=[f"capacity{row}" for row in range(n_rows)],
    )
