import os
import signal
import subprocess
import sys
import time

import pytest

from localbranch.errors import SolverError
from localbranch.experiment.stages.freshness.receipts import Recipe
from localbranch.experiment.stages.running import isolation
from localbranch.experiment.stages.running.isolation import run_tasks
from localbranch.experiment.stages.running.progress import Progress, saved_progress
from tests.helpers import wait_for, write


def test_a_line_cut_short_costs_only_itself(tmp_path):
    Progress(tmp_path)["a"] = 1
    with (tmp_path / "journal.jsonl").open("a") as file:
        file.write('\n["b", {"secon')
    Progress(tmp_path)["c"] = 3
    assert [key in Progress(tmp_path) for key in "abc"] == [True, False, True]


def test_progress_is_reused_only_with_the_same_settings_inputs_and_revision(tmp_path):
    home, source = tmp_path / "progress", write(tmp_path / "input", "one")

    def interrupted_job(settings, rule="probe"):
        try:
            with saved_progress(home, Recipe.of(rule, settings, {"files": [source]})) as progress:
                resumed, progress["piece"] = "piece" in progress, 1
                raise KeyboardInterrupt
        except KeyboardInterrupt:
            return resumed

    assert [interrupted_job({"alpha": alpha}) for alpha in (1, 1, 2)] == [False, True, False]
    write(source, "two")
    assert not interrupted_job({"alpha": 1})
    assert [interrupted_job({"auto": {}}, rule) for rule in ("probe", "probe", "run_method")] == [
        False,
        True,
        False,
    ]
    with saved_progress(home, Recipe.of("probe", {}, {})):
        pass
    assert not home.exists()


def test_a_solvers_failure_is_a_record_and_the_rest_goes_on(tmp_path):
    def give_up():
        raise SolverError("SCIP: error in LP solver!")

    records = run_tasks({"a": give_up, "b": lambda: {"value": 1}}, Progress(tmp_path), seconds=60)
    assert records == [{"error": "SCIP: error in LP solver!"}, {"value": 1}]


@pytest.mark.parametrize("task", [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGKILL)])
def test_a_bug_or_a_kill_fails_the_job_and_is_not_saved(tmp_path, task):
    with pytest.raises(RuntimeError, match="the process for a"):
        run_tasks({"a": task}, Progress(tmp_path), seconds=60)
    assert "a" not in Progress(tmp_path)


def test_a_hung_solver_is_ended(tmp_path):
    assert "hung" in run_tasks({"a": lambda: time.sleep(600)}, Progress(tmp_path), seconds=-100)[0]["error"]


def spin(seconds):
    until = time.process_time() + seconds
    while time.process_time() < until:
        pass


@pytest.mark.parametrize(
    ("task", "hung"),
    [
        (lambda factor: spin(2.5) or {}, False),
        (lambda factor: spin(600), True),
        (lambda factor: time.sleep(600), True),
    ],
    ids=["slow", "spinning", "asleep"],
)
def test_on_the_reference_clock_a_slow_processor_is_not_a_hang(tmp_path, monkeypatch, task, hung):
    monkeypatch.setattr(isolation, "current_speed", lambda seconds: 2.0 if hung else 0.35)
    monkeypatch.setattr(isolation, "_GRACE", 1.2)
    (record,) = run_tasks({"a": task}, Progress(tmp_path), seconds=0, clock="reference")
    assert "hung" in record["error"] if hung else record == {"clock_factor": 0.35}


def test_a_stage_limits_its_threads_before_numpy_loads():
    code = "import sys, localbranch.experiment.stages.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_workers_run_side_by_side(tmp_path):
    def meet(mine, other):
        return lambda: {"met": bool(write(tmp_path / mine, "") and wait_for((tmp_path / other).exists, 30))}

    assert (
        run_tasks({"a": meet("a", "b"), "b": meet("b", "a")}, Progress(tmp_path), 60, workers=2)
        == [{"met": True}] * 2
    )
