import pytest

from localbranch.experiment.instances.families import generate
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import calls as highs_calls
from localbranch.solvers.highs import solver as highs
from localbranch.solvers.interface import Ending
from tests.helpers import scip_optimum


def test_a_cutoff_saves_work_and_cuts_off_nothing_better(monkeypatch):
    problem, iterations = generate("sc", 0, {"n_rows": 150, "n_cols": 300, "density": 0.05}), []

    def counted(solver, *limits):
        status = highs_calls.run(solver, *limits)
        iterations.append(solver.getInfo().simplex_iteration_count)
        return status

    monkeypatch.setattr(highs, "run", counted)
    optimum = scip_optimum(problem)
    free, near, far = (
        highs.Highs(problem).solve(Clock(600), 600, cutoff=cutoff)
        for cutoff in (None, optimum + 1e-3, 0.5 * optimum)
    )
    assert {free.ending, near.ending, far.ending} == {Ending.SOLVED}
    assert (near.solution.objective, far.solution) == (pytest.approx(optimum), None)
    assert iterations[2] < iterations[0] / 2
