import os
import subprocess
import sys

import numpy as np
import psutil
import pytest

import localbranch
from localbranch.auto import prover
from localbranch.auto.processes import hosting
from localbranch.auto.processes.hosting import hosted
from localbranch.auto.processes.job import Job
from localbranch.errors import SolverError
from localbranch.formats.model import write_model
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from tests import tasks
from tests.helpers import HIKE_LP, ROOT, random_milp, scip_optimum, wait_for, write


def apart(task, problem, send=print, clock=None, hint=None):
    return hosted(task, problem, clock or Clock(600), lambda: hint, send)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == "zombie"
    except psutil.NoSuchProcess:
        return True


def test_a_worker_is_started_once_and_holds_no_file_of_the_caller(hike, tmp_path):
    hosting.close_idle_workers()
    with open(tmp_path / "mine.txt", "w") as mine:
        os.set_inheritable(mine.fileno(), True)
        pid, files, nonzeros = apart(
            tasks.describe, hike, (heard := []).append, hint=hike.solution(np.ones(4))
        )
    assert (pid != os.getpid(), mine.name in files, nonzeros) == (True, False, hike.matrix.nnz)
    assert heard[0].values.tolist() == [1] * 4
    with pytest.raises(ZeroDivisionError):
        apart(tasks.fail, hike)
    assert apart(tasks.describe, hike)[0] == pid


def test_a_worker_for_highs_loads_neither_scipy_nor_scip(hike):
    hosting.close_idle_workers()
    highs = Highs(hike)
    highs.host = hosted
    assert highs.solve(Clock(600), 600).solution.objective == 23.5
    assert apart(tasks.modules, None) & {"highspy", "scipy", "pyscipopt"} == {"highspy"}


def test_a_crash_is_a_solvers_error_and_the_next_task_gets_a_new_worker(hike):
    with pytest.raises(SolverError, match="crashed"):
        apart(tasks.crash, hike)
    pid = apart(tasks.describe, hike)[0]
    psutil.Process(pid).kill()
    wait_for(lambda: not hosting._idle[os.getpid()][-1].alive)
    assert apart(tasks.describe, hike)[0] != pid


def test_a_worker_is_suspended_between_turns_and_killed_if_it_will_not_stop(hike):
    heard, clock = [], Clock(600)

    def work(own):
        heard.append(apart(tasks.hang, hike, heard.append, own))

    job = Job(hike, work, clock)
    while not heard:
        job.take_turn(clock, 0.05)
    wait_for(lambda: psutil.Process(heard[0]).status() == "stopped")
    job.stop()
    job.join()
    assert (has_ended(heard[0]), heard[1]) == (True, None)


def test_a_suspended_worker_ends_with_a_caller_that_is_killed_and_has_no_main_guard(hike_file, tmp_path):
    script = f"""
import pathlib, sys
sys.path.append({str(ROOT)!r})
from localbranch.auto.processes.hosting import hosted
from localbranch.auto.processes.job import Job
from localbranch.formats.model import read_model
from localbranch.solvers.clock import Clock
from tests import tasks

problem, heard, clock = read_model(pathlib.Path({str(hike_file)!r})), [], Clock(600)
job = Job(problem, lambda own: hosted(tasks.hang, problem, own, lambda: None, heard.append), clock)
while not heard:
    job.take_turn(clock, 0.05)
print(heard[0], flush=True)
sys.stdin.read()
"""
    command = [sys.executable, write(tmp_path / "caller.py", script)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as caller:
        try:
            worker = int(caller.stdout.readline())
            wait_for(lambda: psutil.Process(worker).status() == "stopped")
            children = [child.pid for child in psutil.Process(caller.pid).children()]
        finally:
            caller.kill()
    assert worker in children
    wait_for(lambda: all(map(has_ended, children)))


@pytest.mark.parametrize("program", ["missing/python", "python", "planner"])
def test_where_no_worker_comes_up_the_task_runs_here(hike, tmp_path, monkeypatch, program):
    hosting.close_idle_workers()
    for name, text in (("python", "exit 1"), ("planner", "exec sleep 600")):
        write(tmp_path / name, f"#!/bin/sh\n{text}\n").chmod(0o755)
    monkeypatch.setattr(hosting, "_unusable", set())
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    assert apart(tasks.describe, hike)[0] == os.getpid()


@pytest.mark.parametrize("work_limit", [None, 600])
def test_a_prover_in_a_worker_gives_each_kind_of_answer_and_nothing_forks(tmp_path, monkeypatch, work_limit):
    monkeypatch.setattr(prover, "LIGHT", 0)
    monkeypatch.delattr(os, "fork")
    write_model(problem := random_milp(5)[0], tmp_path / "model.lp")
    result = localbranch.solve(tmp_path / "model.lp", 600, work_limit=work_limit, gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(scip_optimum(problem)))
    infeasible = write(tmp_path / "none.lp", HIKE_LP.replace("<= 9", ">= 99"))
    assert localbranch.solve(infeasible, 600, work_limit=work_limit).status == "infeasible"


def test_nothing_computes_once_solve_has_returned(hard_file):
    script = f"""
import threading, time, psutil, localbranch
from localbranch.auto import prover
from localbranch.auto.scheduling import turns
prover.LIGHT = turns.TOGETHER = 0
localbranch.solve({str(hard_file)!r}, 1.5, threads=2)
family = [psutil.Process(), *psutil.Process().children()]
spent = lambda: sum(sum(each.cpu_times()[:2]) for each in family)
before = spent()
time.sleep(0.3)
print(spent() - before < 0.05, "stopped" in [each.status() for each in family])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("True False\n", "")
