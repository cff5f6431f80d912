from dataclasses import asdict, replace

import numpy as np
import pytest

import localbranch
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.auto import prover
from localbranch.auto.heuristics.kernel import library
from localbranch.auto.pool import Pool
from localbranch.auto.run import Auto, run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import SolverError
from localbranch.experiment.instances.families import generate
from localbranch.experiment.plan.config import resolve
from localbranch.milp.check import worst_violation
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Ending
from tests.helpers import HIKE_LP, INDICATOR_LP, hard_cover, random_milp, scip_optimum, write


def auto(problem, start=None, threads=1, **settings):
    pool = Pool(problem, Clock(120), (found := []).append, gap=0)
    if start:
        pool.add(start)
    status = Auto(pool, AutoSettings(**settings)).run(threads)
    assert all(worst_violation(problem, solution.values) is None for solution in found)
    return status, found[-1].objective if found else None


@pytest.fixture
def highs_is(monkeypatch):
    return lambda work: monkeypatch.setitem(prover.SOLVERS, "highs", lambda *_: work())


@pytest.mark.parametrize("seed", range(24))
def test_it_proves_the_optimum(seed):
    problem, start = random_milp(seed)
    helpers = [("highs",), ("scip",), AutoSettings.helpers, ("walk", "tree", "simplex")][seed // 2 % 4]
    result = auto(problem, start if seed % 2 else None, 1 + seed // 12 * 4, helpers=helpers)
    assert result == ("optimal", pytest.approx(scip_optimum(problem), abs=1e-7))


@pytest.mark.parametrize("sub_solver", ["highs", "scip"])
@pytest.mark.parametrize("name", AutoSettings.neighbourhoods)
def test_each_neighbourhood_grows_until_it_proves_the_optimum(name, sub_solver):
    cover = generate("mis", 1, {"n_nodes": 40})
    for problem, start in ((cover, cover.solution(np.zeros(40))), random_milp(3)):
        settings = {"neighbourhoods": [name], "sub_solvers": [sub_solver], "first_k": 2, "shift": False}
        result = auto(problem, start, helpers=["gradient"], **settings)
        assert result == ("optimal", pytest.approx(scip_optimum(problem), abs=1e-7))


def test_scip_takes_over_when_highs_refuses_the_numbers(hike):
    costs = np.ones(4)
    huge = replace(hike, costs=costs, matrix=hike.matrix * 1e16, row_upper=hike.row_upper * 1e16, source=None)
    huge = replace(huge, row_lower=hike.row_lower * 1e16, given_units=hike.units)
    with pytest.raises(SolverError):
        Highs(huge).solve(Clock(60), 60)
    start = huge.solution(np.zeros(4))
    result = auto(huge, start, helpers=["highs"], sub_solvers=["highs"], shift=False)
    assert result == ("optimal", pytest.approx(scip_optimum(huge)))


@pytest.mark.parametrize("claims_infeasible", [False, True])
def test_a_proof_that_a_solution_contradicts_is_not_believed(hike, highs_is, claims_infeasible):
    highs_is(lambda: Answer(Ending.SOLVED, None if claims_infeasible else hike.solution(np.zeros(4))))
    start = hike.solution(np.eye(4)[hike.columns["stove"]])
    assert auto(hike, start, helpers=["highs"], shift=False) == ("optimal", 23.5)


def test_a_false_infeasible_gets_a_second_opinion(hike, highs_is):
    highs_is(lambda: Answer(Ending.SOLVED, None))
    assert auto(hike, helpers=["highs", "scip"]) == ("optimal", 23.5)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_bug_in_a_helper_is_raised(hike, highs_is, threads):
    highs_is(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        auto(hike, threads=threads, helpers=["highs"])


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
        for name in prover.SOLVERS:
            monkeypatch.setitem(prover.SOLVERS, name, lambda *_: Answer(Ending.STOPPED, None))
    start = write(tmp_path / "zero.sol", "=obj= 0\n") if alone else None
    result = localbranch.solve(write(tmp_path / "model.lp", content), start=start)
    assert (result.method, result.status, result.objective) == ("auto", "optimal", pytest.approx(objective))


def test_a_stopped_clock_ends_every_thread():
    clock, steps = Clock(3600), []

    def on_step(step):
        steps.append(step)
        if len(steps) == 6:
            clock.stop()

    settings = AutoSettings(helpers=["walk"])
    assert run_auto(hard_cover(), None, clock, settings, lambda _: None, on_step, threads=2) == "feasible"
    assert len(steps) <= 8


def test_without_the_compiled_searches_it_runs_on_with_a_note(hike_file, monkeypatch):
    monkeypatch.setattr(library, "library_path", lambda: "missing.so")
    library.library.cache_clear()
    solver = Solver(hike_file, Options())
    result = solver.run()
    library.library.cache_clear()
    assert (result.status, result.objective) == ("optimal", 23.5)
    assert "not compiled" in result.notes[0]
    assert {"gradient", "walk", "tree"} & {tally.name for tally in solver.search.tallies} == {"gradient"}


def test_the_config_has_the_defaults_of_solve():
    defaults = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(AutoSettings()).items()}
    assert resolve({})["auto"] == defaults


def test_a_stored_config_may_name_subsolvers_that_are_gone():
    stored = {"helpers": ["jump", "walk", "dive"], "neighbourhoods": ["support", "lp", "graph"]}
    present = {"helpers": ["walk", "scip"], "neighbourhoods": ["graph", "lp"]}
    assert present.items() <= resolve({"auto": stored})["auto"].items()
