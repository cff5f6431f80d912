"""`solve` and `attach` give trained rules the sub-MILPs that they were trained on."""

import shutil

import pytest

import localbranch
from localbranch.experiment.instances.families import generate
from localbranch.networks.policy import Policy
from localbranch.networks.weights import SHIPPED, SHIPPED_BEST, save_weights
from localbranch.search.methods import K0_RULES
from localbranch.search.rules.regression import PredictedPhi
from localbranch.search.step import LocalBranching
from tests.helpers import weak_scip


def solve(model, **options):
    localbranch.solve(model, time_limit=60, **options)


def attach(model, **options):
    localbranch.attach(model, **options)
    model.optimize()


def cover():
    return weak_scip(generate("sc", 1, {"n_rows": 100, "n_cols": 60, "density": 0.1}))


@pytest.fixture
def seen(monkeypatch):
    """The settings of each step."""
    found, step = [], LocalBranching.step

    def watched(search, *args, **options):
        found.append(search.settings)
        return step(search, *args, **options)

    monkeypatch.setattr(LocalBranching, "step", watched)
    return found


@pytest.mark.parametrize("run", [solve, attach])
@pytest.mark.parametrize(
    ("method", "search", "expected"),
    [
        ("lb-rl", {"cuts": False, "k_step": 0.25}, (False, 0.25)),
        ("lb-rl", {"min_k": 10}, (True, 0.5)),
        ("lb-mean", {"k_step": 0.25}, (False, 0.5)),
        ("lb-base", {"cuts": False}, (True, 0.5)),
    ],
)
def test_sub_milps_are_as_in_the_training(tmp_path, seen, run, method, search, expected):
    shutil.copy(SHIPPED / "mean.npz", tmp_path)
    save_weights(tmp_path / "policy-k.npz", "policy", vars(Policy()), search=search)
    run(cover(), method=method, models=tmp_path)
    assert {(settings.cuts, settings.k_step) for settings in seen} == {expected}


@pytest.mark.parametrize("run", [solve, attach])
@pytest.mark.parametrize(("method", "folder"), [("lb-srm", SHIPPED), ("lb-best", SHIPPED_BEST)])
def test_the_papers_methods_and_ours_each_read_their_own_shipped_weights(monkeypatch, run, method, folder):
    read = []

    def watched(context):
        read.append(context.weights)
        return PredictedPhi(context)

    monkeypatch.setitem(K0_RULES, "mixed", watched)
    run(cover(), method=method)
    assert read == [folder / "gnn-mixed.npz"]
