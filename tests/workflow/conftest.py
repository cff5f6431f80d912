import pytest

from tests.helpers import cli


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """A working folder in which the smoke preset has run."""
    folder = tmp_path_factory.mktemp("workflow") / "a folder"
    done = cli("reproduce", "--preset", "smoke", "--directory", folder, "--cores", 2)
    assert done.returncode == 0, done.stderr[-5000:]
    (folder / "printed.txt").write_text(done.stdout)
    return folder
