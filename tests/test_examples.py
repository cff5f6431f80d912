import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.experiment.instances.families import generate
from localbranch.solvers.clock import Clock
from tests.helpers import ROOT, scip_optimum
from tests.workflow.forked import forked


def test_the_workflow_runs_them_as_their_config_says(tmp_path):
    folder = shutil.copytree(
        ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("results")
    )
    shorter = ["datasets.knapsacks.test=1", "experiments.long.time_limit=0.5", "clock=reference"]
    done = forked(
        "localbranch",
        "reproduce",
        "evaluate",
        "--configfile",
        "extensions.yaml",
        "--config",
        *shorter,
        cwd=folder,
    )
    assert done.returncode == 0, done.stderr
    runs = pd.read_parquet(folder / "results/extensions/runs.parquet").set_index("method")
    assert set(runs.index) == {"lb-base", "lb-own", "auto", "auto-window"}
    assert runs.phi0["lb-own"] == 0.5
    steps = pd.read_parquet(folder / "results/extensions/iterations.parquet")
    own = steps[steps.run_id == runs.run_id["lb-own"]]
    assert len(own) > 1
    assert np.diff(np.log(own.t)) == pytest.approx(np.log(1.1))


def test_the_neighbourhood_alone_reaches_the_optimum(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, str(ROOT / "examples")])
    problem, found = generate("own_family:knapsacks", 0, {"n_items": 14, "n_rows": 2}), []
    settings = AutoSettings(neighbourhoods=("own_neighbourhood:window",), helpers=(), shift=False)
    status = run_auto(problem, problem.solution(np.zeros(14)), Clock(600), settings, found.append)
    assert (status, found[-1].objective) == ("optimal", pytest.approx(scip_optimum(problem)))
