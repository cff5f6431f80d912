import pytest

from localbranch.auto.lns.neighbourhoods import SELECTORS
from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.experiment.instances.families import generate
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import arrays
from localbranch.solvers.highs import solver as highs
from localbranch.solvers.interface import Ending
from tests.helpers import scip_optimum


@pytest.fixture
def iterations(monkeypatch):
    """Those of each run of HiGHS."""
    iterations, run = [], arrays.run

    def counted(solver, *limits):
        status = run(solver, *limits)
        iterations.append(solver.getInfo().simplex_iteration_count)
        return status

    monkeypatch.setattr(arrays, "run", counted)
    return iterations


def test_a_cutoff_saves_work_and_cuts_off_nothing_better(iterations):
    problem = generate("sc", 0, {"n_rows": 150, "n_cols": 300, "density": 0.05})
    optimum = scip_optimum(problem)
    free, near, far = (
        highs.Highs(problem).solve(Clock(600), 600, cutoff=cutoff)
        for cutoff in (None, optimum + 1e-3, 0.5 * optimum)
    )
    assert {free.ending, near.ending, far.ending} == {Ending.SOLVED}
    assert (near.solution.objective, far.solution) == (pytest.approx(optimum), None)
    assert iterations[2] < iterations[0] / 2


def test_a_sub_milp_is_pruned_by_its_reference_even_if_all_may_move_sideways(iterations, monkeypatch):
    monkeypatch.setitem(SELECTORS, "whole", lambda situation, _: ~situation.problem.is_integer)
    problem = generate("sc", 0, {"n_rows": 200, "n_cols": 300, "density": 0.05})
    with highs.Highs(problem) as alone:
        alone.favour_solutions()
        best = alone.solve(Clock(600), 600).solution
    only_highs = {"helpers": (), "sub_solvers": ("highs",), "neighbourhoods": ("whole",), "min_t": 600}
    settings = AutoSettings(**only_highs, shift=False, sideways=1)
    assert run_auto(problem, best, Clock(600), settings, print) == "optimal"
    assert iterations[-1] < 0.7 * iterations[0]
