"""The tutorials, followed as they are written. `make test-docs` runs this."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

from tests.helpers import ROOT


def follow(page, folder):
    """Save each block that names a file, and run each command but the install. Yields what each printed."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M):
        first = block.partition("\n")[0]
        if kind != "console":
            (folder / first.removeprefix("# ")).write_text(block)
        elif not first.startswith("$ pip install"):
            both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            done = subprocess.run(first[2:], shell=True, cwd=folder, env=environment, timeout=1800, **both)
            print(first, done.stdout, sep="\n")
            assert done.returncode == 0
            yield done.stdout, block.partition("\n")[2]


def test_the_planners(tmp_path):
    (monday, _), (thursday, shown), (week, _) = follow("tutorial-planner.md", tmp_path)
    assert re.search(r"^status +(feasible|optimal)$", monday, re.M)
    assert 2.5e6 < float(monday.rpartition("cost:")[2]) < 1e7
    assert thursday == shown
    assert len(week.splitlines()) == 8
    assert (tmp_path / "plans/experience.npz").exists()


def test_the_researchers(tmp_path):
    def runs():
        return {file: file.read_bytes() for file in (tmp_path / "results/mine/runs").rglob("*.parquet")}

    steps = follow("tutorial-researcher.md", tmp_path)
    assert "both help" in next(steps)[0]
    before = runs()
    assert "lb-srmrl" in next(steps)[0]
    planned, shown = (dict(re.findall(r"^(\w+) +(\d+)$", each, re.M)) for each in next(steps))
    assert planned == shown
    assert (planned["run_method"], planned.keys() & {"probe", "fit_policy"}) == ("2", set())
    assert "lb-doubling / lb-base" in next(steps)[0]
    assert before.items() < runs().items()
    solves = pd.read_parquet(tmp_path / "results/mine/iterations.parquet")
    own = solves[solves.run_id.str.contains("lb-doubling")]
    doubled = (2 * own.k).where(own.outcome.isin(["optimal", "infeasible"]), 20).shift()
    later = own.iteration > 0
    assert later.any()
    assert list(own.k[later]) == list(doubled[later])
