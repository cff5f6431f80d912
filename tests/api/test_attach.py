import psutil
import pytest
from pyscipopt import SCIP_PARAMSETTING

import localbranch
from localbranch.auto.inside_scip import AutoHeuristic
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from localbranch.milp.convert import to_scip
from localbranch.search.plugin import Heuristic
from tests.helpers import INDICATOR_LP, hard_cover, random_milp, scip_optimum, weak_scip, write


@pytest.mark.parametrize("frequency", [None, 1])
@pytest.mark.parametrize(
    ("family", "parameters"),
    [("sc", {"n_rows": 100, "n_cols": 60, "density": 0.1}), ("ca", {"n_items": 30, "n_bids": 60})],
)
def test_scip_accepts_its_solutions_and_proves_the_same_optimum(models, family, parameters, frequency):
    problem = generate(family, 1, parameters)
    model = weak_scip(problem)
    heuristic = localbranch.attach(model, frequency=frequency, models=models, method="lb-srmrl")
    model.optimize()
    assert heuristic.calls >= 1
    assert heuristic.solutions >= 1
    assert (model.getStatus(), model.getObjVal()) == ("optimal", pytest.approx(scip_optimum(problem)))
    assert model.getNConss(transformed=False) == len(problem.row_names)


@pytest.mark.parametrize(("frequency", "calls"), [(None, {1}), (10_000, {1}), (1, set(range(2, 100)))])
def test_how_often_it_is_called(frequency, calls):
    model = weak_scip(generate("sc", 1, {"n_rows": 200, "n_cols": 100, "density": 0.1}))
    heuristic = localbranch.attach(model, frequency=frequency, method="lb-base", node_time_limit=1e-9)
    model.optimize()
    assert heuristic.calls in calls


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "cover.mps"}, "the model must be a pyscipopt.Model"),
        ({"frequency": "often"}, "frequency must be a number"),
        ({"node_time_limit": "soon"}, "node_time_limit must be a number"),
        ({"seed": 0.5}, "seed must be a whole number"),
        ({"models": 7}, "models must be a path"),
    ],
)
def test_a_wrong_argument_is_named(hike, options, cause):
    with pytest.raises(localbranch.InputError, match=cause):
        localbranch.attach(**{"model": to_scip(hike)[0]} | options)


def test_auto_is_the_default_whatever_else_is_given(hike, models):
    assert isinstance(localbranch.attach(to_scip(hike)[0], seed=3), AutoHeuristic)
    for papers in ({"frequency": 10}, {"node_time_limit": 1}, {"models": models}):
        assert isinstance(localbranch.attach(to_scip(hike)[0], method="lb-srmrl", **papers), Heuristic)
        with pytest.warns(UserWarning, match="no effect on auto"):
            assert isinstance(localbranch.attach(to_scip(hike)[0], **papers), AutoHeuristic)


def test_scips_parameter_turns_it_off():
    model = weak_scip(generate("ca", 1, {"n_items": 30, "n_bids": 60}))
    heuristic = localbranch.attach(model)
    model.setParam("heuristics/localbranch/freq", -1)
    model.optimize()
    assert (model.getStatus(), heuristic.calls) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(6))
def test_auto_gives_scip_solutions_and_leaves_it_the_same_optimum(seed):
    problem = random_milp(seed)[0] if seed else generate("ca", 1, {"n_items": 30, "n_bids": 60})
    model, before = to_scip(problem)[0], psutil.Process().children()
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    heuristic = localbranch.attach(model, method="auto")
    for _ in range(2):
        model.optimize()
        assert (model.getStatus(), model.getObjVal()) == ("optimal", pytest.approx(scip_optimum(problem)))
        model.freeTransform()
    assert heuristic.solutions >= 1
    assert psutil.Process().children() == before


def test_auto_searches_around_scips_solution_where_it_can_find_none(tmp_path):
    model, _ = to_scip(read_model(write(tmp_path / "valve.lp", INDICATOR_LP)))
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.addSol(model.createSol())
    heuristic = localbranch.attach(model, method="auto")
    model.optimize()
    assert (model.getObjVal(), heuristic.solutions) == (10, 1)


def test_a_call_gets_only_scips_remaining_time(monkeypatch):
    model = weak_scip(hard_cover())
    model.setParams({"limits/time": 500, "limits/nodes": 1, "lp/solvefreq": -1})
    limits = []
    heuristic = localbranch.attach(model, method="lb-srmrl")
    monkeypatch.setattr(heuristic, "_search", lambda clock: limits.append(clock.limit))
    model.optimize()
    assert 500 - model.getSolvingTime() <= limits[0] < 500
