import cvxpy as cp
import numpy as np
import pytest

from localbranch import InputError
from localbranch.interfaces.cvxpy import LocalBranch, conflicting
from tests.interfaces.support import LIMITS, LP, First, compared, market_split, optimum, random_arrays


def knapsack():
    take, room = cp.Variable(3, boolean=True), cp.Parameter(value=6)
    return cp.Problem(cp.Maximize(take @ [5, 4, 3] + 100), [take @ [4, 3, 2] <= room]), take, room


@pytest.mark.parametrize("seed", range(8))
def test_random_models(seed):
    costs, matrix, row_lower, row_upper, lower, upper, integer = random_arrays(seed)
    x = cp.hstack([cp.Variable(integer=bool(integer[j]), bounds=[lower[j], upper[j]]) for j in range(6)])
    rows = [
        matrix[i] @ x == row_upper[i] if row_lower[i] == row_upper[i] else matrix[i] @ x <= row_upper[i]
        for i in range(4)
    ]
    problem = cp.Problem(cp.Minimize(costs @ x), [*rows, matrix @ x >= row_lower.clip(min=-999)])
    problem.solve(solver=LocalBranch())
    if (best := optimum(seed)) is None:
        assert (problem.status, problem.value, x.value) == ("infeasible", np.inf, None)
    else:
        assert (problem.status, costs @ x.value) == ("optimal", pytest.approx(best, abs=1e-5))


def test_a_matrix_variable_and_an_atom():
    match = cp.Variable((2, 3), boolean=True)
    miss = cp.norm1(cp.sum(cp.multiply(match, np.array([[1, 2, 4]] * 2)), axis=1) - [6, 1.25])
    problem = cp.Problem(cp.Minimize(miss), [cp.sum(match, axis=0) == 1])
    assert problem.solve(solver=LocalBranch()) == pytest.approx(0.25)
    assert match.value.tolist() == [[0, 1, 1], [1, 0, 0]]


def test_unbounded():
    problem = cp.Problem(cp.Maximize(cp.Variable(integer=True)))
    assert (problem.solve(solver=LocalBranch()), problem.status) == (np.inf, "unbounded")


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_the_warm_start_is_the_variables_values():
    (problem, take, room), solver, first = knapsack(), LocalBranch(), First()
    take.value = [0, 1, 0]
    assert problem.solve(solver=solver, on_solution=first) == 104
    assert (problem.solve(solver=solver), problem.solution.opt_val) == (108, 108)
    room.value = 9
    assert problem.solve(solver=solver, on_solution=first) == 108
    take.value = [0, 0, 1]
    assert problem.solve(solver=solver, on_solution=first) == 103
    room.value = 1
    assert problem.solve(solver=solver, warm_start=False) == 100
    assert problem.solver_stats.extra_stats.notes == []


def test_the_best_solution_is_there_at_the_time_limit():
    (weights, targets), x = market_split(), cp.Variable(60, boolean=True, value=np.zeros(60))
    problem = cp.Problem(cp.Maximize(cp.sum(weights @ x)), [weights @ x <= targets])
    for limit in LIMITS:
        with pytest.warns(UserWarning, match="inaccurate"):
            problem.solve(solver=LocalBranch(), time_limit=limit)
        if problem.value:
            break
    assert (problem.status, problem.value > 0) == ("optimal_inaccurate", True)
    assert (weights @ x.value <= targets).all()


def linear_program(sense):
    x = cp.Variable(4, bounds=[0, np.array(LP.upper)])
    return cp.Problem(sense(x @ LP.costs), [compared(x @ row, *rest) for row, *rest in LP.rows])


def duals(problem):
    return [float(each.dual_value) for each in problem.constraints]


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_duals_are_those_of_its_highs_and_none_is_left_over(sense):
    ours, theirs = linear_program(sense), linear_program(sense)
    assert ours.solve(solver=LocalBranch()) == pytest.approx(theirs.solve(solver=cp.HIGHS))
    assert duals(ours) == pytest.approx(duals(theirs))
    whole = cp.Problem(
        theirs.objective, [*theirs.constraints, theirs.variables()[0][0] == cp.Variable(integer=True)]
    )
    whole.solve(solver=LocalBranch())
    assert np.isnan(duals(theirs)).all()


def test_a_method_is_given_to_the_solver_itself():
    problem, _, _ = knapsack()
    problem.solve(solver=LocalBranch(method="lb-base"), highs_options={"random_seed": 3})
    assert (problem.value, problem.solver_stats.extra_stats.method) == (108, "lb-base")
    problem.solve(solver=LocalBranch())
    assert problem.solver_stats.extra_stats.method == "auto"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_no_time_is_a_status():
    problem, take, _ = knapsack()
    problem.solve(solver=LocalBranch(), time_limit=0)
    assert (problem.status, np.isnan(take.value).all()) == ("user_limit", True)
    take.value = [0, 1, 0]
    problem.solve(solver=LocalBranch(), work_limit=1e-9)
    assert (problem.status, problem.solver_stats.extra_stats.ended) == ("optimal_inaccurate", "work_limit")


def test_a_conflict_leads_to_the_users_constraints():
    x = cp.Variable((2, 2), name="x", bounds=[0, 3])
    rows = [x[0] >= 1, x[1, 0] + x[0, 1] >= 5, cp.abs(x[0, 1] - 1) <= 0.5, cp.sum(x) <= 20]
    (problem := cp.Problem(cp.Minimize(0), rows)).solve(solver=LocalBranch(), explain=True)
    assert [each.id for each in conflicting(problem)] == [rows[1].id, rows[2].id]
    assert list(map(str, problem.solver_stats.extra_stats.conflict.bounds)) == ["x[1,0] <= 3"]


def test_what_it_cannot_take_is_named():
    problem, take, _ = knapsack()
    with pytest.raises(InputError, match="no option 'timelimit'; did you mean 'time_limit'"):
        problem.solve(solver=LocalBranch(), timelimit=5)
    with pytest.raises(InputError, match=r"'flow\[1\]' in 'c\d+\[0\]' is too large"):
        cp.Problem(cp.Minimize(0), [cp.Variable(2, name="flow") @ [1, 1e25] >= 1]).solve(solver=LocalBranch())
    with pytest.raises(cp.SolverError, match="LOCALBRANCH"):
        cp.Problem(cp.Minimize(cp.norm2(take - 0.3))).solve(solver=LocalBranch())
