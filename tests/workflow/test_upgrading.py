"""What the first release stored opens whole, and only what this one computes differently is redone."""

import os
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import localbranch
from localbranch.models.weights import load_weights, save_weights
from localbranch.stages.planning.plan import Plan
from localbranch.stages.running.parquet import read_records
from localbranch.storage import stamp
from tests.helpers import ROOT, write
from tests.stages.support import made
from tests.workflow.support import (
    contents,
    first_release,
    listed,
    methods,
    outdated,
    planned,
    run_of,
    snakemake,
    stored,
)

JOBS = ("instances", "starts", "probes", "labels", "models", "runs")
CHANGED = {"lb-mean", "lb-srm"}
GATHER = {"collect": 1, "collect_training": 1, "write_report": 1}


@pytest.fixture
def old(tmp_path):
    return first_release(tmp_path)


def test_its_files_open_whole(old, hike_file):
    results = old / "results/smoke"
    shutil.copy(ROOT / "tests/stored/first-release-policy-t.npz", results / "models/policy-t.npz")
    files = list(results.rglob("*.parquet"))
    assert len(files) > 20
    for file in files:
        assert repr(read_records([file])) == repr(pq.read_table(file).to_pylist())  # some hold NaN
    for file in results.rglob("*.npz"):
        if file.is_file():
            arrays, _ = load_weights(file, file.stem.partition("-")[0])
            assert arrays.keys() == set(np.load(file)) - {"header"}
    start = write(old / "zero.sol", "=obj= 5\n")
    for method in ("lb-mean", "lb-srmrl", "lb-srmrl-adapt-t"):
        result = localbranch.solve(hike_file, method=method, models=results, start=start)
        assert (result.objective, result.notes) == (23.5, [])


def test_only_the_changed_methods_are_run_again_and_their_old_runs_are_kept(old, upgraded):
    before, after = (contents(folder / "results/smoke", *JOBS) for folder in (old, upgraded))
    assert before.keys() == after.keys()
    assert {name for name in before if before[name] != after[name]} == set(map(run_of, CHANGED))
    (kept,) = (upgraded / "results/smoke/replaced").iterdir()
    assert contents(kept, *JOBS) == {name: before[name] for name in map(run_of, CHANGED)}
    for name in ("runs.parquet", "report.html"):
        assert (kept / name).read_bytes() == (old / "results/smoke" / name).read_bytes()
    warned = (upgraded / "warned.txt").read_text()
    assert f"{run_of('lb-mean')} and 1 like it: in this release, the reset after a learned k0" in warned
    assert f"kept in {kept.relative_to(upgraded)}" in warned


def test_old_runs_have_their_versions_and_their_clock(upgraded):
    runs = pd.read_parquet(upgraded / "results/smoke/runs.parquet").set_index("method")
    columns = ["scip_version", "highs_version", "localbranch_version", "clock"]
    assert list(runs.loc["lb-base", columns]) == ["10.0.2", "1.16.1", "0.1.0", "wall"]
    assert list(runs.loc["lb-srm", columns]) == [*map(stamp().get, ("scip", "highs", "localbranch")), "wall"]
    assert runs.clock_factor.isna().all()


def test_snakemakes_records_show_what_changed_before_the_upgrade(old):
    config = stored(old, {"gnn": {"seed": 1}})
    (old / "results/smoke/config.yaml").unlink()
    policy = old / "results/smoke/models/policy-k.npz"
    save_weights(policy, "policy", {"bias": np.ones(4), "weight": np.ones((4, 7))})
    os.utime(policy, (0, 0))
    printed = snakemake(old, config, "--dry-run")
    rules, outputs = listed(printed)
    assert rules == GATHER | {"fit_gnn": 1, "score_gnn": 1, "run_method": 3, "all": 1}
    assert methods(outputs) == CHANGED | {"lb-rl"}
    assert "models/gnn-mixed.npz: seed was 0, and is now 1" in printed
    assert not (old / "results/smoke/receipts").exists()


def test_without_them_the_stored_config_does(old):
    rules, outputs = planned(old, stored(old))
    assert (rules, methods(outputs)) == (GATHER | {"run_method": 2}, CHANGED)
    rules, outputs = planned(old, stored(old, {"policies": {"k": {"seed": 1}}}))
    assert (rules["fit_policy"], rules["fit_gnn"], methods(outputs)) == (1, 0, CHANGED | {"lb-rl"})
    rules, _ = planned(old, stored(old, {"datasets": {"sc": {"train": 2}}}))
    assert (rules["probe"], rules["label"]) == (1, 1)


def test_a_method_without_the_reset_computes_what_it_did(old):
    assert not methods(planned(old, stored(old, {"actions": {"reset_after_k0": False}}))[1])


def test_results_without_any_record_were_made_on_the_wall_clock(old):
    config = stored(old)
    (old / "results/smoke/config.yaml").unlink()
    assert methods(planned(old, config)[1]) == CHANGED
    faults = outdated(old, config | {"clock": "reference"})
    timed = {job.rule for job, fault in faults.items() if "`clock: wall` keeps it" in (fault or "")}
    assert timed == {"start", "probe", "fit_policy", "run_method"}


def test_results_that_came_without_their_instances_are_taken_up(old):
    """As `make restore-reference` does it."""
    results, config = old / "results/smoke", stored(old)
    shutil.rmtree(old / ".snakemake")
    shutil.rmtree(results / "instances")
    snakemake(old, config, "--until", "generate")
    assert planned(old, config)[0] == GATHER | {"run_method": 2}


def test_but_not_for_other_instances_of_the_same_names(old):
    config = stored(old, {"instance_seed": 1})
    shutil.rmtree(old / ".snakemake")
    shutil.rmtree(old / "results/smoke/instances")
    snakemake(old, config, "results/smoke/instances/sc/sc-test-000.mps.gz")
    faults = {job.output: fault for job, fault in outdated(old, config).items()}
    assert faults["results/smoke/starts/sc/first/test-000.parquet"].endswith("may have changed")


def test_a_checkpoint_is_taken_up(old, monkeypatch, capsys):
    monkeypatch.chdir(old)
    (checkpoint,) = old.rglob("checkpoint.npz")
    arrays, header = load_weights(checkpoint, "checkpoint")
    if any(header[solver] != stamp()[solver] for solver in ("scip", "pyscipopt", "highs")):
        pytest.skip("progress is not reused under another version of a solver")
    weights = made(Plan(stored(old)).fit_gnn("sc-first"))
    assert f"resumed: {len(arrays['losses'])} epochs" in capsys.readouterr().out
    curve = load_weights(weights, "gnn")[1]["curve"]
    assert [row["validation"] for row in curve[:5]] == list(arrays["losses"][:5, 1])
