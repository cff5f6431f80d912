from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.sparse import block_diag, csr_array
from torch_geometric.data import Batch

from localbranch.experiment.instances.families import generate
from localbranch.milp.problem import Sense
from localbranch.networks.gnn import CurveGnn, Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.networks.scale import graph_with_scale, summary
from localbranch.training.labels import with_lp
from localbranch.training.network import Bipartite, CurveNetwork, Network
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


def test_numpy_and_torch_agree_on_the_cost_curve():
    graphs = [graph_with_scale(p, with_lp(p, start, 3.0)) for p, start in map(random_milp, range(5))]
    torch.manual_seed(0)
    network = CurveNetwork(16, graphs[0].columns)
    expected = network(Batch.from_data_list([Bipartite.of(graph) for graph in graphs])).detach()
    gnn = CurveGnn(network.export())
    assert np.ptp(expected.numpy(), axis=1).min() > 1e-3
    assert np.array([gnn.costs(graph) for graph in graphs]) == pytest.approx(expected.numpy(), abs=1e-5)
    assert [gnn.predict(graph) for graph in graphs] == network.phi(expected).tolist()


def test_the_summary_tells_a_model_from_ten_copies_of_it(hike):
    copies = replace(
        hike,
        matrix=csr_array(block_diag([hike.matrix] * 10)),
        **{key: np.tile(getattr(hike, key), 10) for key in ("costs", "lower", "upper", "kinds")},
        **{key: np.tile(getattr(hike, key), 10) for key in ("row_lower", "row_upper")},
        names=list(map(str, range(40))),
        row_names=list(map(str, range(20))),
        offset=10 * hike.offset,
        source=None,
    )
    one, ten = (
        summary(p, with_lp(p, p.solution(np.zeros(4 * n)), 2.0 * n)) for p, n in ((hike, 1), (copies, 10))
    )
    assert 10 ** (one[:4] + 3) - 1 == pytest.approx([2, 4, 6, 3], rel=1e-4)
    assert 10 ** (ten[:4] + 3) - 1 == pytest.approx([20, 40, 60, 30], rel=1e-4)
    assert ten[7:] == pytest.approx(one[7:], abs=1e-4)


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
