"""These hold for PuLP 3, which Python 3.11 gets, and for PuLP 4."""

import numpy as np
import pulp
import pytest

from localbranch import InputError
from localbranch.interfaces.pulp import LocalBranch
from tests.interfaces.support import LIMITS, LP, First, compared, market_split, optimum, random_arrays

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


def linear_program(sense):
    model = pulp.LpProblem("lp", sense)
    x = [model.add_variable(f"x{j}", 0, upper) for j, upper in enumerate(LP.upper)]
    model += pulp.lpDot(LP.costs, x)
    for row, *rest in LP.rows:
        model += compared(pulp.lpDot(row, x), *rest)
    return model, x


def numbers(model):
    rows = [getattr(each, name) for each in model.constraints() for name in ("pi", "slack")]
    return rows + [getattr(each, name) for each in model.variables() for name in ("varValue", "dj")]


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_duals_and_slacks_are_those_of_its_highs(sense):
    (ours, _), (theirs, _) = linear_program(sense), linear_program(sense)
    theirs.solve(pulp.HiGHS(msg=False))
    assert (solve(ours), numbers(ours)) == ("Optimal", pytest.approx(numbers(theirs)))


def test_nothing_of_an_earlier_solver_is_left():
    model, x = linear_program(pulp.LpMinimize)
    model.solve(pulp.HiGHS(msg=False))
    x[0].cat = pulp.LpInteger
    solve(model)
    assert np.isnan(np.array(numbers(model), dtype=float)).tolist() == [True, False] * 4 + [False, True] * 4
    solve(model, duals=True)
    assert not np.isnan(numbers(model)).any()
    model += x[0] >= 5
    assert (solve(model), np.isnan(np.array(numbers(model), dtype=float)).all()) == ("Infeasible", True)


@pytest.mark.parametrize(("size", "best"), [(1, 105), (2, 107)])
def test_ordered_sets(size, best):
    model, items = knapsack()
    members = dict(zip([*items, model.add_variable("spare", 0, 1)], [1, 2, 3, 4], strict=True))
    if PULP_4:
        model.add_sos_group(getattr(pulp._rustcore.SosKind, f"Sos{size}"), "few", members)
    else:
        getattr(model, f"sos{size}")["few"] = members
    assert (solve(model), pulp.value(model.objective)) == ("Optimal", best)


def test_two_variables_may_share_a_name():
    model = pulp.LpProblem("twins")
    a, b = (model.add_variable("x", 0, 4, pulp.LpInteger) for _ in range(2))
    model += 3 * a + 5 * b
    model += 2 * a + 3 * b >= 7
    assert (solve(model), a.varValue, b.varValue) == ("Optimal", 2, 1)


def test_settings_survive_a_dictionary_and_no_time_is_a_status():
    solver, (model, items) = pulp.getSolverFromDict(LocalBranch(msg=False, timeLimit=0).toDict()), knapsack()
    outcome = model.solve(solver)
    assert outcome.status.name == "TimeLimit" if PULP_4 else outcome == pulp.LpStatusNotSolved
    assert items[0].varValue is None


@pytest.mark.parametrize(
    "options", [["time_limit=0"], ["sec 0"], ["--time_limit", "0"], [("timeLimit", 0)], {"time_limit": 0}]
)
def test_options_as_each_of_its_solvers_spells_them(options):
    model, items = knapsack()
    solve(model, options=options, keepFiles=False, threads=0, path=None, logPath=None, timeMode="elapsed")
    assert items[0].varValue is None


def test_a_conflict_has_pulps_names_and_a_log_its_file(tmp_path):
    model, items = knapsack()
    model += items[0] + items[1] >= 1.5
    model.solve(solver := LocalBranch(msg=False, explain=True, logPath=tmp_path / "run.log", work_limit=50))
    assert list(solver.result.conflict) == ["room", "_C1"]
    assert "2 rows, irreducible" in (tmp_path / "run.log").read_text()


@pytest.mark.parametrize(
    ("options", "in_4"), [({"target": 104}, "GapLimit"), ({"work_limit": 1e-9}, "TimeLimit")]
)
def test_a_target_and_a_work_limit_prove_nothing(options, in_4):
    model, items = knapsack()
    for each, value in zip(items, (0, 1, 0), strict=True):
        each.setInitialValue(value)
    assert solve(model, warmStart=True, **options) == (in_4 if PULP_4 else "TimeLimit")


def test_kept_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solve(knapsack()[0], keepFiles=True)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["knapsack-pulp.mps", "knapsack-pulp.sol"]


def test_what_it_cannot_take_is_named_and_the_model_is_left():
    model = pulp.LpProblem("any")
    model += (count := model.add_variable("count", 0, 3)) >= 1
    count.varValue = 2
    with pytest.raises(InputError, match="no option 'thread'; did you mean 'threads'"):
        solve(model, thread=2)
    with pytest.raises(InputError, match=r"no option 'colour'$"):
        solve(model, options=["colour red"])
    count.upBound = np.nan if PULP_4 else "three"
    with pytest.raises(InputError, match="a bound of 'count' is not a number"):
        solve(model)
    count.upBound = 3
    assert (model.objective, count.varValue) == (None, 2)
    with pytest.warns(UserWarning, match="no effect: maxNodes, presolve; work_limit"):
        assert solve(model, maxNodes=5, presolve=True) == "Optimal"
