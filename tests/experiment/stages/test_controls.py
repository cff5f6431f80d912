"""The means that the GNN must beat, and the instances of varied and unseen sizes that tell them apart."""

from pathlib import Path

import numpy as np
import pytest

from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.report import build_report
from localbranch.experiment.stages.running import isolation
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.formats.model import read_model
from localbranch.networks.weights import load_weights
from tests.experiment.stages.support import made

SMALL = {"n_rows": 150, "n_cols": 80, "density": 0.1}
VARIED = {"family": "sc", "parameters": SMALL, "vary": {"n_rows": [100, 400], "density": [0.05, 0.2]}}
CONFIG = {
    "clock": "reference",  # CPU time, so that a busy machine gets as far in a second
    "datasets": {
        "sc": {"parameters": SMALL, "train": 1, "test": 1},
        "lsc": {"parameters": SMALL | {"n_rows": 500}},
        "mis": {"parameters": {"n_nodes": 200}, "train": 1, "test": 0},
        "sc-varied": VARIED | {"train": 2, "validation": 1},
    },
    "labels": {"datasets": ["sc", "sc-varied", "mis"], "unseen": ["lsc"], "starts": ["first"]},
    "gnn": {"epochs": 1, "width": 4},
    "methods": {"lb-family-mean": {"k0": "family-mean"}},
    "experiments": {
        "short": {
            "time_limit": 1,
            "datasets": ["lsc", "gisp"],
            "starts": ["first", "root"],
            "methods": ["lb-srm", "lb-family-mean"],
        },
        "long": None,
    },
    "heuristic": {"datasets": []},
}
PHI = {"sc": 0.2, "sc-varied": 0.5, "mis": 0.9, "lsc": 0.6}  # from first; half of it from second


@pytest.fixture
def labelled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(isolation, "current_speed", lambda seconds: 1.0)
    plan = Plan(CONFIG)
    for job in [*plan.label_jobs(), *plan.fit_family_mean("lsc", "second").inputs["labels"]]:
        dataset, start, split = Path(job.output).with_suffix("").parts[-3:]
        common = {"dataset": dataset, "start": start, "split": split, "error": None, "k_prime": 9.0}
        common["phi"] = PHI[dataset] / (1 if start == "first" else 2)
        Path(job.output).parent.mkdir(parents=True, exist_ok=True)
        instances = plan.experiment.dataset(dataset).instances(split)
        write_records(Path(job.output), [common | {"instance": each.name} for each in instances])
        for probe, instance in zip(job.inputs["probes"], instances, strict=True):
            curve = {"sense": "minimize", "time_limit": 1.0, "seconds": 0.0, "instance": instance.name}
            rows = [
                curve | {"phi": phi, "objective": abs(phi - common["phi"])} for phi in (0, common["phi"], 1)
            ]
            Path(probe.output).parent.mkdir(parents=True, exist_ok=True)
            write_records(Path(probe.output), [common | row for row in rows])
    return plan


def test_a_familys_mean_is_over_its_sizes_from_one_start_and_sets_phi0(labelled):
    (run,) = made(labelled.run_method("short", "lsc", "first", "lb-family-mean", "0", "test-000"))
    assert run["phi0"] == pytest.approx((0.2 + 2 * 0.5) / 3)
    second, _ = load_weights(made(labelled.fit_family_mean("lsc", "second")), "mean")
    assert second["phi"] == pytest.approx(0.2)


def test_it_runs_only_where_its_family_and_start_have_labels():
    comparisons = Plan(CONFIG).experiment.comparisons
    assert [(c.dataset, c.start) for c in comparisons if "lb-family-mean" in c.methods] == [("lsc", "first")]


def test_an_unseen_dataset_is_scored_beside_its_familys_mean_and_trains_nothing(labelled):
    rows = {(row["dataset"], row["start"]): row for row in made(labelled.score_gnn())}
    row = rows["lsc", "first"]
    assert (row["label"], row["family_mean_label"]) == (0.6, pytest.approx(0.4))
    assert row["mean_label"] == pytest.approx((0.2 + 2 * 0.5 + 0.9) / 4)
    assert row["family_mean_label_regret"] == pytest.approx(0.5 * (0.6 - 0.4) / 0.6)
    models = [labelled.fit_gnn("mixed"), labelled.fit_family_mean("lsc", "first")]
    assert not [job.output for job in with_ancestors(models) if "lsc/" in job.output]


def drawn(entry):
    dataset = Plan({"datasets": {"mine": entry}}).experiment.dataset("mine")
    return [dataset.parameters_of(each) for each in dataset.instances("train")]


def test_varied_parameters_are_log_uniform_and_independent():
    rows, density = np.log([(p["n_rows"], p["density"]) for p in drawn(VARIED | {"train": 600})]).T
    assert np.exp(np.quantile(rows, [0, 0.5, 1])) == pytest.approx([100, 200, 400], rel=0.08)
    assert np.exp(np.quantile(density, [0, 0.5, 1])) == pytest.approx([0.05, 0.1, 0.2], rel=0.08)
    assert abs(np.corrcoef(rows, density)[0, 1]) < 0.15


def test_no_other_range_or_count_moves_a_draw():
    alone = drawn(VARIED | {"train": 3, "vary": {"density": [0.05, 0.2], "n_rows": None}})
    assert alone == [p | {"n_rows": 150} for p in drawn(VARIED | {"train": 5})[:3]]


def test_an_instance_has_the_size_that_was_drawn(labelled):
    job = labelled.generate("sc-varied", "sc-varied-train-001")
    assert read_model(made(job)).matrix.shape == (drawn(VARIED | {"train": 2})[1]["n_rows"], 80) != (150, 80)


def test_a_reading_of_the_heuristic_on_validation_instances_decides_no_claim(labelled):
    late = {"timing": "after-lp", "presolved": True}
    heuristic = {"datasets": ["mis"], "split": "validation", "method": "lb-base", "time_limit": 0.3}
    heuristic |= {"frequencies": [], "variants": {"late": late}}
    plan = Plan(CONFIG | {"experiments": {"short": None, "long": None}, "heuristic": heuristic})
    assert {run["method"]: run["instance"] for run in made(plan.collect())}["late"] == "mis-validation-000"
    made(plan.collect_training())
    build_report(results := Path(plan.root), plan.config, scored=False)
    printed = (results / "summary.txt").read_text()
    assert ("late / scip" in printed, "LB helps SCIP" in printed) == (True, False)
    assert "timing = after-lp, presolved = true" in (results / "report.html").read_text()
