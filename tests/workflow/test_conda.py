"""`--sdm conda`, against a stand-in for conda whose environments hold only what their files list."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import localbranch
from localbranch.storage import stamp
from tests.helpers import ROOT, write
from tests.workflow.support import STAND_INS, run_of, snakemake, stored

EVERY_STAGE = """
import pkgutil, sys
sys.path.append(sys.argv[1])
import localbranch.stages
for module in pkgutil.walk_packages(localbranch.stages.__path__, "localbranch.stages."):
    __import__(module.name)
import psutil
"""


@pytest.fixture
def environment(tmp_path):
    base = tmp_path / "stand-in"
    (base / "bin").mkdir(parents=True)
    script = f'#!/bin/sh\nexec "{sys.executable}" "{STAND_INS}/conda.py" "{base}" "$@"\n'
    write(base / "bin/conda", script).chmod(0o755)
    write(base / "bin/activate", 'export PATH="$1/bin:$PATH"\n')
    return os.environ | {"PATH": f"{base}/bin:{os.environ['PATH']}"}


def test_jobs_run_on_their_environment_alone(finished, environment):
    """The package lies among others, as after `pip install .`, and the stages must see none of those."""
    site = finished / "site-packages"
    shutil.copytree(
        localbranch.__path__[0], site / "localbranch", ignore=shutil.ignore_patterns("__pycache__")
    )
    (site / "localbranch/_workflow").symlink_to(ROOT)
    write(site / "matplotlib.py", "raise SystemExit('a package of the host hid that of the environment')")
    environment["PYTHONPATH"] = str(site)

    results, config = finished / "results/smoke", stored(finished)
    (results / run_of("lb-srm")).unlink()
    printed = snakemake(finished, config, "--sdm", "conda", env=environment)
    assert printed.count("Activating conda environment") == 3  # the run, the gathering and the report
    runs = pd.read_parquet(results / "runs.parquet").set_index("method")
    assert runs.localbranch_version["lb-srm"] == stamp()["localbranch"]

    (python,) = finished.glob(".snakemake/conda/*/bin/python")
    assert subprocess.run([python, "-I", "-c", "import snakemake"], capture_output=True).returncode
    subprocess.run([python, "-I", "-c", EVERY_STAGE, site], check=True)


def test_ecole_gets_an_environment_of_its_own(tmp_path, environment):
    instance = "results/smoke/instances/sc/sc-test-000.mps.gz"
    snakemake(tmp_path, {"generator": "ecole"}, instance, "--sdm", "conda", env=environment)
    assert (tmp_path / instance).exists()
