"""What a program expects of `solve`: bounds, starts by name, callbacks, clear errors, and good manners."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import localbranch
from localbranch.api import search
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.experiment.instances.families import generate
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.scip.solver import Scip
from tests.helpers import HIKE_LP, scip_optimum, write

METHODS = ["auto", "lb-base"]


def python(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("solver", [Highs, Scip])
@pytest.mark.parametrize(
    ("family", "parameters"),
    [("ca", {"n_items": 40, "n_bids": 100}), ("sc", {"n_rows": 150, "n_cols": 80, "density": 0.08})],
)
def test_every_bound_of_a_solver_is_valid(solver, family, parameters):
    problem, bounds = replace(generate(family, 1, parameters), offset=-500.0), []
    with solver(problem, on_bound=lambda bound, _: bounds.append(bound)) as instance:
        instance.solve(Clock(60), 60)
    optimum = scip_optimum(problem)
    margins = [problem.sense.sign * (optimum - bound) for bound in bounds]
    assert -1e-6 < min(margins) < 0.1 * abs(optimum + 500)


def test_the_gap_stops_a_run_that_could_not_be_proved(hard_file):
    start = None
    for method in METHODS:
        result = localbranch.solve(hard_file, 3600, method=method, gap=0.6, start=start)
        assert result.status == "feasible"
        assert 0 < result.gap == pytest.approx(1 - result.bound / result.objective)
        assert result.gap <= 0.6
        assert "within the gap of 0.6" in result.notes[-1]
        start = result.values


def test_a_proof_closes_the_gap_and_no_solution_has_none(tmp_path, hike_file):
    result = localbranch.solve(hike_file)
    assert (result.bound, result.gap) == (23.5, 0)
    result = localbranch.solve(write(tmp_path / "none.lp", HIKE_LP.replace("<= 9", ">= 99")))
    assert (result.status, result.bound, result.gap) == ("infeasible", None, None)


@pytest.mark.parametrize("method", METHODS)
def test_the_caller_hears_of_each_new_best_in_its_own_thread(hike_file, method):
    heard = []

    def listen(solution):
        heard.append((solution, threading.current_thread()))
        return 7  # as a file's write() does

    result = localbranch.solve(hike_file, method=method, start={"stove": True}, on_solution=listen)
    assert [(each.seconds, each.objective) for each, _ in heard] == result.trace
    assert (result.status, heard[0][0].objective, heard[-1][0].values) == ("optimal", 10, result.values)
    assert {thread for _, thread in heard} == {threading.current_thread()}


@pytest.mark.parametrize("method", METHODS)
def test_the_caller_can_stop_the_run(hard_file, method):
    heard = []
    result = localbranch.solve(
        hard_file, 3600, method=method, on_solution=lambda solution: heard.append(solution) or len(heard) == 2
    )
    assert (result.status, len(heard), result.values) == ("feasible", 2, heard[1].values)
    assert result.notes[-1] == "stopped by on_solution"


@pytest.mark.parametrize("method", METHODS)
def test_an_error_in_the_callback_reaches_the_caller(hard_file, method):
    with pytest.raises(ZeroDivisionError):
        localbranch.solve(hard_file, 3600, method=method, on_solution=lambda _: 1 / 0)


def test_a_signal_that_is_handled_late_still_stops_the_run(hard_file):
    solver = Solver(hard_file, Options(time_limit=120, method="lb-base"))
    timer = threading.Timer(0.01, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1))

    def handle_late(*_):
        time.sleep(0.2)  # longer than the watch waits for news
        solver.interrupt()

    def signal_during_the_next_wait():
        if solver.best and timer.ident is None:
            timer.start()

    before = signal.signal(signal.SIGUSR1, handle_late)
    try:
        result = solver.run(signal_during_the_next_wait)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert result.notes[-1] == "stopped by a signal"
    assert solver.clock.elapsed < solver.clock.limit


def test_a_partial_start_is_completed(tmp_path):
    model = write(tmp_path / "full.lp", HIKE_LP.replace("<= 9", "= 9"))
    result = localbranch.solve(model, start={"chair": 1}, on_solution=lambda _: True)
    assert result.values == {"tent": 0, "stove": 1, "chair": 1, "water": 3}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"work_limit": 0}, "work limit must be above 0"),
        ({"time_limit": "60"}, "time_limit must be a number, not '60'"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"threads": "all"}, "threads must be a whole number"),
        ({"max_size": [1]}, "max_size must be a number, not a list"),
        ({"gap": "1%"}, "gap must be a number"),
        ({"gap": -1}, "gap must be 0 or more"),
        ({"method": 3}, "method must be a string"),
        ({"models": 3}, "models must be a path"),
        ({"output": "a\0b"}, "output must be a path"),
        ({"on_solution": True}, "on_solution must be a function"),
        ({"start": [1, 0]}, "start must be a path, 'first', 'root' or a mapping"),
        ({"start": {"tnt": 1}}, "no variable 'tnt'; did you mean 'tent'"),
        ({"start": {0: 1}}, "each key of start must be a variable's name"),
        ({"start": {"tent": float("nan")}}, "the value of 'tent' must be a finite number"),
        ({"start": {"tent": 1, "chair": 1}}, "start is infeasible: row 'bulk'"),
        ({"model": None}, "the model must be a path or a pyscipopt.Model"),
    ],
)
def test_a_wrong_argument_is_named(hike_file, options, cause):
    with pytest.raises(localbranch.InputError, match=cause):
        localbranch.solve(**{"model": hike_file} | options)


@pytest.mark.parametrize(
    ("method", "option", "idle"),
    [
        ("auto", "models", True),
        ("auto", "distance", True),
        ("lb-base", "models", True),
        ("lb-srm", "family", True),
        ("lb-srm", "models", False),
        ("lb-base", "distance", False),
    ],
)
def test_an_option_without_effect_gets_a_note(hike_file, models, method, option, idle):
    value = {"models": models, "distance": "symmetric", "family": "sc"}[option]
    notes = localbranch.solve(hike_file, method=method, **{option: value}).notes
    assert (f"the option {option} has no effect on {method}" in " ".join(notes)) == idle


def test_the_time_limit_ends_the_reading(hike_file, monkeypatch):
    ended = threading.Event()

    def endless(path, max_size, checkpoint):
        try:
            while not ended.wait(0.01):
                checkpoint()
        finally:
            ended.set()

    monkeypatch.setattr(search, "read_model", endless)
    result = localbranch.solve(hike_file, 0.05)
    assert (result.status, result.notes) == (
        "unknown",
        ["the time limit ran out while the model was being read"],
    )
    assert ended.wait(30)


def test_calls_from_several_threads_leave_the_process_as_it_was(hike_file):
    def state():
        return [os.fstat(fd)[:3] for fd in (1, 2)], dict(os.environ), list(sys.path), os.getcwd()

    before = state()
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda i: localbranch.solve(hike_file, method=METHODS[i % 2]), range(12)))
    assert {(result.status, result.objective) for result in results} == {("optimal", 23.5)}
    assert state() == before


def test_more_nonlinear_calls_than_scip_has_numbers_for_threads():
    script = """
import threading, localbranch, pyscipopt
model = pyscipopt.Model()
n, y = model.addVar("n", "I", ub=9), model.addVar("y", lb=None, obj=1)
model.addCons(n * n * n - 12 * n <= y)
found = []
for call in range(90):
    method = "lb-base" if call % 6 else "auto"
    thread = threading.Thread(target=lambda: found.append(localbranch.solve(model, method=method, threads=2)))
    thread.start()
    thread.join()
print(len(found), {round(result.objective, 3) for result in found})
"""
    assert python(script) == "90 {-16.0}\n"


@pytest.mark.parametrize("ours_first", [False, True])
def test_the_callers_own_highs_may_have_other_threads(ours_first):
    """The heuristic is called in the caller's thread, for which HiGHS keeps the first count of threads."""
    script = f"""
import highspy, localbranch
from localbranch.experiment.instances.families import generate
from localbranch.milp.convert import to_scip
from localbranch.search import loop

def theirs():
    highs = highspy.Highs(); highs.silent(); highs.setOptionValue("threads", 3)
    highs.addIntegral()
    print(highs.run() == highspy.HighsStatus.kOk)

def ours():
    solved, relaxation = [], loop.relaxation
    loop.relaxation = lambda *given: solved.append(relaxation(*given)) or solved[-1]
    model = to_scip(generate("mis", 0, {{"n_nodes": 150}}))[0]
    localbranch.attach(model, method="lb-mean", node_time_limit=0.05)
    model.setParam("limits/nodes", 1)
    model.optimize()
    print(bool(solved and solved[0]))

for run in (ours, theirs) if {ours_first} else (theirs, ours):
    run()
"""
    assert python(script) == "True\nTrue\n"
