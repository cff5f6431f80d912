from dataclasses import replace

import numpy as np
import pytest
import torch
from torch_geometric.data import Batch

from localbranch.experiment.instances.families import generate
from localbranch.milp.problem import Sense
from localbranch.networks.gnn import Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.training.network import Bipartite, Network
from tests.helpers import first_start, random_milp


def test_numpy_and_torch_agree():
    torch.manual_seed(0)
    network = Network(64)
    with torch.no_grad():
        for parameter in network.parameters():  # away from the ones and zeros that the norms start with
            parameter += 0.1 * torch.randn_like(parameter)
    graphs = [bipartite_graph(*random_milp(seed)) for seed in range(5)]
    for family in ("sc", "mis", "ca"):
        problem = generate(family, 0, {})
        graphs.append(bipartite_graph(problem, first_start(problem)))
    expected = network(Batch.from_data_list([Bipartite.of(graph) for graph in graphs])).detach().numpy()
    assert np.ptp(expected) > 0.02
    assert [Gnn(network.export()).predict(graph) for graph in graphs] == pytest.approx(expected, abs=1e-5)


def test_features_worked_out_by_hand(hike):
    graph = bipartite_graph(
        hike, hike.solution(np.array([name == "tent" for name in hike.names], dtype=float))
    )
    assert graph.variables[hike.columns["tent"]].tolist() == [-1, 1, 0, 0, 0, 1, 1, 0, 1, 1]
    assert graph.variables[hike.columns["water"], :8] == pytest.approx([-1.5 / 9, 0, 0, 0, 1, 1, 1, 0])
    assert graph.coefficients[graph.edges[1] == 1, 0] == pytest.approx([0.5**0.5] * 2)


def test_equivalent_models_have_the_same_graph(hike):
    values = np.zeros(4)
    flipped = replace(
        hike,
        sense=Sense.MINIMIZE,
        costs=-5 * hike.costs,
        matrix=-3 * hike.matrix,
        row_lower=-3 * hike.row_upper,
        row_upper=-hike.row_lower,
    )
    a, b = (vars(bipartite_graph(problem, problem.solution(values))) for problem in (hike, flipped))
    for name in a:
        assert a[name] == pytest.approx(b[name])


def test_huge_and_infinite_numbers_do_not_reach_the_network(hike):
    wild = replace(hike, lower=np.full(4, -np.inf), upper=np.full(4, 1e15), row_upper=np.full(2, 1e18))
    graph = bipartite_graph(wild, wild.solution(np.full(4, -1e12)))
    assert max(np.abs(graph.variables).max(), np.abs(graph.constraints).max()) <= 2
