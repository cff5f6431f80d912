"""The rules and wildcards that the smoke preset does not reach."""

import shutil

import pandas as pd
import pytest

from tests.workflow.support import methods, planned, reproduce, scheduled, stored


def test_a_familys_mean_and_a_variant_with_two_seeds_join_a_finished_experiment(finished):
    results = finished / "results/smoke"
    config = stored(
        finished,
        {
            "policies": {"k": {"variants": {"long": {"seeds": [0, 1]}}}},
            "methods": {"mine": {"k0": "family-mean", "k": "long"}},
            "experiments": {"short": {"methods": ["mine"], "time_limit": 2}},
        },
    )
    rules, outputs = scheduled(finished, config, "evaluate")
    assert (rules["fit_policy"], rules["run_method"], methods(outputs)) == (2, 2, {"mine"})
    for seed in (0, 1):  # its settings are those of the stored policy, and training again would take long
        shutil.copy(results / "models/policy-k.npz", results / f"models/policy-k-long-seed-{seed}.npz")
    reproduce(finished, config, *(f"results/smoke/{name}" for name in outputs if "policy" in name), "--touch")
    reproduce(finished, config, "evaluate")
    runs = pd.read_parquet(results / "runs.parquet").query("method == 'mine'")
    labels = pd.read_parquet(results / "labels.parquet").query("split == 'train'")
    assert list(runs.training_seed) == [0, 1]
    assert list(runs.phi0) == pytest.approx([labels.phi.mean()] * 2)
    assert not planned(finished, config, "evaluate")[0]
