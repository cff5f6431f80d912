"""The generalised independent set problem, as in the instances of Chmiela et al. (2021)."""

import numpy as np

from localbranch.experiment.instances.binary import binary_program, erdos_renyi, incidence, require
from localbranch.milp.problem import Problem, Sense


def generate(
    rng: np.random.Generator,
    min_nodes: int = 100,
    max_nodes: int = 600,
    edge_probability: float = 0.1,
    removable_probability: float = 0.75,
    node_revenue: float = 100.0,
    edge_cost: float = 1.0,
) -> Problem:
    require(1 <= min_nodes <= max_nodes, "min_nodes must be between 1 and max_nodes")
    require(0 <= removable_probability <= 1, "removable_probability must be between 0 and 1")
    n_nodes = int(rng.integers(min_nodes, max_nodes + 1))
    rows = [list(edge) for edge in erdos_renyi(rng, n_nodes, edge_probability)]
    removable = np.flatnonzero(rng.random(len(rows)) < removable_probability)
    for column, row in enumerate(removable, n_nodes):
        rows[row].append(column)
    matrix = incidence(rows, n_nodes + len(removable))
    matrix.data[matrix.indices >= n_nodes] = -1
    costs = [node_revenue] * n_nodes + [-edge_cost] * len(removable)
    return binary_program(Sense.MAXIMIZE, costs, matrix, at_most=1)
