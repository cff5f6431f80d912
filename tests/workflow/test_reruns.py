"""A change redoes what depends on it, and no more."""

from collections import Counter

import pytest

from tests.workflow.support import methods, outdated, planned, scheduled

REPORT = {"write_report"}
GATHER = REPORT | {"collect"}


def test_a_new_alpha_relabels_without_solving_a_probe(smoke):
    rules, outputs = planned(smoke, {"labels": {"alpha": 0.3}})
    assert set(rules) == GATHER | {
        "label",
        "fit_mean",
        "fit_gnn",
        "score_gnn",
        "collect_training",
        "collect_labels",
        "run_method",
    }
    assert not methods(outputs) & {"lb-base", "lb-rl", "scip"}


def test_a_new_learning_rate_redoes_only_the_gnns_and_their_users(smoke):
    rules, outputs = planned(smoke, {"gnn": {"learning_rate": 0.5}})
    assert set(rules) == GATHER | {"fit_gnn", "score_gnn", "collect_training", "run_method"}
    assert methods(outputs) == {"lb-sr", "lb-srm", "lb-srmrl", "lb-srmrl-adapt-t", "lb-once", "lb-every-10"}


def test_five_more_test_instances_leave_the_rest_alone(smoke):
    rules, outputs = planned(smoke, {"datasets": {"sc": {"test": 7}}})
    assert rules["generate"] == 5
    existing = {output for output in outputs if (smoke / "results/smoke" / output).exists()}
    assert existing == {
        "labels/sc/first/test.parquet",
        "regression.parquet",
        "instances.parquet",
        "label_dataset.parquet",
        "curves.parquet",
        "runs.parquet",
        "report.html",
    }


def test_a_new_method_runs_only_that_method(smoke):
    listed = ["lb-base", "lb-srmrl", "lb-srmrl-adapt-t", "mine"]
    config = {
        "methods": {"mine": {"k0": "mixed", "k": "untrained"}},
        "experiments": {"long": {"methods": listed}},
    }
    rules, outputs = planned(smoke, config)
    assert (set(rules), methods(outputs)) == (GATHER | {"run_method"}, {"mine"})


def test_a_new_seed_runs_only_that_seed(smoke):
    _, outputs = planned(smoke, {"experiments": {"long": {"seeds": [0, 7]}}})
    assert [output.split("/")[5] for output in outputs if output.startswith("runs/")] == ["seed-7"] * 3


def test_a_plot_setting_or_a_thread_count_redoes_only_the_report(smoke):
    config = {"report": {"dpi": 60}, "gnn": {"threads": 2}, "policies": {"k": {"threads": 1}}}
    assert set(planned(smoke, config)[0]) == REPORT


def test_another_generator_redoes_the_families_that_it_makes(smoke):
    rules, _ = planned(smoke, {"generator": "ecole"}, "instances")
    assert (rules["generate_with_ecole"], rules["generate"]) == (8, 0)
    assert "another generator makes it now" in outdated(smoke, {"generator": "ecole"}, "instances").values()


@pytest.mark.parametrize(
    ("target", "beyond_instances"),
    [
        ("instances", {"collect_instances"}),
        ("labels", {"probe", "label", "collect_labels"}),
        ("train_gnn", {"probe", "label", "fit_mean", "fit_gnn", "score_gnn"}),
        ("train_rl", {"fit_policy"}),
        ("evaluate", {"probe", "label", "fit_mean", "fit_gnn", "fit_policy", "run_method", "collect"}),
    ],
)
def test_named_targets(tmp_path, target, beyond_instances):
    assert set(planned(tmp_path, {}, target)[0]) == {"generate", "start"} | beyond_instances


def test_each_named_target_is_a_rule(tmp_path):
    targets = ["instances", "labels", "train_gnn", "train_rl", "evaluate", "report"]
    assert scheduled(tmp_path, {}, *targets)[0] == planned(tmp_path, {})[0] | Counter(targets)


def test_another_experiments_models_need_no_training(smoke, tmp_path):
    rules, outputs = planned(tmp_path, {"models": str(smoke / "results/smoke")}, "report")
    assert set(rules) == {
        "generate",
        "start",
        "run_method",
        "collect",
        "collect_instances",
        "collect_training",
        "write_report",
    }
    assert "lb-sr" in methods(outputs)
