"""Results follow the content of what they were made from, whatever the files' times."""

import os
import shutil
import sys
import time

import numpy as np
import pandas as pd
import pytest

from localbranch.instances.families import generate
from localbranch.milp.files.model import write_model
from localbranch.models.weights import save_weights
from tests.helpers import write
from tests.workflow.support import (
    NO_TRAINING,
    contents,
    listed,
    methods,
    only,
    outdated,
    planned,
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


def test_new_times_and_a_new_name_redo_nothing(finished):
    config = stored(finished)
    for age, part in enumerate(["instances", "starts", "probes", "labels", "models", "runs"]):
        for file in (finished / "results/smoke" / part).rglob("*"):
            os.utime(file, (time.time() + 100 - age,) * 2)  # each is newer than what was made from it
    assert "Nothing to be done" in snakemake(finished, config, "--dry-run")
    (finished / "results/smoke").rename(finished / "results/moved")
    assert planned(finished, config | {"name": "moved"})[0] == {"write_report": 1}


def test_an_older_instance_in_place_of_one_redoes_its_start_and_runs(finished):
    results = finished / "results/smoke"
    cover = generate("sc", 9, {"n_rows": 400, "n_cols": 200, "max_coef": 3})
    move_in_older(results / INSTANCE, lambda path: write_model(cover, path))
    rules, _ = planned(finished, stored(finished))
    assert (rules["start"], rules["probe"], rules["run_method"]) == (1, 1, 4)
    assert not rules.keys() & {"generate", "fit_gnn", "fit_policy"}

    before = pd.read_parquet(results / "runs.parquet")
    config = stored(finished, {"methods": {"new": {"k": "untrained"}}})
    config["experiments"]["short"]["methods"] = ["lb-base", "new"]
    assert f"{INSTANCE} has changed" in snakemake(finished, config, "evaluate")
    runs = pd.read_parquet(results / "runs.parquet")
    assert list(runs.method) == ["lb-base", "new"]
    assert runs.objective.max() < before.objective.min()  # its costs are much lower
    assert pd.read_parquet(next(results.glob("replaced/*/runs.parquet"))).equals(before)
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
    ("deleted", "redone"),
    [
        (run_of("lb-rl"), GATHER | {"run_method": 1}),
        ("models/policy-k.npz", GATHER | {"fit_policy": 1, "run_method": 1, "collect_training": 1}),
        ("traces.parquet", GATHER),
        ("tables/*.tex", {"write_report": 1}),
        ("figures/*", {"write_report": 1}),
    ],
)
def test_a_deleted_file_is_made_again(finished, deleted, redone):
    min((finished / "results/smoke").glob(deleted), key=lambda file: file.name.startswith(".")).unlink()
    assert planned(finished, stored(finished))[0] == redone


def test_what_comes_out_as_it_was_costs_nothing_further(finished):
    results, config = finished / "results/smoke", stored(finished)
    before = contents(results, "instances", "starts", "runs")
    (results / INSTANCE).unlink()
    (results / run_of("lb-rl")).unlink()
    rules, _ = listed(snakemake(finished, config, "evaluate"))
    assert (rules["generate"], rules["run_method"]) == (1, 4)
    after = contents(results, "instances", "starts", "runs")
    assert {name for name in before if before[name] != after[name]} == {run_of("lb-rl")}
    assert not list(results.glob("replaced/*/runs/*"))


def test_forcing_redoes_a_job_and_outdates_what_was_not_asked_for(finished):
    target = f"results/smoke/{run_of('lb-base')}"
    before = (finished / target).read_bytes()
    snakemake(finished, stored(finished), target, "--forcerun", "start")
    assert (finished / target).read_bytes() != before
    assert methods(planned(finished, stored(finished))[1]) == {"lb-mean", "lb-srm", "lb-rl"}


def test_touch_takes_results_as_they_are(finished):
    config = stored(finished, {"search": {"grow": 2}})
    assert planned(finished, config)[0]["run_method"] == 4
    before = contents(finished / "results/smoke", "runs")
    snakemake(finished, config, "--touch")
    assert not planned(finished, config)[0]
    assert contents(finished / "results/smoke", "runs") == before


OWN_CODE = """
from localbranch.instances import independent_set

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
        "experiments": only("own", ["fixed"], time_limit=0.5) | {"race": race},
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

    def second_k():
        snakemake(tmp_path, config, "evaluate")
        return pd.read_parquet(tmp_path / "results/smoke/iterations.parquet").k[1]

    assert second_k() == 7
    assert edit("class Fixed:", "# A remark.\nclass Fixed:") == {}
    assert edit("n_nodes=size", "n_nodes=size + 1") == {"instances": "the code of edited:family has changed"}
    assert edit("> 9", "> 8") == {"free": "the code of edited:nothing_fixed has changed"}
    assert edit("return 7", "return 8") == {"fixed": "the code of edited:Fixed has changed"}
    assert second_k() == 8
