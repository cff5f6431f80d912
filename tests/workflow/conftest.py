import compileall
import fcntl
import os
import shutil

import pytest

from tests.helpers import ROOT
from tests.workflow.support import reproduce, stored, unpacked


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """Where Python is told to write no bytecode, each of some hundred jobs would compile the package."""
    compileall.compile_dir(ROOT / "src", quiet=1)


def made_once(tmp_path_factory, name, make):
    """One folder for all of pytest-xdist's workers. Tests must leave it as it is."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = base / name / "a folder"
    with (base / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "printed.txt").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            done = make(folder)
            assert done.returncode == 0, done.stderr[-5000:]
            (folder / "warned.txt").write_text(done.stderr)
            (folder / "printed.txt").write_text(done.stdout)
    return folder


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """A working folder in which the smoke preset has run. It is for reading, and for dry runs."""
    return made_once(tmp_path_factory, "smoke", lambda folder: reproduce(folder, {}))


@pytest.fixture
def recorded(smoke, tmp_path):
    """A copy of that to change, with Snakemake's records."""
    return shutil.copytree(smoke, tmp_path / "copy", ignore=shutil.ignore_patterns("localbranch", "mine-*"))


@pytest.fixture(scope="session")
def upgraded(tmp_path_factory):
    """A small experiment with receipts of format 1, after this release has gone on with it."""
    return made_once(
        tmp_path_factory, "upgraded", lambda folder: reproduce(unpacked("receipts-1", folder), stored(folder))
    )


@pytest.fixture
def finished(upgraded, tmp_path):
    """A copy of that to change, with the files' times but without Snakemake's records."""
    return shutil.copytree(
        upgraded, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake", "progress", "replaced")
    )
