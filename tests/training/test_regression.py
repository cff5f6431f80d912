import numpy as np
import pytest

from localbranch.experiment.instances.families import generate
from localbranch.networks.gnn import Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.training.labels import Label
from localbranch.training.regression import Regression, RegressionSettings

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
