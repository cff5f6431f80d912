"""What the generators share: a pure binary program from its rows."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from localbranch.errors import InputError
from localbranch.milp.problem import Kind, Problem, Sense


def require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def incidence(rows: Sequence[Sequence[int]], n_columns: int) -> csr_array:
    """The 0-1 matrix whose rows have their ones in the given columns."""
    indptr = np.cumsum([0, *map(len, rows)])
    indices = [column for row in rows for column in sorted(row)]
    return csr_array((np.ones(len(indices)), indices, indptr), shape=(len(rows), n_columns))


def binary_program(
    sense: Sense, costs: ArrayLike, matrix: csr_array, at_least: float = -np.inf, at_most: float = np.inf
) -> Problem:
    n_rows, n_columns = matrix.shape
    return Problem(
        sense=sense,
        costs=np.asarray(costs, dtype=np.float64),
        matrix=matrix,
        row_lower=np.full(n_rows, float(at_least)),
        row_upper=np.full(n_rows, float(at_most)),
        lower=np.zeros(n_columns),
        upper=np.ones(n_columns),
        kinds=np.full(n_columns, Kind.BINARY, dtype=np.int8),
        names=[f"x{column}" for column in range(n_columns)],
        row_names=[f"c{row}" for row in range(n_rows)],
    )


def erdos_renyi(rng: np.random.Generator, n_nodes: int, edge_probability: float) -> list[tuple[int, int]]:
    require(0 <= edge_probability <= 1, "edge_probability must be between 0 and 1")
    return [
        (node, node + 1 + offset)
        for node in range(n_nodes)
        for offset in np.flatnonzero(rng.random(n_nodes - node - 1) < edge_probability).tolist()
    ]
