import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from localbranch.experiment.instances.origins import content_digest, write_instance
from localbranch.experiment.plan.plan import Plan
from localbranch.formats.model import read_model, write_model
from tests.experiment.stages.support import made
from tests.helpers import HIKE_LP, HIKE_MPS, write


def digest(file):
    return content_digest(read_model(file), file)


def test_content_is_the_model_and_not_its_file(tmp_path, hike, hike_file):
    write_model(hike, tmp_path / "packed.mps.gz")
    reordered = HIKE_LP.replace("9 tent + 5 stove", "5 stove + 9 tent")
    assert {digest(tmp_path / "packed.mps.gz"), digest(write(tmp_path / "a.lp", reordered))} == {
        digest(hike_file)
    }
    others = [
        HIKE_MPS,
        *(
            HIKE_LP.replace(old, new)
            for old, new in [
                ("9 tent", "9.000001 tent"),
                ("2 stove", "3 stove"),
                ("<= 9", "<= 8"),
                ("<= 3", "<= 4"),
                ("+ 5\n", "\n"),
                ("stove chair", "stove"),
            ]
        ),
    ]
    found = {digest(write(tmp_path / "b", text)) for text in others}
    assert len(found | {digest(hike_file), content_digest(replace(hike, lower=-np.ones(4)), hike_file)}) == 9


def test_each_instance_says_how_to_make_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own").mkdir()
    write_instance(Path("own/made.lp"), "mis", 7, {"n_nodes": "20"})
    write(Path("own/typed.lp"), HIKE_LP)
    write(Path("own/wrong.lp"), "no model")
    datasets = {"mis": {"vary": {"n_nodes": [20, 90]}, "test": 3}, "own": {"folder": "own"}}
    experiments = {"short": {"datasets": list(datasets), "methods": ["lb-base"]}, "long": None}
    job = Plan(
        {"datasets": datasets, "experiments": experiments, "heuristic": {"datasets": []}}
    ).collect_instances()
    made(job)
    Path("results/quick/instances/mis/mis-test-001.mps.gz.origin.json").unlink()  # as in an earlier release
    write(Path("results/quick/instances/mis/mis-test-002.mps.gz"), HIKE_LP)
    new, earlier, replaced, own, typed, wrong = made(job)
    for row in (new, earlier, own):
        write_instance(
            again := Path("again.mps"), row["generator"], row["seed"], json.loads(row["parameters"])
        )
        assert digest(again) == row["content"] == digest(Path("results/quick", row["file"]))
    assert f"NumPy {np.__version__}" in new["generator_version"]
    assert (new["seed"], json.loads(new["parameters"])["affinity"], earlier["generator_version"]) == (
        2_000_000,
        4,
        None,
    )
    assert (replaced["generator"], typed["generator"], replaced["content"]) == (None, None, typed["content"])
    assert "is not an MPS, LP or CIP model" in wrong["error"]
