"""Our own variant's stages, and the solvers that it is set beside, from a config to its tables."""

from pathlib import Path

import pandas as pd
import pytest

from localbranch import InputError
from localbranch.experiment.plan.config import merged
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.report import build_report
from localbranch.networks.weights import SHIPPED, load_weights
from localbranch.search.step import Outcome
from tests.experiment.stages.support import made

SIZES = {"train": 1, "validation": 1, "test": 2}
EPISODES = {"time_limit": 0.2, "updates": 2, "validate_every": 2, "threads": 1}
CONFIG = {
    "datasets": {
        "sc": {"parameters": {"n_rows": 150, "n_cols": 80, "density": 0.1}} | SIZES,
        "mis": {"parameters": {"n_nodes": 150}} | SIZES,
    },
    "labels": {
        "datasets": ["sc"],
        "unseen": ["mis"],
        "starts": ["first"],
        "grid_points": 6,
        "time_limit": 0.05,
    },
    "search": {"lp_share": 1},
    "gnn": {"epochs": 1, "width": 4},
    "policies": {"k": EPISODES},
    "experiments": {"short": {"datasets": ["sc"], "starts": ["first"], "time_limit": 0.3}, "long": None},
    "heuristic": {"datasets": []},
}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan_of(names, **more):
    return Plan(merged(CONFIG, {"experiments": {"short": {"methods": names}}}, more))


def test_a_gnn_of_the_cost_curve_is_trained_on_adaptive_probes_and_scored_beside_trees():
    ours = {"features": "scale", "network": "curve", "loss": "curve"}
    plan = plan_of(["lb-base", "lb-srm"], gnn=ours, labels={"adaptive": True})
    for job in (plan.collect(), plan.collect_training(), plan.score_gnn()):
        made(job)
    build_report(root := Path(plan.root), plan.config, scored=True)
    for _, phis in pd.read_parquet(root / "probes.parquet").groupby("instance").phi:
        assert {0.01, 0.09, 0.3, 0.99} < set(phis)
        assert list(phis) == sorted(set(phis))
        assert len(phis) == 6
    scores = pd.read_parquet(root / "regression.parquet")
    regret = pd.read_parquet(root / "tables/regret.parquet").set_index("on")
    for on, dataset in (("seen", "sc"), ("unseen families", "mis")):
        own = scores[scores.dataset == dataset]
        assert regret.trees[on] == pytest.approx(own.trees_regret.mean(skipna=False))
        assert regret.prediction[on] == pytest.approx(own.prediction_regret.mean(skipna=False))
    runs = pd.read_parquet(root / "runs.parquet").query("method == 'lb-srm'")
    assert list(runs.phi0) == pytest.approx(list(scores.query("dataset == 'sc'").prediction))


def test_a_policy_trains_on_several_datasets_and_counts_how_its_sub_milps_ended():
    job = plan_of(["lb-rl"], policies={"k": {"dataset": ["sc", "mis"]}}).fit_policy("k")
    assert job.settings["held_out"] == ["sc-validation-000", "mis/mis-validation-000"]
    assert (job.settings["search"]["distance"], job.settings["distances"]) == (
        "asymmetric",
        {"mis": "symmetric"},
    )
    _, *updates = load_weights(made(job), "policy")[1]["curve"]
    assert sum(update[outcome.value] for update in updates for outcome in Outcome) > 0


@pytest.mark.parametrize("solver", ["scip", "auto"])
def test_a_solver_begins_at_the_same_start_as_local_branching(solver):
    plan = plan_of(
        ["lb-base", solver], experiments={"short": {"methods": ["lb-base", solver], "time_limit": 60}}
    )
    (own,) = made(plan.run_method("short", "sc", "first", solver, "0", "test-000"))
    (start,) = made(plan.start("sc", "first", "test-000"))
    assert list(own["trace"][0]) == [0, start["objective"]]
    assert (own["status"], own["peer"]) == ("optimal", False)
    assert own["trace"][-1][1] < start["objective"]


def test_a_method_with_its_own_weights_runs_as_they_were_trained_and_trains_nothing():
    plan = plan_of(
        ["lb-base", "theirs"], methods={"theirs": {"k0": "mixed", "k": "policy", "models": "shipped"}}
    )
    base, theirs = (
        plan.run_method("short", "sc", "first", name, "0", "test-000") for name in ("lb-base", "theirs")
    )
    searches = [
        (job.settings["search"]["cuts"], job.settings["search"]["node_time_limit"]) for job in (base, theirs)
    ]
    assert searches == [(True, 0.4), (False, 10)]
    assert theirs.inputs["models"] == [str(SHIPPED / "gnn-mixed.npz"), str(SHIPPED / "policy-k.npz")]
    assert not [job for job in with_ancestors([theirs]) if job.rule.startswith("fit")]
    assert made(theirs)[0]["phi0"] > 0.5


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"methods": {"mine": {"afresh": True}}}, "methods.mine: afresh needs a k0"),
        ({"methods": {"mine": {"k0": "family", "models": "shipped"}}}, "per-family"),
        ({"methods": {"mine": {"k0": "mixed", "models": "nowhere"}}}, "methods.mine: .*nowhere"),
        ({"gnn": {"network": "curve"}}, "the network curve does not go with the loss paper"),
        ({"policies": {"k": {"dataset": ["sc", "mys"]}}}, "policies.k.dataset: .*mys"),
        ({"policies": {"k": {"dataset": []}}}, "config key policies.k.dataset: "),
        ({"policies": {"k": {"dataset": {"sc": 1}}}}, "config key policies.k.dataset: "),
        ({"experiments": {"short": {"methods": ["highs"]}}}, "highs finds its own start"),
    ],
)
def test_what_cannot_run_is_refused_with_its_key(more, message):
    with pytest.raises(InputError, match=message):
        plan_of(["lb-srmrl"], **more)
