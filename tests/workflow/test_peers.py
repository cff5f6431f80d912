import pandas as pd
import yaml

from localbranch.experiment.plan.config import merged, preset_file, read_config
from localbranch.experiment.plan.plan import Plan
from localbranch.networks.weights import load_weights
from tests.experiment.stages.support import made
from tests.helpers import write
from tests.workflow.forked import forked


def test_the_peers_preset_on_one_small_instance(tmp_path):
    methods = ["auto", "lb-srmrl", "highs", "scip"]
    config = {
        "datasets": {"gisp": {"parameters": {"min_nodes": 12, "max_nodes": 12}, "test": 1}},
        "experiments": dict.fromkeys(read_config(preset_file("peers"))["experiments"])
        | {"peers": {"time_limit": 60, "datasets": ["gisp"], "methods": methods}},  # each ends at its proof
    }
    file = write(tmp_path / "small.yaml", yaml.safe_dump(config))
    done = forked("localbranch", "reproduce", "--preset", "peers", "--configfile", file, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    runs = pd.read_parquet(tmp_path / "results/peers/runs.parquet")
    assert list(zip(runs.method, runs.peer, strict=True)) == list(zip(methods, [0, 0, 1, 1], strict=True))
    assert runs.objective.notna().all()
    assert runs.objective.round(6).nunique() == 1
    assert "Report: results/peers/report.html" in done.stdout


def test_policies_are_trained_on_runs_of_auto_and_then_size_its_sub_milps(tmp_path, monkeypatch):
    policy = {"dataset": "mis", "time_limit": 1.5, "updates": 1, "episodes_per_update": 2}
    config = {
        "datasets": {"mis": {"parameters": {"n_nodes": 600}, "train": 1, "validation": 1, "test": 1}},
        "auto": {"helpers": ["tree"], "shift": False, "first_k": 5},  # leaves much for small steps to gain
        "policies": {"k": policy, "t": policy},
        "experiments": {
            "validation": None,
            "ablation": {"time_limit": 1, "datasets": ["mis"], "methods": ["auto", "trained-sizes"]},
        },
    }
    monkeypatch.chdir(tmp_path)
    plan = Plan(merged(read_config(preset_file("ablation")), config))
    (run,) = made(plan.run_method("ablation", "mis", "none", "trained-sizes", "0", "test-000"))
    assert "error" not in run
    for role in "kt":
        weights, header = load_weights(tmp_path / f"results/ablation/models/policy-{role}.npz", "policy")
        rewarded = header["curve"][1]["training"] != 0  # not if `tree` is first, which the clock decides
        assert weights["weight"].any() == rewarded
        assert header["auto"]["helpers"] == ["tree"]
        assert (header["clock"], header["clock_factor"] > 0) == ("wall", True)
