"""Weights carry the settings of their training, and a plan follows them or is refused."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from localbranch import InputError
from localbranch.experiment.plan.config import merged, preset_file, read_config
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.networks.policy import Policy
from localbranch.networks.weights import SHIPPED, SHIPPED_BEST, save_weights
from localbranch.search.methods import METHODS
from localbranch.search.settings import Settings
from localbranch.search.trained import trained_with
from tests.experiment.stages.support import made
from tests.helpers import ROOT, write

REFERENCE = ROOT / "results/reference"


def plan_of(names, models="shipped", **more):
    experiments = {"short": {"datasets": ["sc"], "starts": ["first"], "methods": names}, "long": None}
    config = {"models": str(models), "experiments": experiments, "heuristic": {"datasets": []}}
    return Plan(merged(config, more))


def cuts(plan):
    runs = (job.settings for job in plan.collect().inputs["runs"] if "search" in job.settings)
    return {(run["method"], Settings(**run["search"]).cuts) for run in runs}


def test_the_shipped_weights_and_their_baseline_run_without_cuts():
    plan = Plan({"models": "shipped"})
    assert {("lb-base", False), ("lb-srmrl", False), ("lb-once", False)} <= cuts(plan)
    assert not any(value for _, value in cuts(plan))
    without_cuts, times, _ = plan.experiment.notes
    assert "Every method runs without cuts" in without_cuts
    assert "search.node_time_limit is 0.4, but the weights in `models` were trained with 10" in times


def test_weights_that_no_method_reads_change_nothing():
    assert cuts(plan_of(["lb-base"])) == {("lb-base", True)}


@pytest.mark.parametrize(
    ("section", "key", "value", "trained"),
    [
        ("search", "cuts", True, "false"),
        ("search", "k_asymmetric", 40, "10"),
        ("actions", "k_step", 0.25, "0.5"),
        ("actions", "t_step", 3, "2"),
        ("actions", "ramp", 1, "null"),
    ],
)
def test_another_search_is_refused_unless_it_is_meant(section, key, value, trained):
    change = {section: {key: value}}
    with pytest.raises(InputError, match=f"config key {section}.{key}: .* trained with {trained}"):
        plan_of(["lb-srmrl-adapt-t"], **change)
    (run, *_) = plan_of(["lb-srmrl-adapt-t"], **change, unlike_training=[key]).collect().inputs["runs"]
    assert getattr(Settings(**run.settings["search"]), key) == value


def test_a_methods_own_cuts_hold():
    plan = plan_of(["lb-srm", "plain"], methods={"plain": {"k0": "mixed", "cuts": True}})
    assert cuts(plan) == {("lb-srm", False), ("plain", True)}


def test_the_presets_that_have_cuts_on_purpose_keep_them():
    choices, workstation = (cuts(Plan(read_config(preset_file(name)))) for name in ("choices", "workstation"))
    assert {("lb-base", True), ("lb-srmrl", True), ("no-cuts", False), ("lb-once", True)} <= choices
    assert {name for name, value in workstation if value} == {"lb-base-plain", "lb-srmrl-plain"}


def test_the_papers_methods_have_cuts_beside_our_variant_which_has_none():
    found = cuts(Plan(read_config(preset_file("verdicts"))))
    assert {("lb-base", True), ("lb-srmrl", True)} <= found
    ours = {name for name, value in found if not value}
    assert ours == {"lb-best", "lb-base-no-cuts", "lb-rounded-no-cuts"}


@pytest.mark.parametrize("given", [None, "shipped"])
def test_our_variant_keeps_its_own_weights_and_settings_in_any_experiment(given):
    plan = Plan({"models": given, "experiments": {"short": {"methods": ["lb-best"]}, "long": None}})
    run = plan.run_method("short", "sc", "first", "lb-best", "0", "test-000")
    assert set(map(Path, run.inputs["models"])) == set(SHIPPED_BEST.iterdir())
    assert run.settings["search"].items() >= {"cuts": False, "afresh": True, "round_lp": True}.items()
    assert not [job for job in with_ancestors([run]) if job.rule.startswith("fit")]


@pytest.mark.parametrize("with_cuts", [True, False])
def test_new_weights_say_it_themselves(tmp_path, monkeypatch, with_cuts):
    monkeypatch.chdir(tmp_path)
    config = {
        "datasets": {"sc": {"parameters": {"n_rows": 200, "n_cols": 100, "density": 0.05}, "train": 1}},
        "starts": {"time_limit": 60},
        "search": {"cuts": with_cuts},
        "labels": {"datasets": ["sc"], "starts": ["first"], "grid_points": 2, "time_limit": 0.05},
    }
    alone = Path(shutil.copy(made(Plan(config).fit_mean()), tmp_path))
    assert trained_with([alone]) == {"cuts": with_cuts}
    assert cuts(plan_of(["lb-base", "lb-mean"], tmp_path)) == {("lb-base", with_cuts), ("lb-mean", with_cuts)}


def test_every_published_file_was_trained_without_cuts():
    files = [*SHIPPED.rglob("*.npz"), *REFERENCE.glob("models/*.npz")]
    assert {trained_with([file])["cuts"] for file in files} == {False}


def test_weights_that_do_not_say_it_are_judged_by_their_folder(tmp_path):
    (models := tmp_path / "models").mkdir()
    assert trained_with([Path(shutil.copy(SHIPPED / "mean.npz", models))]) == {"cuts": False}
    save_weights(models / "mean.npz", "mean", {"phi": np.array(0.5)}, clock="wall")
    with pytest.raises(InputError, match=r"config key search.cuts: .*mean.npz does not say"):
        plan_of(["lb-mean"], tmp_path)
    assert cuts(plan_of(["lb-mean"], tmp_path, search={"cuts": False})) == {("lb-mean", False)}
    write(tmp_path / "config.yaml", (REFERENCE / "config.yaml").read_text())
    assert cuts(plan_of(["lb-mean"], tmp_path)) == {("lb-mean", False)}
    assert not METHODS["lb-mean"].as_trained(Settings(), models).cuts


def test_the_first_releases_weights_had_cuts(tmp_path):
    save_weights(tmp_path / "mean.npz", "mean", {"phi": np.array(0.5)}, examples=72)  # as its header was
    policy = Path(shutil.copy(ROOT / "tests/stored/first-release-policy-t.npz", tmp_path / "policy-t.npz"))
    assert trained_with([tmp_path / "mean.npz"]) == {"cuts": True}
    assert trained_with([policy]).items() >= {"cuts": True, "max_t": 20, "ramp": None}.items()


def test_weights_that_disagree_are_refused(tmp_path):
    shutil.copy(SHIPPED / "gnn-mixed.npz", tmp_path)
    save_weights(tmp_path / "policy-k.npz", "policy", vars(Policy()), search={"cuts": True})
    with pytest.raises(InputError, match=r"config key models: .* different values of cuts"):
        plan_of(["lb-srm", "lb-rl"], tmp_path)
    with pytest.raises(InputError, match="different values of cuts"):
        METHODS["lb-srmrl"].as_trained(Settings(), tmp_path)
