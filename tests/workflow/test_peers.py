import pandas as pd
import yaml

from tests.helpers import cli, write


def test_the_peers_preset_on_one_small_instance(tmp_path):
    methods = ["auto", "lb-srmrl", "highs", "scip"]
    config = {
        "datasets": {"gisp": {"parameters": {"min_nodes": 150, "max_nodes": 150}, "test": 1}},
        "experiments": {
            "threads": None,
            "peers": {"time_limit": 1, "datasets": ["gisp"], "methods": methods},
        },
    }
    file = write(tmp_path / "small.yaml", yaml.safe_dump(config))
    done = cli("reproduce", "--preset", "peers", "--configfile", file, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    runs = pd.read_parquet(tmp_path / "results/peers/runs.parquet")
    assert list(zip(runs.method, runs.peer, strict=True)) == list(zip(methods, [0, 0, 1, 1], strict=True))
    assert runs.objective.notna().all()
    assert "From no start" in done.stdout + done.stderr
