import numpy as np
import pytest

from localbranch.experiment.instances.families import generate
from localbranch.networks.gnn import CurveGnn, Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.networks.scale import graph_with_scale
from localbranch.training.labels import Label, grid, with_lp
from localbranch.training.network import CurveNetwork
from localbranch.training.parts import curve_error
from localbranch.training.regression import Regression, RegressionSettings
from localbranch.training.trees import Trees

SETTINGS = RegressionSettings(width=16, learning_rate=0.003, epochs=40, batch_size=2)


def examples(seeds):
    """The label can be told from the incumbent alone."""
    problems = [generate("mis", seed, {"n_nodes": 20}) for seed in seeds]
    return [
        (bipartite_graph(p, p.solution(np.full(20, x))), Label(phi, k_prime=20))
        for p in problems
        for x, phi in ((0.0, 0.8), (1.0, 0.2))
    ]


def test_it_beats_the_mean_label_and_keeps_the_best_epoch():
    regression, validation = Regression(SETTINGS), examples([10, 11])
    while not regression.done:
        regression.epoch(examples(range(4)), validation)
    error = np.mean([(Gnn(regression.best).predict(graph) - each.phi) ** 2 for graph, each in validation])
    assert error == pytest.approx(min(loss for _, loss in regression.losses), abs=1e-6)
    assert error < 0.1 * 0.3**2


def test_a_checkpoint_goes_on_exactly():
    data = examples(range(2))
    straight = Regression(SETTINGS)
    straight.epoch(data, data)
    checkpoint = straight.checkpoint()
    resumed = Regression(SETTINGS)
    resumed.restore(checkpoint)
    for regression in (straight, straight, resumed, resumed):
        regression.epoch(data, data)
    assert resumed.losses == straight.losses


def of_sizes(sizes):
    """The best k is 15 at any size, and each curve has a level of its own."""
    phis, found = np.array(grid(20)), []
    for size in sizes:
        problem = generate("mis", size, {"n_nodes": size})
        graph = graph_with_scale(problem, with_lp(problem, problem.solution(np.zeros(size)), size / 2))
        found.append((graph, Label(30 / size, size / 2, phis, np.abs(phis - 30 / size) + size % 7)))
    return found


def by_the_gnn(training):
    settings = RegressionSettings(width=16, learning_rate=0.01, epochs=80, batch_size=5)
    regression = Regression(settings, *training[0][0].columns, network=CurveNetwork, loss=curve_error)
    while not regression.done:
        regression.epoch(training, training[::4])
    return lambda graph, label: CurveGnn(regression.best).predict(graph)


def by_trees(training):
    trees = Trees([(graph.overall, label) for graph, label in training])
    return lambda graph, label: trees.phi(graph.overall, label.k_prime)


@pytest.mark.parametrize("fit", [by_the_gnn, by_trees])
def test_from_cost_curves_it_learns_how_phi_falls_with_size(fit):
    training, test = of_sizes([32, 36, 42, 50, 58, 70, 90, 120, 160, 200]), of_sizes([38, 62, 140])
    predict, mean = fit(training), np.mean([label.phi for _, label in training])
    regrets = [(label.regret(predict(graph, label)), label.regret(mean)) for graph, label in test]
    learned, constant = np.mean(regrets, axis=0)
    assert learned < 0.4 * constant
