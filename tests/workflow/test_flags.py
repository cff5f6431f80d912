"""Snakemake's own flags, and its `module`, mean what its manual says."""

import json
import os
import shutil

import pytest

from tests.helpers import ROOT, write
from tests.workflow.forked import forked
from tests.workflow.support import (
    arguments,
    contents,
    listed,
    methods,
    planned,
    redone,
    run_of,
    scheduled,
    snakemake,
    stored,
)

START, RUN = "starts/sc/first/test-000.parquet", run_of("lb-base")
TARGET = f"results/smoke/{RUN}"
CHANGE = {"experiments": {"short": {"time_limit": 0.4}}}


def solved(folder):
    return contents(folder / "results/smoke", "starts", "runs")


def test_a_change_is_one_of_params(smoke):
    config = {"experiments": {"long": {"time_limit": 0.7}}}
    printed = snakemake(smoke, config, "--dry-run")
    rules, outputs = listed(printed)
    assert rules == planned(smoke, config)[0] + listed("rule all:")[0]
    assert printed.count("reason: Params have changed since last execution") == rules["run_method"] > 0
    assert "time_limit was 0.5, and is now 0.7 #" in printed
    summary = snakemake(smoke, config, "--summary").splitlines()
    assert {line.split()[0] for line in summary if "params changed" in line and "/runs/" in line} == {
        f"results/smoke/{output}" for output in outputs if output.startswith("runs/")
    }
    assert "Nothing to be done" in snakemake(smoke, config, "--dry-run", "--rerun-triggers", "mtime")


def test_list_changes_names_the_jobs_that_read_other_files(smoke):
    printed = snakemake(smoke, {"experiments": {"long": {"seeds": [0, 1]}}}, "--list-changes", "input")
    assert {line for line in printed.splitlines() if line.endswith(".parquet")} == {
        f"results/smoke/{name}.parquet" for name in ("runs", "traces", "iterations", "dropped")
    }


def test_undoing_a_change_takes_the_result_back_and_a_backup_is_not_mistaken_for_the_new(recorded):
    results, first = recorded / "results/smoke", solved(recorded)
    snakemake(recorded, CHANGE, TARGET)
    assert redone(first, solved(recorded)) == {RUN}
    backup = shutil.copytree(results, recorded / "backup")
    snakemake(recorded, {}, TARGET)
    assert solved(recorded) == first
    assert len(contents(results, "replaced")) == 2  # one version, and its receipt
    shutil.copytree(backup, results, dirs_exist_ok=True)
    assert scheduled(recorded, {}, TARGET)[1] == [RUN]


def test_a_deleted_table_is_made_again_once(recorded):
    (table := min(recorded.glob("results/smoke/tables/*.tex"))).unlink()
    assert listed(snakemake(recorded, {}))[0] == {"write_report": 1, "all": 1}
    assert table.exists()
    assert scheduled(recorded, {}) == ({}, [])


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--force"], {RUN}),
        (["--forceall"], {START, RUN}),
    ],
)
def test_a_forced_job_solves_again_though_its_result_fits(finished, flags, expected):
    before = solved(finished)
    snakemake(finished, stored(finished), TARGET, *flags)
    assert redone(before, solved(finished)) == expected
    others = {"lb-mean", "lb-srm", "lb-rl"} if START in expected else set()
    assert methods(planned(finished, stored(finished))[1]) == others


def test_touch_accepts_the_results_that_it_is_asked_for(finished):
    config, before = stored(finished, CHANGE), solved(finished)
    snakemake(finished, config, TARGET, "--touch")
    assert solved(finished) == before
    assert methods(planned(finished, config)[1]) == {"lb-mean", "lb-srm", "lb-rl"}


def test_a_job_that_the_cluster_refuses_costs_no_result(finished, monkeypatch):
    (tools := finished / "tools").mkdir()
    for name in ("sbatch", "squeue", "sacct", "sacctmgr", "sinfo", "scontrol", "scancel", "srun"):
        write(tools / name, f"#!/bin/sh\nexit {int(name == 'sbatch')}\n").chmod(0o755)
    flags = ["--executor", "slurm", "--jobs", "1", "--slurm-no-account", "--slurm-status-command", "sacct"]
    flags += ["--slurm-init-seconds-before-status-checks", "1", "--default-resources", "slurm_partition=none"]
    before = solved(finished)
    monkeypatch.setenv("PATH", str(tools), prepend=os.pathsep)
    done = forked("localbranch", *arguments(finished, stored(finished, CHANGE), TARGET, *flags), cwd=ROOT)
    assert "Failed: run_method" in done.stderr
    assert solved(finished) == before
    assert not contents(finished / "results/smoke", "progress")


IMPORTER = """
module one:
    snakefile: {snakefile!r}
    config: {one}
    prefix: "first"

use rule * from one as one_*

module two:
    snakefile: {snakefile!r}
    config: {two}
    prefix: "second/deeper"

use rule * from two as two_*

onstart:
    two.onstart()
onsuccess:
    two.onsuccess()
"""


def test_as_a_module_with_a_prefix_and_imported_twice(finished, tmp_path):
    config, first, second = stored(finished), tmp_path / "first", tmp_path / "second/deeper"
    for folder in (first, second):
        shutil.copytree(finished / "results", folder / "results")
    two = stored(finished, CHANGE)
    write(tmp_path / "Snakefile", IMPORTER.format(snakefile=str(ROOT / "Snakefile"), one=config, two=two))

    def run(*more):
        done = forked("snakemake", *more, "--cores", 2, "--scheduler", "greedy", cwd=tmp_path)
        assert done.returncode == 0, done.stderr[-5000:]
        return listed(done.stdout + done.stderr)[0]

    assert run("one_all", "two_all", "--dry-run") == {
        "two_run_method": 4,
        "two_collect": 1,
        "two_write_report": 1,
        "two_all": 1,
    }
    before, targets = solved(first), [f"first/{TARGET}", f"second/deeper/{TARGET}"]
    run(*targets, "--forcerun", "one_start")
    assert (redone(before, solved(first)), redone(before, solved(second))) == ({START, RUN}, {RUN})
    receipt = json.loads((second / f"results/smoke/receipts/{RUN}.json").read_text())
    assert receipt["recipe"]["settings"]["time_limit"] == 0.4
    assert not run(*targets, "--dry-run")
    assert not (tmp_path / "results").exists()
