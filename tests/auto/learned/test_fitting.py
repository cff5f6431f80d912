from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.special import expit
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from torch_geometric.data import Batch

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import Family
from localbranch.auto.learned.features import FREQUENCY, VariableFeatures
from localbranch.auto.learned.fitting.family import learn
from localbranch.auto.learned.fitting.per_variable import PerVariable, examples
from localbranch.auto.learned.fitting.predictors import SIMPLE, forest_of
from localbranch.auto.learned.fitting.solved import SolvedModel
from localbranch.auto.learned.forest import DEPTH
from localbranch.auto.learned.guidance import by_prediction
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.regression import Case, linear, log_loss
from localbranch.auto.learned.tuning import Run, TunedSettings
from localbranch.experiment.instances.families import generate
from localbranch.search.step import Outcome
from localbranch.training.network import Bipartite
from tests.families import depots, solved, with_columns


@pytest.fixture(scope="module")
def unaligned():
    """Each day has places of its own, so an old solution tells nothing."""
    return solved(depots(day, region=day) for day in range(10))


@pytest.fixture(scope="module")
def cases(unaligned):
    nothing = Memory().matched_to(unaligned[0].problem)
    return [
        Case(VariableFeatures(Precedents(m.problem, nothing)), m.optima[-1], m.solution.values)
        for m in unaligned
    ]


def test_a_prediction_is_near_the_optimum_and_doubts_where_it_is_wrong(experience):
    wrong, doubt = [], []
    for day in solved(map(depots, range(20, 26))):
        prediction = by_prediction(day.problem, experience=experience).predict(day.optima[-1])
        wrong += (prediction.values != day.solution.values)[day.problem.binaries].tolist()
        doubt += prediction.doubt[day.problem.binaries].tolist()
    wrong, doubt = np.array(wrong), np.array(doubt)
    assert 0 < wrong.mean() < 0.08  # all zeros would miss 0.23
    assert doubt[wrong].mean() > 3 * doubt[~wrong].mean()


def test_the_order_of_the_columns_makes_no_difference(experience):
    problem = depots(30)
    order = np.random.default_rng(0).permutation(len(problem.names))
    plain, mixed = (
        by_prediction(each, experience=experience).predict(None)
        for each in (problem, with_columns(problem, order))
    )
    assert mixed.mean == pytest.approx(plain.mean[order], abs=1e-5)


def test_history_is_dropped_where_it_is_of_no_use(experience):
    assert (len(experience.memory.instances), set(experience.predictors)) == (10, {"early", "late"})
    covers = solved(generate("sc", seed, {"n_rows": 60, "n_cols": 120}) for seed in range(10))
    fit = learn(covers, list(SIMPLE), 0, None)
    assert (fit.experience.memory.instances, set(fit.experience.predictors)) == ([], {"early", "late"})
    assert not fit.experience.keeps_solutions
    assert by_prediction(covers[0].problem, experience=fit.experience).predict(None).doubt.any()
    assert fit.experience.predictors["late"].name != "frequency"
    assert fit.losses["late"]["frequency"] == pytest.approx(np.log(2))


def test_solutions_that_predict_nothing_are_kept_as_starts():
    """Any 200 of the 400 columns are optimal, so each old solution holds and none is like the next."""
    cover, rng = generate("sc", 0, {"n_rows": 2, "n_cols": 400, "density": 1}), np.random.default_rng(0)
    half = replace(cover, row_lower=np.full(2, 200.0), costs=np.ones(400))
    days = [SolvedModel(str(day), half, half.solution(rng.permutation(400) % 2.0)) for day in range(8)]
    assert len(learn(days, ["linear"], 0, None).experience.memory.instances) == 8


@pytest.mark.parametrize("kind", ["linear", "perceptron", "trees"])
def test_a_simple_predictor_learns_from_the_lp(cases, kind):
    assert log_loss(SIMPLE[kind](cases[:8], 0), cases[8:]) < 0.35  # the best constant has 0.53


def test_stored_trees_predict_as_scikit_learn_does(cases, tmp_path):
    tables = [case.features.table(case.relaxed) for case in cases]
    theirs = GradientBoostingClassifier(n_estimators=20, max_depth=DEPTH, min_samples_leaf=9, random_state=0)
    theirs.fit(np.vstack(tables[:8]), np.concatenate([case.left for case in cases[:8]]))
    Experience(Family({}), predictors={"late": Predictor("trees", forest_of(theirs))}).save(
        tmp_path / "a.npz"
    )
    ours = Experience.load(tmp_path / "a.npz").predictors["late"]
    for case, table in zip(cases, tables, strict=True):
        assert ours.chances(case.features, case.relaxed) == pytest.approx(theirs.predict_proba(table)[:, 1])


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


def test_the_regression_fitted_model_by_model_is_near_that_of_all_at_once(cases):
    online = None
    for case in cases[:8]:
        online = linear([case], before=online)
    assert log_loss(online, cases[8:]) < 1.15 * log_loss(linear(cases[:8]), cases[8:])


def test_the_regression_is_that_of_scikit_learn(cases):
    x = np.vstack([case.features.table(case.relaxed) for case in cases])
    x[:, FREQUENCY] = 0  # whose weight has a prior of 1, and which is 0 without a history in any case
    theirs = LogisticRegression(fit_intercept=False, tol=1e-8, max_iter=1000)
    theirs.fit(x := np.column_stack([x, np.ones(len(x))]), np.concatenate([case.left for case in cases]))
    ours = linear(cases)
    chances = np.concatenate([ours.chances(case.features, case.relaxed) for case in cases])
    assert chances == pytest.approx(theirs.predict_proba(x)[:, 1], abs=0.01)


def test_time_goes_to_the_subsolvers_that_closed_the_gap():
    found = [("first", 0, 200.0), ("small steps", 1, 199.0), ("small steps", 1, 198.0), ("leap", 2, 100.0)]
    steps = [("leap", 40, Outcome.OPTIMAL), ("leap", 900, Outcome.NOT_IMPROVED)]
    steps += [("small steps", size, Outcome.NOT_IMPROVED) for size in (100, 60, 36)]
    seconds = {"first": 1.0, "small steps": 1.0, "leap": 1.0, "unused": 0.0}
    tuned = TunedSettings()
    for _ in range(20):
        tuned = tuned.after(Run(found, seconds, steps, 3.0, False), 100.0)
    shares = tuned.shares
    assert 0 < shares["first"] <= shares["small steps"] < 0.2
    assert (shares["unused"], shares["leap"]) == (1, pytest.approx(3, rel=0.1))
    assert (tuned.sizes, tuned.proof_seconds) == ({"leap": 298, "small steps": 36}, 0)
    assert tuned.racing == pytest.approx(dict.fromkeys(seconds, 0.3) | {"first": 3.3}, abs=0.01)
    found = [("first", 0, 200.0), ("small steps", 1, 100.0)]
    for _ in range(20):
        tuned = tuned.after(Run(found, seconds, [], 1.0, True), 100.0)
    assert tuned.shares["leap"] < 0.5 < 2 < tuned.shares["small steps"]
    assert tuned.proof_seconds == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_prover_is_lean_only_while_a_good_solution_comes_early(sign):
    def proof(halfway):
        found = [("recall", 0.1, 150.0), ("ball", 4.0, halfway), ("highs", 9.0, 100.0)]
        return Run([(name, at, sign * value) for name, at, value in found], {"highs": 9.0}, [], 10.0, True)

    tuned, lean = TunedSettings(), []
    for halfway in (105, 100.5, 105, 105, 105, 100.5, 100.5):
        tuned = tuned.after(proof(halfway), sign * 100.0)
        lean.append(tuned.lean)
    assert lean == [True, True, True, False, False, False, True]
    assert tuned.proof_seconds == pytest.approx(10)
