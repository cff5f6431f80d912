"""What becomes of the file that `output` names, and of a run that can no longer write it."""

import json
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import localbranch
from tests.helpers import COMMAND, HIKE_LP, cli, wait_for, write

BEST = "tent 1\nstove 1\nwater 3\n"
NO_ROOM_LP = HIKE_LP.replace("<= 9", "<= -1")
UNBOUNDED_LP = HIKE_LP.replace("+ water <=", "<=").replace("water <= 3", "water >= 0")


def test_a_run_that_stops_early_keeps_a_better_solution(hike_file, tmp_path):
    output = write(tmp_path / "best.sol", BEST)
    result = localbranch.solve(hike_file, output=output, start={"chair": 1}, on_solution=lambda _: True)
    assert (result.objective, output.read_text()) == (11, BEST)
    assert f"{output} is kept, as it holds a better solution, of 23.5" in result.notes


@pytest.mark.parametrize("before", ["chair 1\n", "tent 1\nchair 1\n", "sofa 1\n", "\0\1 no solution", ""])
def test_an_answer_replaces_a_worse_solution_or_another_models(hike_file, tmp_path, before):
    output = write(tmp_path / "best.sol", before)
    assert localbranch.solve(hike_file, output=output).notes == []
    assert output.read_text().startswith("=obj= 23.5\n")
    assert list(tmp_path.iterdir()) == [output]


@pytest.mark.parametrize("text", [NO_ROOM_LP, UNBOUNDED_LP])
def test_without_an_answer_another_models_file_is_moved_aside(tmp_path, text):
    model, output = write(tmp_path / "model.lp", text), tmp_path / "best.sol"
    for before, name in (("sofa 1\n", "best.sol.old"), ("desk 1\n", "best.sol.old1")):
        result = localbranch.solve(model, output=write(output, before))
        assert (result.objective, output.exists(), (tmp_path / name).read_text()) == (None, False, before)
        assert f"is now {tmp_path / name}" in " ".join(result.notes)


def test_a_library_call_outlives_its_folder(hike_file, tmp_path, caplog):
    (folder := tmp_path / "out").mkdir()
    result = localbranch.solve(
        hike_file,
        output=folder / "best.sol",
        start={"chair": 1},
        on_solution=lambda _: shutil.rmtree(folder, ignore_errors=True),
    )
    assert (result.status, result.objective) == ("optimal", 23.5)
    assert "the search goes on" in caplog.text


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_costs_no_answer(hike_file, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    done = cli("solve", hike_file, "--output", "/dev/full", "--json")
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, 23.5)
    assert "No space left" in done.stderr
    (rescued,) = tmp_path.glob("*/full")
    assert rescued.read_text().startswith("=obj= 23.5\n")


def test_the_command_delivers_its_answer_when_the_folder_goes_away(hard_file, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    (folder := tmp_path / "out").mkdir()
    files = [f"--{key}={folder / name}" for key, name in (("output", "best.sol"), ("trace", "t.csv"))]
    command = [*COMMAND, "solve", hard_file, "--time-limit=600", "--json", *files]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        wait_for((folder / "best.sol").exists)
        folder.rename(tmp_path / "gone")
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate()
    assert process.returncode == 0
    assert f"warning: {folder / 't.csv'} could not be written" in errors
    (rescued,) = tmp_path.glob("localbranch-*/best.sol")
    assert float(rescued.read_text().split()[1]) == json.loads(out)["objective"]
