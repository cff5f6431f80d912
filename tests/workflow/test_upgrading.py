"""What earlier releases stored opens whole, and an experiment with receipts goes on without any solving."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import localbranch
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.experiment.plan.config import read_config
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.collect import collect
from localbranch.experiment.stages.freshness.folder import ResultsFolder
from localbranch.experiment.stages.freshness.migration import migrate_receipts
from localbranch.experiment.stages.freshness.receipts import Receipt, Recipe
from localbranch.experiment.stages.running.parquet import read_records
from localbranch.experiment.stages.running.progress import Progress
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.weights import load_weights
from localbranch.storage import stamp
from tests.helpers import ROOT, write
from tests.workflow.forked import forked
from tests.workflow.support import arguments, contents, listed, outdated, redone, snakemake, stored, unpacked

JOBS = ("instances", "starts", "probes", "labels", "models", "runs")


@pytest.fixture
def old(tmp_path):
    return unpacked("receipts-1", tmp_path)


@pytest.mark.parametrize("release", ["first-release", "receipts-1"])
def test_its_files_open_whole(release, tmp_path, hike_file):
    results = unpacked(release, tmp_path) / "results/smoke"
    shutil.copy(ROOT / "tests/stored/first-release-policy-t.npz", results / "models/policy-t.npz")
    files = list(filter(Path.is_file, results.rglob("*.parquet")))
    assert len(files) > 20
    for file in files:
        assert repr(read_records([file])) == repr(pq.read_table(file).to_pylist())  # some hold NaN
    for file in results.rglob("*.npz"):
        if file.is_file():
            arrays, _ = load_weights(file, file.stem.partition("-")[0])
            assert arrays.keys() == set(np.load(file)) - {"header"}
    start = write(tmp_path / "zero.sol", "=obj= 5\n")
    for method in ("lb-mean", "lb-srmrl"):
        result = localbranch.solve(hike_file, method=method, models=results, start=start)
        assert (result.objective, result.notes) == (23.5, [])


def test_the_first_releases_runs_are_gathered_with_their_versions_and_their_clock(tmp_path, monkeypatch):
    monkeypatch.chdir(unpacked("first-release", tmp_path))
    job = Plan(stored(tmp_path)).collect()
    collect(Request(job.settings, ResultsFolder(Path("results/smoke")).inputs(job), Path(job.output)))
    runs = pd.read_parquet(job.output)
    columns = ["scip_version", "highs_version", "localbranch_version", "clock"]
    assert runs[columns].values.tolist() == [["10.0.2", "1.16.1", "0.1.0", "wall"]] * 4


def test_the_first_releases_results_are_not_taken_to_fit(tmp_path):
    faults = outdated(unpacked("first-release", tmp_path), stored(tmp_path))
    assert {faults[job] for job in faults if (tmp_path / job.output).exists()} == {
        "its settings are unknown, as it has no receipt"
    }


def test_the_same_command_goes_on_and_only_makes_what_is_missing(old, upgraded):
    assert not redone(*(contents(folder / "results/smoke", *JOBS) for folder in (old, upgraded)))
    warned = (upgraded / "warned.txt").read_text()
    assert "Experiment smoke: 4 jobs on" in warned  # the report, two lists, and the GNN's scores
    assert "regression.parquet is out of date: in this release, each prediction" in warned
    assert pd.read_parquet(upgraded / "results/smoke/instances.parquet").generator.tolist() == ["sc"] * 3
    assert pd.read_parquet(upgraded / "results/smoke/label_dataset.parquet").costs.map(len).min() > 1


def test_a_dry_run_names_the_migration_which_takes_up_saved_progress_too(old):
    config = stored(old, {"labels": {"datasets": ["sc", "mis"], "grid_points": 12}})
    refused = forked("localbranch", *arguments(old, config, "--dry-run"), cwd=ROOT)
    assert (refused.returncode, "add --migrate" in refused.stdout + refused.stderr) == (2, True)
    (journal,) = old.rglob("journal.jsonl")
    before = [piece["seconds"] for piece in Progress(journal.parent)._done.values()]
    made_by = pq.read_schema(old / "results/smoke/runs.parquet").metadata
    if any(made_by[name.encode()].decode() != stamp()[name] for name in ("scip", "pyscipopt", "highs")):
        pytest.skip("progress is not reused under another version of a solver")
    probes = "results/smoke/probes/mis/first/train-000.parquet"
    assert forked("localbranch", *arguments(old, config, "--migrate"), cwd=ROOT).returncode == 0
    assert listed(snakemake(old, config, probes))[0] == {"probe": 1}
    assert list(pd.read_parquet(old / probes).seconds[: len(before)]) == before


def test_a_folder_from_train_still_guides_a_solve(old):
    solver = Solver(min((old / "days").iterdir()), Options(models=old / "plans"))
    assert (solver.run().status, solver.search.notes) == ("optimal", [])
    assert "recall" in {tally.name for tally in solver.search.tallies if tally.solutions}


def test_every_published_job_fits_the_references_config(tmp_path, monkeypatch):
    """But for those of `auto`, by its settings and revision. Its instances would take minutes to make."""
    monkeypatch.chdir(tmp_path)
    (root := Path("results/workstation")).mkdir(parents=True)
    shutil.unpack_archive(ROOT / "results/reference/jobs.tar.xz", root, filter="data")
    migrate_receipts(root)
    config = read_config(ROOT / "results/reference/config.yaml")
    plan = Plan(config | {"datasets": config["datasets"] | {"gisp": {}}})
    jobs = [job for job in with_ancestors(plan.target("report")) if job.settings.get("dataset") != "gisp"]
    receipts = {job: Receipt.read(ResultsFolder(root).output(job).receipt_path) for job in jobs}
    solved = {
        job: receipt
        for job, receipt in receipts.items()
        if job.rule in ("start", "probe", "fit_policy", "run_method") and "auto" not in job.settings
    }
    assert len(solved) > 2000
    for job, receipt in solved.items():
        assert Recipe.of(job.rule, job.settings, {}) == replace(receipt.recipe, inputs={}), job.output
