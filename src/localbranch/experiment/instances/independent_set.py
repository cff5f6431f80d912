"""Maximum independent set in a clique formulation, after Bergman et al. (2016), with Ecole's parameters."""

import numpy as np

from localbranch.experiment.instances.binary import binary_program, erdos_renyi, incidence, require
from localbranch.milp.problem import Problem, Sense


def generate(
    rng: np.random.Generator,
    n_nodes: int = 500,
    graph_type: str = "barabasi_albert",
    edge_probability: float = 0.25,
    affinity: int = 4,
) -> Problem:
    require(n_nodes >= 1, "n_nodes must be at least 1")
    if graph_type == "barabasi_albert":
        edges = _barabasi_albert(rng, n_nodes, affinity)
    else:
        require(graph_type == "erdos_renyi", "graph_type must be barabasi_albert or erdos_renyi")
        edges = erdos_renyi(rng, n_nodes, edge_probability)
    neighbours: list[set[int]] = [set() for _ in range(n_nodes)]
    for u, v in edges:
        neighbours[u].add(v)
        neighbours[v].add(u)

    cliques = _greedy_cliques(neighbours)
    clique_of = {node: index for index, clique in enumerate(cliques) for node in clique}
    between = [[u, v] for u, v in edges if clique_of[u] != clique_of[v]]
    isolated = [[node] for node in range(n_nodes) if not neighbours[node]]
    matrix = incidence(cliques + between + isolated, n_nodes)
    return binary_program(Sense.MAXIMIZE, np.ones(n_nodes), matrix, at_most=1)


def _barabasi_albert(rng: np.random.Generator, n_nodes: int, affinity: int) -> list[tuple[int, int]]:
    require(1 <= affinity < n_nodes, "affinity must be at least 1 and below n_nodes")
    edges: list[tuple[int, int]] = []
    degree = np.zeros(n_nodes)
    for node in range(affinity, n_nodes):
        weights = degree[:node] / degree.sum() if edges else None  # the first to join forms a star
        targets = rng.choice(node, affinity, replace=False, p=weights)
        edges += [(target, node) for target in targets.tolist()]
        degree[targets] += 1
        degree[node] = affinity
    return edges


def _greedy_cliques(neighbours: list[set[int]]) -> list[list[int]]:
    def falling_degree(node: int) -> tuple[int, int]:
        return -len(neighbours[node]), node

    free = set(range(len(neighbours)))
    cliques = []
    for centre in sorted(free, key=falling_degree):
        if centre in free:
            clique = [centre]
            for node in sorted(neighbours[centre] & free, key=falling_degree):
                if neighbours[node].issuperset(clique):
                    clique.append(node)
            free.difference_update(clique)
            cliques.append(clique)
    return cliques
