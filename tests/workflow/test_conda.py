"""What `--sdm conda` and Ecole need, as far as shows without them. `make test-conda` runs the real ones."""

import os
import shutil
import subprocess
import sys

import pytest
import yaml

import localbranch
from localbranch import InputError
from localbranch.experiment.instances.ecole_environment import python_with_ecole
from tests.helpers import ROOT, write

RECIPE = ROOT / "envs/ecole.yaml"


def test_the_environments_take_conda_forge_alone_and_the_pinned_versions():
    ecole, stages = (yaml.safe_load(file.read_text()) for file in (RECIPE, ROOT / "envs/localbranch.yaml"))
    assert ecole["channels"] == stages["channels"] == ["conda-forge"]
    pinned = {
        line.partition(";")[0].strip() for line in (ROOT / "envs/requirements.txt").read_text().splitlines()
    }
    assert set(stages["dependencies"][-1]["pip"]) - pinned == set()


def test_a_job_takes_the_package_from_where_it_lies_and_nothing_else(tmp_path):
    """As after `pip install .`, it lies among another Python's packages, which must not hide the job's."""
    package = shutil.copytree(localbranch.__path__[0], tmp_path / "site-packages/localbranch")
    write(package / "experiment/stages/__main__.py", "import yaml, localbranch; print(localbranch.__file__)")
    for folder in (package.parent, package / "experiment/stages", tmp_path):
        write(folder / "yaml.py", "raise SystemExit('a library was hidden')")
    printed = subprocess.check_output(
        [sys.executable, package / "experiment/stages/launch.py"], cwd=tmp_path, text=True
    )
    assert printed.strip() == str(package / "__init__.py")


def test_without_ecole_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(InputError, match="one of micromamba, mamba, conda, and none is on the PATH"):
        python_with_ecole(None, RECIPE)
    with pytest.raises(InputError, match="config key ecole_python: nowhere/python cannot import Ecole"):
        python_with_ecole("nowhere/python", RECIPE)
