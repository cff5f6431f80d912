"""`solve` and `attach` give trained rules the sub-MILPs that they were trained on."""

import shutil

import pytest

import localbranch
from localbranch.experiment.instances.families import generate
from localbranch.networks.policy import Policy
from localbranch.networks.weights import SHIPPED, save_weights
from localbranch.search.step import LocalBranching
from tests.helpers import weak_scip


def solve(model, **options):
    localbranch.solve(model, time_limit=60, **options)


def attach(model, **options):
    localbranch.attach(model, **options)
    model.optimize()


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
def test_sub_milps_are_as_in_the_training(tmp_path, monkeypatch, run, method, search, expected):
    shutil.copy(SHIPPED / "mean.npz", tmp_path)
    save_weights(tmp_path / "policy-k.npz", "policy", vars(Policy()), search=search)
    seen, step = set(), LocalBranching.step

    def watched(search, *args, **options):
        seen.add((search.settings.cuts, search.settings.k_step))
        return step(search, *args, **options)

    monkeypatch.setattr(LocalBranching, "step", watched)
    problem = generate("sc", 1, {"n_rows": 100, "n_cols": 60, "density": 0.1})
    run(weak_scip(problem), method=method, models=tmp_path)
    assert seen == {expected}
