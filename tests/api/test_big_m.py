"""Models on which the solvers' tolerances give a false optimum, judged by enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import localbranch
from localbranch.milp.problem import Kind, Sense
from localbranch.search.starts import StartKind, find_start
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Ending
from localbranch.solvers.scip.solver import Scip
from tests import big_m
from tests.big_m import INF, SHAPES, big_m_model, brute_force, build
from tests.helpers import cli, scip_optimum, write

# The optimum is 100 + 2 * 0.75. With both gates at 7.5e-8 it would be below 1.
GATES_LP = """Minimize
 cost: 100 east + 140 west + 2 by_east + by_west
Subject To
 demand: by_east + by_west >= 0.75
 east_gate: by_east - 1e7 east <= 0
 west_gate: by_west - 1e7 west <= 0
Binary
 east west
End
"""


def assert_solved(problem, optimum, **options):
    result = localbranch.solve(problem, **options)
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=2e-5, rel=1e-7))
    values = np.array([result.values[name] for name in problem.names])
    activity, whole = problem.matrix @ values, values[problem.kinds != Kind.CONTINUOUS]
    assert (whole == whole.round()).all()
    assert np.maximum(problem.row_lower - activity, activity - problem.row_upper).max() < 2e-5
    assert min(problem.sense.sign * (value - optimum) for _, value in result.trace) > -2e-5


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("m", "seed"), [(1e6, 0), (1e7, 1), (1e9, 2)])
def test_tiny_models_against_brute_force(shape, m, seed):
    problem = big_m_model(shape, m, seed)
    optimum = brute_force(problem)
    for method in ("auto", "lb-base"):
        assert_solved(problem, optimum, method=method)


@pytest.mark.parametrize("shape", [big_m.lot_sizing, big_m.depots, big_m.job_shop])
def test_larger_models_have_the_optimum_of_a_small_m(shape):
    assert_solved(big_m_model(shape, 1e9, 1), scip_optimum(big_m_model(shape, 500, 1)))


@pytest.mark.parametrize("shape", [big_m.fixed_charge, big_m.sequencing])
@pytest.mark.parametrize("method", ["auto", "lb-base"])
def test_a_row_divided_by_its_m_is_as_tight(shape, method):
    problem = big_m_model(shape, 2.0**24, 4)
    factors = 1 / abs(problem.matrix).max(axis=1).toarray().ravel()
    factors[factors > 1e-3] = 1
    divided = replace(
        problem,
        matrix=problem.matrix.multiply(factors[:, None]).tocsr(),
        row_lower=problem.row_lower * factors,
        row_upper=problem.row_upper * factors,
    )
    assert_solved(divided, brute_force(problem), method=method)


@pytest.mark.parametrize("method", ["auto", "lb-base"])
def test_a_huge_knapsack_is_not_overfilled_by_one(method):
    columns = [(-value, 1, Kind.BINARY) for value in (10, 9, 3, 2)]
    problem = build(columns, [({0: 6e8 + 1, 1: 4e8, 2: 3e8, 3: 2e8}, -INF, 1e9)], Sense.MAXIMIZE)
    assert brute_force(problem) == 14
    assert_solved(problem, 14, method=method)


def test_highs_claims_no_proof_and_no_bound_from_a_false_point():
    problem, bounds = big_m_model(big_m.fixed_charge, 1e9, 1), []
    answer = Highs(problem, on_bound=lambda bound, _: bounds.append(bound)).solve(Clock(60), 60)
    assert answer.ending is Ending.STOPPED
    assert max(bounds, default=-INF) <= brute_force(problem)


@pytest.mark.parametrize("seed", range(4))
def test_branching_alone_gets_past_false_points(monkeypatch, seed):
    monkeypatch.setattr("localbranch.solvers.proofs.big_m.gates", lambda *_: [])
    problem = big_m_model(big_m.equality_with_slack, 1e9, seed)
    with Scip(problem) as scip:
        for _ in range(2):  # the bounds are put back
            answer = scip.solve(Clock(60), prove=True)
            assert (answer.ending, answer.solution.objective) == (
                Ending.SOLVED,
                pytest.approx(brute_force(problem)),
            )


@pytest.mark.parametrize("method", ["auto", "lb-base"])
def test_a_right_start_is_kept_and_a_false_one_refused(tmp_path, method):
    model = write(tmp_path / "gates.lp", GATES_LP)
    result = localbranch.solve(model, method=method, start={"east": 1, "by_east": 0.75})
    assert (result.status, [value for _, value in result.trace]) == ("optimal", [101.5])
    with pytest.raises(localbranch.InputError, match="row 'west_gate'"):
        localbranch.solve(model, method=method, start={"west": 7.5e-8, "by_west": 0.75})


def test_check_names_the_row_that_holds_only_through_the_tolerance(tmp_path):
    files = (
        write(tmp_path / "gates.lp", GATES_LP),
        write(tmp_path / "leak.sol", "west 7.5e-8\nby_west 0.75\n"),
    )
    done = cli("check", *files)
    assert done.returncode == 1
    assert done.stdout.startswith(
        "infeasible: row 'west_gate' is violated by 0.75; it holds only through the integrality tolerance,"
        " as 'west' is 7.5e-08, not 0\n"
    )


@pytest.mark.parametrize("start", ["first", "root"])
@pytest.mark.parametrize(("m", "seed"), [(1e8, 7), (1e8, 11), (1e10, 4)])
def test_a_start_is_only_a_start(start, m, seed):
    """Without presolving, SCIP calls a worse schedule optimal."""
    optimum = scip_optimum(big_m_model(big_m.job_shop, 500, seed))
    assert_solved(big_m_model(big_m.job_shop, m, seed), optimum, start=start)


@pytest.mark.parametrize("seed", [7, 11, 13])
def test_the_workflow_calls_a_start_solved_only_if_it_is(seed):
    start = find_start(big_m_model(big_m.job_shop, 1e8, seed), StartKind.ROOT, Clock(600))
    optimum = scip_optimum(big_m_model(big_m.job_shop, 500, seed))
    assert start.status == "feasible" or start.solution.objective == pytest.approx(optimum)


def test_a_hint_reaches_scip_through_the_indicators():
    problem = big_m_model(big_m.job_shop, 1e8, 1)
    with Scip(problem) as scip:
        best = scip.solve(Clock(600), prove=True).solution
    hints, heard = [best], []
    with Scip(problem, hints=lambda: hints.pop() if hints else None) as scip:
        scip.solve(Clock(600), listener=heard.append, prove=True)
    assert heard[0].objective == pytest.approx(best.objective)


def test_a_tiny_coefficient_that_cannot_matter_spoils_no_proof():
    columns = [(-1, 5, Kind.CONTINUOUS), (-1, 1, Kind.BINARY)]
    assert_solved(build(columns, [({0: 1e-13, 1: 1}, -INF, 3)]), -6)
