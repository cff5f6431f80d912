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
from localbranch.auto import tasks as roles
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.landscape import Landscape
from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.auto.whole_model import Helper
from localbranch.errors import SolverError
from localbranch.instances.families import generate
from localbranch.milp.check import worst_violation
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import Highs
from localbranch.solvers.interface import Answer, Ending
from localbranch.stages.planning.config import resolve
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
def role(monkeypatch):
    def add(task):
        monkeypatch.setitem(roles.ROLES, "test", roles.Role(task, {np.inf: 100.0}, {np.inf: 100.0}))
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
    incumbent = Incumbent(hike, lambda _: None, shift=False)
    incumbent.offer(hike.solution(np.eye(4)[hike.columns["stove"]]))
    helper = Helper("highs", Landscape(hike), incumbent, 0)
    try:
        usual = helper.priority()
        now[0] = 1
        assert helper.priority() > 10 * usual
        now[0] = 0
        incumbent.tighten(30)
        assert (incumbent.gap, helper.priority()) == (2, pytest.approx(usual, rel=0.1))
        incumbent.tighten(10.01)
        assert helper.priority() > 10 * usual
        helper.seconds = 2  # so the model is not an easy one
        assert helper.priority() == usual
    finally:
        helper.process.close()


def test_scip_takes_over_when_highs_refuses_the_numbers(hike):
    costs = np.ones(4)
    huge = replace(hike, costs=costs, matrix=hike.matrix * 1e16, row_upper=hike.row_upper * 1e16, source=None)
    huge = replace(huge, row_lower=hike.row_lower * 1e16)
    with pytest.raises(SolverError):
        Highs(huge).solve(Clock(60), 60)
    start = huge.solution(np.zeros(4))
    result = auto(huge, start, helpers=["jump"], sub_solvers=["highs"], shift=False)
    assert result == ("optimal", pytest.approx(scip_optimum(huge)))


def test_a_crash_ends_only_its_helper(hike, role):
    crash = role(lambda *_: (faulthandler.disable(), os.kill(os.getpid(), signal.SIGSEGV)))
    assert auto(hike, helpers=[crash, "scip"]) == ("optimal", 23.5)
    assert auto(hike, helpers=[crash]) == ("unknown", None)


@pytest.mark.parametrize("claims_infeasible", [False, True])
def test_a_proof_that_a_solution_contradicts_is_not_believed(hike, role, claims_infeasible):
    poor = hike.solution(np.zeros(4))
    liar = role(lambda *given: given[-1](Answer(Ending.SOLVED, None if claims_infeasible else poor)))
    start = hike.solution(np.eye(4)[hike.columns["stove"]])
    assert auto(hike, start, helpers=[liar], shift=False) == ("optimal", 23.5)


def test_a_false_infeasible_gets_a_second_opinion(hike, role):
    liar = role(lambda *given: given[-1](Answer(Ending.SOLVED, None)))
    assert auto(hike, helpers=[liar, "scip"]) == ("optimal", 23.5)


def test_a_bug_in_a_helper_is_raised(hike, role):
    with pytest.raises(ZeroDivisionError):
        auto(hike, helpers=[role(lambda *_: 1 / 0)])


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
        for name, role in roles.ROLES.items():
            monkeypatch.setitem(roles.ROLES, name, replace(role, task=lambda *_: None))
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


def test_it_works_after_the_caller_has_used_highs_with_threads():
    script = (
        "import highspy, localbranch\n"
        "highs = highspy.Highs(); highs.silent(); highs.setOptionValue('threads', 3)\n"
        "highs.addIntegral(); highs.run()\n"
        "from localbranch.auto import tasks as roles\n"
        "roles.ROLES['scip'] = roles.ROLES['dive'] = roles.ROLES['highs']\n"
        "from localbranch.instances.families import generate\n"
        "from localbranch.milp.convert import to_scip\n"
        "print(localbranch.solve(to_scip(generate('mis', 0, {'n_nodes': 100}))[0]).status)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "optimal\n"
    )


def test_the_config_has_the_defaults_of_solve():
    defaults = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(AutoSettings()).items()}
    assert resolve({})["auto"] == defaults
