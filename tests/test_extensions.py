"""The user's own modules are found, and nothing else is imported from a folder of data."""

import os
import subprocess
import sys

import pytest

from localbranch import InputError
from localbranch.extensions import OWN_MODULES, keep_data_off_the_path, keywords_for, lookup
from tests.helpers import cli, write

TRAP = "raise SystemExit('a file among the data was run')"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    return tmp_path


def test_a_module_in_the_working_directory_imports_its_neighbours_and_hides_no_library(folder):
    write(folder / "own_rule.py", "import colorsys\ndef rule():\n import own_helper\n return own_helper.K")
    write(folder / "own_helper.py", "K = 7")
    write(folder / "colorsys.py", TRAP)
    assert lookup("rule", "own_rule:rule", {})() == 7
    with pytest.raises(InputError, match="called colorsys too, so rename yours"):
        lookup("rule", "colorsys:rule", {})


def test_the_working_directory_stays_off_the_path_unless_it_has_the_module(folder):
    assert lookup("rule", "math:pi", {}) > 3
    with pytest.raises(InputError, match="No module named 'nowhere'"):
        lookup("rule", "nowhere:rule", {})
    assert str(folder) not in sys.path


def test_a_job_of_train_looks_where_the_user_was(folder, monkeypatch):
    (folder / "home").mkdir()
    write(folder / "home/own_choice.py", "K = 7")
    write(folder / "own_choice.py", TRAP)
    monkeypatch.setenv(OWN_MODULES, str(folder / "home"))
    assert lookup("rule", "own_choice:K", {}) == 7


@pytest.mark.parametrize("pythonpath", ["", ".", ":/nowhere"])
def test_a_python_that_starts_among_the_data_imports_none_of_it(folder, monkeypatch, pythonpath):
    (folder / "data").mkdir()
    write(folder / "data/random.py", TRAP)
    monkeypatch.setattr(os, "environ", os.environ | {"PYTHONPATH": pythonpath})
    keep_data_off_the_path()
    subprocess.run([sys.executable, "-m", "tempfile"], cwd="data", env=os.environ, check=True)


def test_the_command_runs_among_data(folder):
    write(folder / "random.py", TRAP)
    write(folder / "typer.py", TRAP)
    assert cli("generate", "sc", "--seed", 0, "--output", "a.lp", "n_rows=50", cwd=folder).returncode == 0


@pytest.mark.parametrize("preamble", ["", "from __future__ import annotations"])
@pytest.mark.parametrize(
    ("annotation", "expected"),
    [
        ("str", "007"),
        ("str | None", "007"),
        ("Optional[str]", "007"),
        ("typing.Union[list[int], str]", "007"),
        ("Annotated[str, 'a tag']", "007"),
        ("float | None", 7.0),
        ("Optional[float]", 7.0),
        ("dict[float, list[str]] | int", 7),
    ],
)
def test_a_parameter_takes_its_type_however_that_is_spelled(preamble, annotation, expected):
    imports, module = "import typing; from typing import Annotated, Optional", {}
    exec(f"{preamble}\n{imports}\ndef rule(value: {annotation} = None): ...", module)
    value = keywords_for("rule", module["rule"], [], {"value": "007"})["value"]
    assert (value, type(value)) == (expected, type(expected))


def test_an_annotation_may_name_what_only_a_type_checker_imports():
    preamble, module = "" if sys.version_info >= (3, 14) else "from __future__ import annotations", {}
    exec(f"{preamble}\ndef rule(context: Context, tag: str | None = None): ...", module)
    assert keywords_for("rule", module["rule"], ["context"], {"tag": "007"}) == {"tag": "007"}
