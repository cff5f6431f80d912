import pandas as pd
import pytest

from tests.workflow.support import only, planned, reproduce


def test_a_familys_mean_over_varied_sizes_and_a_reading_of_the_heuristic(tmp_path):
    varied = {
        "family": "sc",
        "vary": {"n_rows": [300, 500], "n_cols": [150, 250]},
        "train": 2,
        "validation": 1,
    }
    config = {
        "datasets": {"sc-varied": varied},
        "starts": {"time_limit": 30},  # so that a busy machine drops no instance
        "labels": {"datasets": ["sc-varied"], "unseen": ["lsc"]},
        "methods": {"lb-family-mean": {"k0": "family-mean", "approach": 0.4}},
        "experiments": only("lsc", ["lb-family-mean", "lb-srm"], time_limit=2),
        "heuristic": {
            "datasets": ["mis"],
            "split": "validation",
            "method": "lb-base",
            "frequencies": [],
            "variants": {"late": {"timing": "after-lp", "presolved": True}},
        },
    }
    printed = reproduce(tmp_path, config).stdout
    results = tmp_path / "results/smoke"
    runs = pd.read_parquet(results / "runs.parquet").set_index("method")
    labels = pd.read_parquet(results / "labels.parquet").query("split == 'train'")
    assert runs.phi0["lb-family-mean"] == pytest.approx(labels.phi.mean())
    (unseen,) = pd.read_parquet(results / "regression.parquet").itertuples()
    assert (unseen.dataset, unseen.family_mean_label) == ("lsc", pytest.approx(labels.phi.mean()))
    assert runs.instance["late"] == "mis-validation-000"
    assert "late / scip" in printed
    assert "LB helps SCIP" not in printed  # validation instances decide no claim
    assert "presolved = true, timing = after-lp" in (results / "report.html").read_text()
    assert not planned(tmp_path, config)[0]
