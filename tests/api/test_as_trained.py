"""`solve` and `attach` give trained rules the sub-MILPs that they were trained on."""

import shutil

import pytest

import localbranch
from localbranch.instances.families import generate
from localbranch.models.policy import Policy
from localbranch.models.weights import SHIPPED, save_weights
from localbranch.search.step import LocalBranching
from tests.helpers import weak_scip


def solve(model, **options):
    localbranch.solve(model, time_limit=2, **options)


def attach(model, **options):
    localbranch.attach(model, **options)
    model.optimize()


@pytest.mark.parametrize("run", [solve, attach])
@pytest.mark.parametrize(
    ("method", "header", "cuts"),
    [
        ("lb-rl", {"search": {"cuts": False}}, False),
        ("lb-mean", {"search": {"cuts": False}}, False),
        ("lb-base", {"search": {"cuts": False}}, True),
        ("lb-rl", {"search": {"min_k": 10}}, True),
        ("lb-rl", {}, True),
        ("lb-mean", None, True),
    ],
)
def test_sub_milps_have_cuts_unless_the_weights_had_none(tmp_path, monkeypatch, run, method, header, cuts):
    shutil.copy(SHIPPED / "mean.npz", tmp_path)
    if header is not None:
        save_weights(tmp_path / "policy-k.npz", "policy", vars(Policy()), **header)
    separates, step = set(), LocalBranching.step

    def watched(search, *args, **options):
        separates.add(search.settings.cuts)
        return step(search, *args, **options)

    monkeypatch.setattr(LocalBranching, "step", watched)
    problem = generate("sc", 1, {"n_rows": 100, "n_cols": 60, "density": 0.1})
    run(weak_scip(problem), method=method, models=tmp_path)
    assert separates == {cuts}
