import pytest

from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Ending
from localbranch.solvers.proofs.gate import Care, care_needed
from localbranch.solvers.proofs.proving import with_tightening
from localbranch.solvers.proofs.tightening import tightened
from localbranch.solvers.scip.solver import Scip
from tests import big_m
from tests.big_m import SHAPES, big_m_model, brute_force
from tests.helpers import first_start, scip_optimum


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_it_keeps_the_optimum_even_at_the_cutoff(shape, seed):
    problem = big_m_model(shape, 1e8, seed)
    with Scip(problem) as scip:
        best = scip.solve(Clock(600), prove=True).solution
    assert brute_force(tightened(problem, best)) == pytest.approx(brute_force(problem), rel=1e-7)


@pytest.mark.parametrize("shape", [big_m.lot_sizing, big_m.depots, big_m.job_shop])
def test_with_it_highs_proves_what_it_could_not(shape):
    problem, plain = big_m_model(shape, 1e9, 1), big_m_model(shape, 500, 1)
    hints = [None, first_start(plain)]  # which arrives once it has begun
    assert care_needed(problem) is Care.INDICATORS
    assert Highs(problem).solve(Clock(600), 600).ending is not Ending.SOLVED

    def attempt(model, clock, hints, listener):
        return Highs(model, hints=hints).solve(clock, 600, listener=listener)

    answer = with_tightening(attempt, problem, Clock(600), lambda: hints.pop(0) if hints else None, print)
    assert (answer.ending, answer.solution.objective) == (Ending.SOLVED, pytest.approx(scip_optimum(plain)))
