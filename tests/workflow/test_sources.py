"""Instances from the user's folder and from MIPLIB."""

import os

import pandas as pd

from localbranch.experiment.instances.families import generate
from localbranch.formats.model import write_model
from localbranch.training.dataset import LabelDataset
from tests.helpers import HIKE_LP, cli, write
from tests.mirror import mirror
from tests.workflow.support import (
    NO_TRAINING,
    arguments,
    contents,
    only,
    planned,
    reproduce,
)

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
        "starts": {"time_limit": 30},  # so that a busy machine drops no instance
        "labels": {"datasets": ["mine"]},
        "experiments": only("mine", ["lb-mean"]),
        "heuristic": {"datasets": []},
    }
    reproduce(folder, config)
    runs = pd.read_parquet(folder / "results/smoke/runs.parquet")
    assert list(zip(runs.instance, runs.best_known, strict=True)) == [(NAMES[2], 1)]
    assert [data.instance for data in LabelDataset(folder / "results/smoke")] == NAMES
    page = (folder / "results/smoke/report.html").read_text()
    assert "c &lt;i&gt;{x}" in page
    assert "<i>" not in page
    assert "d cut.lp: is cut short" in page
    assert not list(tmp_path.rglob("pwned"))
    assert not planned(folder, config)[0]
    config["datasets"]["mine"]["folder"] = (data := data.rename(folder / "moved")).name
    naming_the_folder = {"collect", "collect_instances", "collect_labels", "write_report"}
    assert set(planned(folder, config)[0]) == naming_the_folder
    os.utime(small_cover(data / f"{NAMES[2]}.lp.gz", seed=9), (0, 0))
    rules, _ = planned(folder, config)
    assert (rules["start"], rules["run_method"], rules["fit_mean"]) == (1, 1, 0)


def test_miplib_from_a_mirror_that_lacks_an_instance(tmp_path):
    model = small_cover(tmp_path / "cover.mps").read_text()
    config = NO_TRAINING | {
        "datasets": {"miplib": {"instances": ["here", "gone"]}},
        "starts": {"time_limit": 30},
        "experiments": only("miplib"),
    }
    with mirror(model, {"/here.mps.gz": ["cut", "whole"]}) as (url, _):
        stopped = cli(
            *arguments(tmp_path, config | {"miplib": {"urls": [url]}}, "results/smoke/miplib/gone.json")
        )
        assert stopped.returncode
        assert "instance gone could not be downloaded" in stopped.stdout
        reproduce(tmp_path, config | {"miplib": {"urls": [url], "missing": "skip"}}, "evaluate")
    assert list(pd.read_parquet(tmp_path / "results/smoke/runs.parquet").instance) == ["here"]
    assert (
        "gone.mps.gz: HTTP Error 404" in pd.read_parquet(tmp_path / "results/smoke/dropped.parquet").error[0]
    )
    # How an instance is fetched is no reason to solve it again.
    assert not planned(tmp_path, config | {"miplib": {"timeout": 5}}, "evaluate")[0]
    os.utime(small_cover(tmp_path / "cache/miplib/here.mps.gz", seed=9), (0, 0))
    assert planned(tmp_path, config, "evaluate")[0] == {"start": 1, "run_method": 1, "collect": 1}


def test_a_local_folder_stands_in_for_miplib(tmp_path):
    (tmp_path / "local").mkdir()
    small_cover(tmp_path / "local/here.lp")
    config = NO_TRAINING | {
        "datasets": {"miplib": {"instances": ["here", "gone"]}},
        "starts": {"time_limit": 30},
        "experiments": only("miplib"),
    }
    with mirror("", {}) as (url, requests):
        done = reproduce(
            tmp_path, config | {"miplib": {"folder": "local", "missing": "skip", "urls": [url]}}, "instances"
        )
    assert "instance gone is not in local" in done.stdout
    assert pd.read_parquet(tmp_path / "results/smoke/starts/miplib/first/here.parquet").objective[0] > 0
    assert not requests
    config["miplib"] = {"folder": (tmp_path / "local").rename(tmp_path / "moved").name, "missing": "skip"}
    before = contents(tmp_path / "results/smoke", "starts")
    assert "the instance's file has moved" in reproduce(tmp_path, config, "instances").stderr
    assert contents(tmp_path / "results/smoke", "starts") == before
