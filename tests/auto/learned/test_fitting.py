from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.special import expit
from torch_geometric.data import Batch

from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.fitting import tuning
from localbranch.auto.learned.fitting.family import learn
from localbranch.auto.learned.fitting.per_variable import PerVariable, examples
from localbranch.auto.learned.fitting.predictors import SIMPLE, Case, log_loss
from localbranch.auto.learned.guidance import by_prediction
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.predictor import Predictor
from localbranch.search.step import Outcome
from localbranch.training.network import Bipartite
from tests.families import depots, solved, with_columns


def shuffled(day):
    """The same model, under names that mean nothing."""
    problem = depots(day)
    order = np.random.default_rng(day).permutation(len(problem.names) - 5)
    return replace(
        with_columns(problem, [*order, *range(len(order), len(problem.names))]), names=problem.names
    )


@pytest.fixture(scope="module")
def unaligned():
    return solved(map(shuffled, range(10)))


@pytest.fixture(scope="module")
def cases(unaligned):
    nothing = Memory.empty().in_terms_of(unaligned[0].problem.names)
    return [
        Case(VariableFeatures(Precedents(m.problem, nothing)), m.optima[-1], m.solution.values)
        for m in unaligned
    ]


def test_a_prediction_is_near_the_optimum_and_doubts_where_it_is_wrong(experience):
    wrong, doubt = [], []
    for day in solved(map(depots, range(20, 26))):
        prediction = by_prediction(day.problem, experience).predict(day.optima[-1])
        wrong += (prediction.values != day.solution.values)[day.problem.binaries].tolist()
        doubt += prediction.doubt[day.problem.binaries].tolist()
    wrong, doubt = np.array(wrong), np.array(doubt)
    assert 0 < wrong.mean() < 0.08  # all zeros would miss 0.23
    assert doubt[wrong].mean() > 3 * doubt[~wrong].mean()


def test_the_order_of_the_columns_makes_no_difference(experience):
    problem = depots(30)
    order = np.random.default_rng(0).permutation(len(problem.names))
    plain, mixed = (
        by_prediction(each, experience).predict(None) for each in (problem, with_columns(problem, order))
    )
    assert mixed.mean == pytest.approx(plain.mean[order], abs=1e-5)


def test_history_is_kept_only_where_the_variables_line_up(experience, unaligned):
    assert (len(experience.memory.instances), set(experience.predictors)) == (8, {"early", "late"})
    fit = learn(unaligned[:8], unaligned[8:], list(SIMPLE), 0, None)
    assert (fit.experience.memory.instances, set(fit.experience.predictors)) == ([], {"late"})
    assert fit.experience.predictors["late"].name != "frequency"
    assert fit.losses["late"]["frequency"] == pytest.approx(np.log(2))


@pytest.mark.parametrize("kind", ["linear", "perceptron"])
def test_a_simple_predictor_learns_from_the_lp(cases, kind):
    assert log_loss(SIMPLE[kind](cases[:8], 0), cases[8:]) < 0.35  # the best constant has 0.53


def test_the_gnn_learns_and_numpy_agrees_with_torch(cases):
    seen, unseen = examples(cases[:8]), examples(cases[8:])
    training = PerVariable(seen, 0)
    for _ in range(8):
        training.epoch(seen, unseen)
    predictor, case = Predictor("gnn", training.network.export()), cases[8]
    assert log_loss(predictor, cases[8:]) < 0.35
    with torch.no_grad():
        logits = training.network.logits(Batch.from_data_list([Bipartite.of(unseen[0][0])]))[:, 0].numpy()
    expected = expit(logits[case.features.columns])
    assert predictor.chances(case.features, case.relaxed) == pytest.approx(expected, abs=1e-4)


def test_time_goes_to_the_workers_that_closed_the_gap():
    found = [("first", 200.0), ("small steps", 199.0), ("small steps", 198.0), ("leap", 100.0)]
    steps = [("leap", 40, Outcome.OPTIMAL), ("leap", 900, Outcome.NOT_IMPROVED)]
    steps += [("small steps", size, Outcome.NOT_IMPROVED) for size in (100, 60, 36)]
    seconds = {"first": 1.0, "small steps": 1.0, "leap": 1.0, "unused": 0.0}
    runs = [tuning.Run(100.0, found, seconds, steps)] * 6
    shares = tuning.shares(runs)
    assert 0 < shares["first"] <= shares["small steps"] < 0.2
    assert (shares["unused"], shares["leap"]) == (1, pytest.approx(3, rel=0.1))
    assert (tuning.sizes(runs), tuning.sizes(runs[:2])) == ({"leap": 40, "small steps": 36}, {})
    assert tuning.racing(runs) == pytest.approx(dict.fromkeys(seconds, 0.3) | {"first": 3.3})
