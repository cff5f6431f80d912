import faulthandler
import os
import signal
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import psutil
import pytest

import localbranch
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.auto import shares, tasks
from localbranch.auto.heuristics.kernel import library
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.knowledge import Knowledge
from localbranch.auto.run import Auto, run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.auto.whole_model import WholeModel
from localbranch.errors import SolverError
from localbranch.experiment.instances.families import generate
from localbranch.experiment.plan.config import resolve
from localbranch.milp.check import worst_violation
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed
from tests.helpers import (
    COMMAND,
    HIKE_LP,
    INDICATOR_LP,
    hard_cover,
    random_milp,
    scip_optimum,
    wait_for,
    write,
)


def auto(problem, start=None, threads=1, **settings):
    found = []
    status = run_auto(problem, start, Clock(120), AutoSettings(**settings), found.append, threads=threads)
    assert all(worst_violation(problem, solution.values) is None for solution in found)
    return status, found[-1].objective if found else None


@pytest.fixture
def new_task(monkeypatch):
    def add(task):
        monkeypatch.setitem(tasks.TASKS, "test", tasks.Task(task))
        monkeypatch.setitem(shares.WHOLE_MODEL, "test", shares.Share({np.inf: 100.0}, {np.inf: 100.0}))
        return "test"

    return add


@pytest.mark.parametrize("seed", range(24))
def test_it_proves_the_optimum(seed):
    problem, start = random_milp(seed)
    before = psutil.Process().children()
    helper = [("highs",), ("scip",), AutoSettings.helpers, ("dive",)][seed // 2 % 4]
    result = auto(problem, start if seed % 2 else None, 1 + seed // 12 * 4, helpers=helper)
    assert result == ("optimal", pytest.approx(scip_optimum(problem), abs=1e-7))
    assert psutil.Process().children() == before


@pytest.mark.parametrize("sub_solver", ["highs", "scip"])
@pytest.mark.parametrize("name", AutoSettings.neighbourhoods)
def test_each_neighbourhood_grows_until_it_proves_the_optimum(name, sub_solver):
    for problem in (generate("mis", 1, {"n_nodes": 40}), random_milp(3)[0]):
        settings = {"neighbourhoods": [name], "sub_solvers": [sub_solver], "first_k": 2}
        result = auto(problem, helpers=["jump", "relaxation"], **settings)
        assert result == ("optimal", pytest.approx(scip_optimum(problem), abs=1e-7))


def test_a_solver_gets_the_core_once_the_gap_is_small_or_gains_stop(hike, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("localbranch.auto.incumbent.perf_counter", lambda: now[0])
    incumbent = Incumbent(hike)
    incumbent.offer(hike.solution(np.eye(4)[hike.columns["stove"]]))
    helper = WholeModel("highs", incumbent, Knowledge(hike), AutoSettings(), 0)
    try:
        incumbent.tighten("highs", 11)
        untried, helper.tally.seconds = helper.priority(), 0.1
        usual = helper.priority()
        assert untried > 1.5 * usual
        now[0] = 2
        assert helper.priority() > 1.5 * usual
        now[0] = 0
        incumbent.tighten("highs", 10.01)
        assert helper.priority() > 1.5 * usual
        helper.tally.seconds = 20  # so the model is not an easy one
        assert helper.priority() < usual
    finally:
        helper.host.close()


def test_the_simplex_gets_the_core_only_while_the_lp_leaves_room(hike):
    incumbent, knowledge = Incumbent(hike), Knowledge(hike)
    incumbent.offer(hike.solution(np.eye(4)[hike.columns["stove"]]))
    helper = WholeModel("simplex", incumbent, knowledge, AutoSettings(), 0)
    helper.tally.seconds, priorities, rooms = 0.5, [], []
    for missed, scale in [(0.01, 7), (0.01, 1.02)]:
        knowledge.guide_by(Relaxed(scale * incumbent.best.values, np.zeros(4), missed))
        rooms.append(knowledge.lp_gap(incumbent.best, None))
        priorities.append(helper.priority())
    assert rooms == pytest.approx([0.75, 0.01], abs=1e-3)
    assert priorities[0] > 5 * priorities[1]
    knowledge.guide_by(Relaxed(incumbent.best.values, np.zeros(4), 0.5))  # too rough to overrule a bound
    assert knowledge.lp_gap(incumbent.best, 20) == 0.5


def test_scip_takes_over_when_highs_refuses_the_numbers(hike):
    costs = np.ones(4)
    huge = replace(hike, costs=costs, matrix=hike.matrix * 1e16, row_upper=hike.row_upper * 1e16, source=None)
    huge = replace(huge, row_lower=hike.row_lower * 1e16, given_units=hike.units)
    with pytest.raises(SolverError):
        Highs(huge).solve(Clock(60), 60)
    start = huge.solution(np.zeros(4))
    result = auto(huge, start, helpers=["jump"], sub_solvers=["highs"], shift=False)
    assert result == ("optimal", pytest.approx(scip_optimum(huge)))


def test_a_crash_ends_only_its_helper(hike, new_task):
    crash = new_task(lambda *_: (faulthandler.disable(), os.kill(os.getpid(), signal.SIGSEGV)))
    assert auto(hike, helpers=[crash, "scip"]) == ("optimal", 23.5)
    assert auto(hike, helpers=[crash]) == ("unknown", None)


@pytest.mark.parametrize("claims_infeasible", [False, True])
def test_a_proof_that_a_solution_contradicts_is_not_believed(hike, new_task, claims_infeasible):
    poor = hike.solution(np.zeros(4))
    liar = new_task(lambda job: job.send(Answer(Ending.SOLVED, None if claims_infeasible else poor)))
    start = hike.solution(np.eye(4)[hike.columns["stove"]])
    assert auto(hike, start, helpers=[liar], shift=False) == ("optimal", 23.5)


def test_a_false_infeasible_gets_a_second_opinion(hike, new_task):
    liar = new_task(lambda job: job.send(Answer(Ending.SOLVED, None)))
    assert auto(hike, helpers=[liar, "scip"]) == ("optimal", 23.5)


def test_a_bug_in_a_helper_is_raised(hike, new_task):
    with pytest.raises(ZeroDivisionError):
        auto(hike, helpers=[new_task(lambda *_: 1 / 0)])


def test_tiny_costs_get_no_false_proof():
    problem = generate("ca", 0, {"n_items": 30, "n_bids": 60})
    result = auto(replace(problem, costs=problem.costs * 1e-8))
    assert result == ("optimal", pytest.approx(scip_optimum(problem) * 1e-8, rel=1e-4))


@pytest.mark.parametrize(
    ("content", "objective"),
    [
        (INDICATOR_LP, 10),
        (HIKE_LP.replace("End", "SOS\n one: S1:: tent:1 water:2\nEnd"), 20.5),
        (HIKE_LP.replace("Binary", "General"), 26.5),
        ("Maximize\n gain: x + 2 y\nSubject To\n row: x + y <= 1.5\nEnd\n", 3),
    ],
)
@pytest.mark.parametrize("alone", [False, True])
def test_other_kinds_of_model(tmp_path, monkeypatch, content, objective, alone):
    if alone:  # the neighbourhoods must do it all
        for name, task in tasks.TASKS.items():
            monkeypatch.setitem(tasks.TASKS, name, replace(task, run=lambda _: None))
    start = write(tmp_path / "zero.sol", "=obj= 0\n") if alone else None
    result = localbranch.solve(write(tmp_path / "model.lp", content), start=start)
    assert (result.method, result.status, result.objective) == ("auto", "optimal", pytest.approx(objective))


def test_a_stopped_clock_ends_every_thread():
    clock, steps = Clock(3600), []

    def on_step(step):
        steps.append(step)
        if len(steps) == 12:
            clock.stop()

    assert (
        run_auto(hard_cover(), None, clock, AutoSettings(), lambda _: None, on_step, threads=2) == "feasible"
    )
    assert len(steps) <= 14


def test_paused_helpers_die_with_a_killed_solve(tmp_path, hard_file):
    command = [*COMMAND, "solve", hard_file, "--time-limit", "3600", "--output", tmp_path / "best.sol"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            parent = psutil.Process(process.pid)
            wait_for((tmp_path / "best.sol").exists)
            children = wait_for(lambda: [child for child in parent.children() if gone_or(child, "stopped")])
        finally:
            process.kill()
    wait_for(lambda: all(gone_or(child, "zombie") for child in children), 20)


def gone_or(process, status):
    try:
        return process.status() == status
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(params=["no fork", "another system", "fork fails"])
def without_children(request, monkeypatch):
    def refuse():
        if request.param != "fork fails":
            pytest.fail("it forked")
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    if request.param == "no fork":
        monkeypatch.delattr(os, "fork")
        monkeypatch.delattr(os, "sched_getaffinity")
    elif request.param == "another system":
        monkeypatch.setattr(sys, "platform", "darwin")


@pytest.mark.parametrize("threads", [1, 2])
def test_it_is_the_default_without_child_processes_too(tmp_path, without_children, threads):
    for content, expected in [
        (HIKE_LP, ("optimal", 23.5)),
        (INDICATOR_LP, ("optimal", 10)),
        (HIKE_LP.replace("<= 9", ">= 99"), ("infeasible", None)),
    ]:
        result = localbranch.solve(write(tmp_path / "model.lp", content), threads=threads)
        assert (result.method, result.status, result.objective) == ("auto", *expected)


def test_without_child_processes_solvers_and_neighbourhoods_both_get_turns(monkeypatch):
    monkeypatch.delattr(os, "fork")
    monkeypatch.setattr(shares, "FIRST_ATTEMPT", 0.05)
    clock, incumbent = Clock(60), Incumbent(hard_cover())

    def enough(_):
        tallies = {worker.tally.name: worker.tally for worker in run.workers}
        if tallies["highs"].calls > 1 and all(tallies[name].calls for name in AutoSettings.neighbourhoods):
            stopped.append(clock.stop())

    stopped, run = [], Auto(incumbent, AutoSettings(), on_step=enough)
    assert run.run(clock) == "feasible"
    assert stopped


def test_without_the_compiled_searches_it_runs_on_with_a_note(hike_file, monkeypatch):
    monkeypatch.setattr(library, "library_path", lambda: "missing.so")
    library.library.cache_clear()
    solver = Solver(hike_file, Options())
    result = solver.run()
    library.library.cache_clear()
    assert (result.status, result.objective) == ("optimal", 23.5)
    assert "not compiled" in result.notes[0]
    assert {"jump", "walk", "tree"} & {tally.name for tally in solver.search.tallies} == {"jump"}


def test_a_bound_that_a_solution_contradicts_is_dropped(hike):
    incumbent = Incumbent(hike)
    incumbent.tighten("sound", 30)
    incumbent.tighten("troubled", 8)
    incumbent.offer(hike.solution(np.eye(4)[hike.columns["stove"]]))
    assert (incumbent.best.objective, incumbent.bound, incumbent.gap) == (10, 30, 2)


def test_the_config_has_the_defaults_of_solve():
    defaults = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(AutoSettings()).items()}
    assert resolve({})["auto"] == defaults
