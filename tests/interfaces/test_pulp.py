"""These hold for PuLP 3, which Python 3.11 gets, and for PuLP 4."""

import numpy as np
import pulp
import pytest

from localbranch import InputError
from localbranch.interfaces.pulp import LocalBranch
from tests.interfaces.support import LIMITS, First, market_split, optimum, random_arrays

PULP_4 = hasattr(pulp, "LpSolveStatus")


def solve(model, **options):
    outcome = model.solve(LocalBranch(**{"msg": False} | options))
    if PULP_4:
        return outcome.status.name
    assert outcome == model.status
    return "TimeLimit" if model.sol_status == pulp.LpSolutionIntegerFeasible else pulp.LpStatus[outcome]


def knapsack():
    model = pulp.LpProblem("knapsack", pulp.LpMaximize)
    items = [model.add_variable(name, cat=pulp.LpBinary) for name in ("end", "bin", "lamp")]
    model += pulp.lpDot([5, 4, 3], items) + 100
    model += pulp.lpDot([4, 3, 2], items) <= 6.5, "room"
    return model, items


@pytest.mark.parametrize("seed", range(8))
def test_random_models(seed):
    costs, matrix, row_lower, row_upper, *columns = (each.tolist() for each in random_arrays(seed))
    model = pulp.LpProblem("random")
    x = [
        model.add_variable(f"x{j}", lower, upper, pulp.LpInteger if integer else pulp.LpContinuous)
        for j, (lower, upper, integer) in enumerate(zip(*columns, strict=True))
    ]
    model += pulp.lpDot(costs, x)
    for row, lower, upper in zip(matrix, row_lower, row_upper, strict=True):
        model += pulp.lpDot(row, x) == upper if lower == upper else pulp.lpDot(row, x) <= upper
        if -np.inf < lower < upper:
            model += pulp.lpDot(row, x) - lower >= 0
    if (best := optimum(seed)) is None:
        assert (solve(model), x[0].varValue) == ("Infeasible", None)
    else:
        assert (solve(model), pulp.value(model.objective)) == ("Optimal", pytest.approx(best, abs=1e-5))
        assert model.valid(1e-6)


def test_values_slacks_and_the_result(capsys):
    (model, items), solver = knapsack(), LocalBranch(seed=3).copy()
    model.solve(solver)
    assert ([each.varValue for each in items], model.get_constraint_by_name("room").slack) == ([1, 0, 1], 0.5)
    assert (solver.result.objective, solver.result.bound, solver.optionsDict["seed"]) == (108, 108, 3)
    assert "status     optimal" in capsys.readouterr().out
    assert (solve(model, mip=False), pulp.value(model.objective)) == ("Optimal", pytest.approx(108.875))
    assert capsys.readouterr().out == ""


def test_no_objective_and_no_limit():
    model = pulp.LpProblem("open", pulp.LpMaximize)
    count = model.add_variable("count", cat=pulp.LpInteger)
    model += 2 * count >= 5
    assert (solve(model), count.varValue >= 3) == ("Optimal", True)
    model += count
    assert (solve(model), count.varValue) == ("Unbounded", None)


def test_the_warm_start_is_used_only_if_asked_for():
    model, items = knapsack()
    items[1].setInitialValue(1)
    solve(model, warmStart=True, on_solution=(first := First()))
    assert first.objective == 104
    items[0].setInitialValue(1)
    model.solve(solver := LocalBranch(msg=False))
    assert solver.result.notes == []


def test_the_best_solution_is_there_at_the_time_limit():
    (weights, targets), model = market_split(), pulp.LpProblem("split", pulp.LpMaximize)
    x = [model.add_variable(f"x{j}", cat=pulp.LpBinary) for j in range(weights.shape[1])]
    model += pulp.lpDot(weights.sum(axis=0).tolist(), x)
    for row, target in zip(weights.tolist(), targets.tolist(), strict=True):
        model += pulp.lpDot(row, x) <= target
    for limit in LIMITS:
        status = solve(model, timeLimit=limit)
        if pulp.value(model.objective):
            break
    assert (status, model.valid(), pulp.value(model.objective) > 0) == ("TimeLimit", True, True)


def test_what_it_cannot_take_is_named():
    model, items = knapsack()
    with pytest.raises(InputError, match="no option 'thread'; did you mean 'threads'"):
        solve(model, thread=2)
    if PULP_4:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {items[0]: 1, items[2]: 2})
    else:
        model.sos1["one"] = {items[0]: 1, items[2]: 2}
    with pytest.raises(InputError, match="knapsack: SOS constraints"):
        solve(model)
