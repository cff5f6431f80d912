"""Instances from the user's folder, from MIPLIB, from Ecole, and from the user's own code."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from localbranch.instances.families import generate
from localbranch.milp.files.model import read_model, write_model
from tests.helpers import HIKE_LP, cli, write
from tests.mirror import mirror
from tests.workflow.support import NO_TRAINING, arguments, only, reproduce, scheduled

NAMES = ["a b", "b 'single' \"double\"", "c <i>{x} $(touch pwned) `touch pwned`; *"]


def small_cover(path, seed=0):
    write_model(generate("sc", seed, {"n_rows": 400, "n_cols": 200}), path)
    return path


def test_training_and_evaluating_on_files_with_awkward_names(tmp_path):
    folder = tmp_path / "my work"
    data = folder / "my <data>"
    data.mkdir(parents=True)
    for seed, name in enumerate(NAMES):
        small_cover(data / f"{name}.lp.gz", seed)
    write(data / "d cut.lp", HIKE_LP[:-30])
    write(data / "best known.solu", f"=best= {NAMES[2]} 1\n")
    config = {
        "datasets": {"mine": {"folder": "my <data>", "train": 1, "validation": 1}},
        "labels": {"datasets": ["mine"]},
        "experiments": only("mine", ["lb-base", "lb-sr"]),
        "heuristic": {"datasets": []},
    }
    reproduce(folder, config)
    runs = pd.read_parquet(folder / "results/smoke/runs.parquet")
    assert list(zip(runs.instance, runs.best_known, strict=True)) == [(NAMES[2], 1)] * 2
    page = (folder / "results/smoke/report.html").read_text()
    assert "c &lt;i&gt;{x}" in page
    assert "<i>" not in page
    assert "d cut.lp: is cut short" in page
    assert not list(tmp_path.rglob("pwned"))
    assert scheduled(folder, config) == ({}, [])
    small_cover(data / f"{NAMES[2]}.lp.gz", seed=9)
    rules, _ = scheduled(folder, config)
    assert (rules["start"], rules["run_method"], rules["fit_gnn"]) == (1, 2, 0)


def test_miplib_from_a_mirror_that_lacks_an_instance(tmp_path):
    model = small_cover(tmp_path / "cover.mps").read_text()
    config = NO_TRAINING | {
        "datasets": {"miplib": {"instances": ["here", "gone"]}},
        "experiments": only("miplib"),
    }
    with mirror(model, {"/here.mps.gz": ["cut", "whole"]}) as (url, _):
        stopped = cli(*arguments(tmp_path, config | {"miplib": {"urls": [url]}}))
        assert stopped.returncode
        assert "instance gone could not be downloaded" in stopped.stdout
        reproduce(tmp_path, config | {"miplib": {"urls": [url], "missing": "skip"}})
    assert list(pd.read_parquet(tmp_path / "results/smoke/runs.parquet").instance) == ["here"]
    assert "gone.mps.gz: HTTP Error 404" in (tmp_path / "results/smoke/report.html").read_text()
    # How an instance is fetched is no reason to solve it again.
    rules, _ = scheduled(tmp_path, config | {"miplib": {"urls": [url], "missing": "skip", "timeout": 5}})
    assert set(rules) == {"write_report", "all"}


def test_a_local_folder_stands_in_for_miplib(tmp_path):
    (tmp_path / "local").mkdir()
    small_cover(tmp_path / "local/here.lp")
    config = NO_TRAINING | {
        "datasets": {"miplib": {"instances": ["here", "gone"]}},
        "experiments": only("miplib"),
    }
    with mirror("", {}) as (url, requests):
        done = reproduce(
            tmp_path, config | {"miplib": {"folder": "local", "missing": "skip", "urls": [url]}}, "instances"
        )
    assert "instance gone is not in local" in done.stdout
    assert pd.read_parquet(tmp_path / "results/smoke/starts/miplib/first/here.parquet").objective[0] > 0
    assert not requests


def test_a_family_and_a_rule_of_ones_own(tmp_path):
    code = """
from localbranch.instances import independent_set

def family(rng, size=10):
    return independent_set.generate(rng, n_nodes=size)

class Sevens:
    def __init__(self, context): ...
    def next_k(self, step): return 7
"""
    write(tmp_path / "mine.py", code)
    config = NO_TRAINING | {
        "experiments": only("own", ["sevens"], time_limit=1),
        "methods": {"sevens": {"k": "mine:Sevens"}},
    }
    reproduce(
        tmp_path,
        config | {"datasets": {"own": {"family": "mine:family", "parameters": {"size": 200}, "test": 1}}},
        "evaluate",
    )
    assert list(pd.read_parquet(tmp_path / "results/smoke/iterations.parquet").k[:2]) == [20, 7]


ECOLE_PYTHON = os.environ.get("ECOLE_PYTHON", sys.executable)
INSTANCE = "results/smoke/instances/sc/sc-test-000.mps.gz"


def test_without_ecole_it_says_how_to_install_it(tmp_path):
    bare = write(tmp_path / "bare python", f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    bare.chmod(0o755)
    done = cli(*arguments(tmp_path, {"generator": "ecole", "ecole_python": str(bare)}, INSTANCE))
    assert done.returncode
    assert "conda create --name ecole" in done.stdout


@pytest.mark.skipif(
    subprocess.run([ECOLE_PYTHON, "-c", "import ecole"], capture_output=True).returncode != 0,
    reason="Ecole is not installed; set ECOLE_PYTHON to a Python that has it",
)
def test_ecoles_own_generator(tmp_path):
    config = {"generator": "ecole", "ecole_python": ECOLE_PYTHON}
    reproduce(tmp_path, config, INSTANCE)
    first = (tmp_path / INSTANCE).read_bytes()
    assert read_model(tmp_path / INSTANCE).matrix.shape == (400, 200)
    reproduce(tmp_path, config, INSTANCE, "--force")
    assert (tmp_path / INSTANCE).read_bytes() == first
