"""Results follow the content of what they were made from, whatever the files' times."""

import os
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from localbranch.experiment.instances.families import generate
from localbranch.experiment.stages.freshness.output import MOST_REPLACED_BYTES
from localbranch.formats.model import read_model, write_model
from localbranch.networks.weights import save_weights
from tests.helpers import ROOT, write
from tests.workflow.forked import forked
from tests.workflow.support import (
    NO_TRAINING,
    arguments,
    contents,
    listed,
    methods,
    only,
    outdated,
    planned,
    redone,
    reproduce,
    run_of,
    snakemake,
    stored,
)

INSTANCE = "instances/sc/sc-test-000.mps.gz"
GATHER = {"collect": 1, "write_report": 1}


def move_in_older(path, make):
    """As mv, rsync -a and tar do."""
    make(other := path.with_name(f"other-{path.name}"))
    os.utime(other, (0, 0))
    other.replace(path)


def test_a_copy_with_new_times_a_new_name_and_no_instances_goes_on_after_one_command(finished):
    config = stored(finished, {"name": "moved"})
    results = (finished / "results/smoke").rename(finished / "results/moved")
    shutil.rmtree(results / "instances/sc")
    for age, part in enumerate(["starts", "probes", "labels", "models", "runs"]):
        for file in (results / part).rglob("*"):
            os.utime(file, (1e9 - age,) * 2)  # each is newer than what was made from it
    reproduce(finished, config, "--migrate")
    assert listed(snakemake(finished, config, "--dry-run"))[0] == {"write_report": 1, "all": 1}


def test_an_older_instance_in_place_of_one_redoes_its_start_and_runs(finished):
    results = finished / "results/smoke"
    cover = generate("sc", 9, {"n_rows": 400, "n_cols": 200, "max_coef": 3})
    move_in_older(results / INSTANCE, lambda path: write_model(cover, path))
    rules, _ = planned(finished, stored(finished))
    assert (rules["start"], rules["probe"], rules["run_method"]) == (1, 1, 4)
    assert not rules.keys() & {"generate", "fit_gnn", "fit_policy"}

    before = pd.read_parquet(results / "runs.parquet")
    earlier = [
        (results / name).read_bytes() for name in (run_of("lb-base"), f"receipts/{run_of('lb-base')}.json")
    ]
    config = stored(finished, {"methods": {"new": {"k": "untrained"}}})
    config["experiments"]["short"]["methods"] = ["lb-base", "new"]
    assert f"{INSTANCE} has changed" in snakemake(finished, config, "evaluate")
    runs = pd.read_parquet(results / "runs.parquet")
    assert list(runs.method) == ["lb-base", "new"]
    assert runs.objective.max() < before.objective.min()  # its costs are much lower
    assert contents(results / "replaced", run_of("lb-base")).popitem()[1] in earlier
    assert not planned(finished, config, "evaluate")[0]


def test_older_weights_in_place_of_some_redo_the_methods_that_read_them(finished):
    mean = finished / "results/smoke/models/mean.npz"
    move_in_older(mean, lambda path: save_weights(path, "mean", {"phi": np.array(0.123)}))
    rules, outputs = planned(finished, stored(finished))
    assert (rules, methods(outputs)) == (GATHER | {"run_method": 1}, {"lb-mean"})


def test_given_weights_count_by_their_content_and_not_their_place(finished):
    given = shutil.copytree(finished / "results/smoke/models", finished / "given")
    config = stored(finished, {"models": "given"})
    assert not methods(planned(finished, config)[1])
    policy = {"bias": np.ones(4), "weight": np.ones((4, 7))}
    move_in_older(given / "policy-k.npz", lambda path: save_weights(path, "policy", policy))
    assert methods(planned(finished, config)[1]) == {"lb-rl"}


@pytest.mark.parametrize(
    ("deleted", "jobs"),
    [
        (run_of("lb-rl"), GATHER | {"run_method": 1}),
        ("models/policy-k.npz", GATHER | {"fit_policy": 1, "run_method": 1, "collect_training": 1}),
        ("traces.parquet", GATHER),
        ("tables/*.tex", {"write_report": 1}),
        ("figures/*", {"write_report": 1}),
    ],
)
def test_a_deleted_file_is_made_again(finished, deleted, jobs):
    min((finished / "results/smoke").glob(deleted), key=lambda file: file.name.startswith(".")).unlink()
    assert planned(finished, stored(finished))[0] == jobs


def test_what_comes_out_as_it_was_costs_nothing_further(finished):
    results, config = finished / "results/smoke", stored(finished)
    before = contents(results, "instances", "starts", "runs")
    (results / INSTANCE).unlink()
    (results / run_of("lb-rl")).unlink()
    rules, _ = listed(snakemake(finished, config, "evaluate"))
    assert (rules["generate"], rules["run_method"]) == (1, 4)
    new = {run_of("lb-rl"), f"{INSTANCE}.origin.json"}  # the earlier release kept no such record
    assert redone(before, contents(results, "instances", "starts", "runs")) == new
    assert not (results / "replaced").exists()


def test_a_result_without_a_receipt_is_not_taken_to_fit_and_is_kept(finished):
    results, run = finished / "results/smoke", run_of("lb-base")
    before = (results / run).read_bytes()
    (results / f"receipts/{run}.json").unlink()
    os.utime(results / run, (4e9, 4e9))  # as from a machine whose clock is ahead
    assert "its settings are unknown" in snakemake(finished, stored(finished), f"results/smoke/{run}")
    assert (results / run).read_bytes() != before
    assert list(contents(results, "replaced").values()) == [before]


def test_at_its_limit_replaced_stops_a_change_and_loses_nothing(finished):
    (kept := finished / "results/smoke/replaced").mkdir()
    with (kept / "large").open("wb") as file:
        file.truncate(MOST_REPLACED_BYTES + 1)  # it takes no room
    done = forked("localbranch", *arguments(finished, stored(finished, {"search": {"grow": 2}})), cwd=ROOT)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("error: results/smoke/replaced holds 1.0 GB")
    assert (kept / "large").exists()
    assert not planned(finished, stored(finished))[0]


OWN_CODE = """
from localbranch.experiment.instances import independent_set

def family(rng, size=10):
    return independent_set.generate(rng, n_nodes=size)

class Fixed:
    def __init__(self, context): ...
    def next_k(self, step): return 7

def nothing_fixed(situation, k):
    return situation.reference.values > 9
"""


def test_own_code_runs_and_an_edit_redoes_what_it_reaches(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setattr(sys, "path", [*sys.path])
    module = write(tmp_path / "edited.py", OWN_CODE)
    race = {"time_limit": 0.2, "datasets": ["own"], "starts": ["none"], "methods": ["free"]}
    config = NO_TRAINING | {
        "datasets": {"own": {"family": "edited:family", "parameters": {"size": 200}, "test": 1}},
        "experiments": only("own", ["fixed"], time_limit=0.2) | {"race": race},
        "starts": {"time_limit": 30},  # so that a busy machine drops no instance
        "methods": {
            "fixed": {"k": "edited:Fixed"},
            "free": {"solver": "auto", "auto": {"neighbourhoods": ["edited:nothing_fixed"]}},
        },
    }

    def edit(old, new):
        times = module.stat()
        write(module, OWN_CODE.replace(old, new))
        os.utime(module, ns=(times.st_atime_ns, times.st_mtime_ns))
        return {
            job.output.split("/")[-3]: fault
            for job, fault in outdated(tmp_path, config, "evaluate").items()
            if fault
        }

    def size(target):
        snakemake(tmp_path, config, target)
        return len(read_model(tmp_path / instance).costs)

    instance = "results/smoke/instances/own/own-test-000.mps.gz"
    assert size("evaluate") == 200
    assert edit("class Fixed:", "# A remark.\nclass Fixed:") == {}
    assert edit("> 9", "> 8") == {"free": "the code of edited:nothing_fixed has changed"}
    assert edit("return 7", "return 8") == {"fixed": "the code of edited:Fixed has changed"}
    assert edit("=size)", "=1+99)") == {"instances": "the code of edited:family has changed"}
    assert size(instance) == 100
