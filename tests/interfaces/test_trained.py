"""Files from a tool train a model that then knows the same tool's variables."""

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

from localbranch import InputError
from localbranch.auto.learned.fitting.family import learn
from localbranch.formats.model import read_model
from localbranch.interfaces import cvxpy as for_cvxpy
from localbranch.interfaces import pulp as for_pulp
from localbranch.interfaces import pyomo as for_pyomo
from tests.families import depots, solved
from tests.helpers import scip_optimum

COLUMNS = 75  # the binaries; these models do without overtime


def rows(day):
    problem = depots(day)
    equal = problem.row_lower == problem.row_upper
    return problem.costs[:COLUMNS], problem.matrix.toarray()[:, :COLUMNS], equal


def with_pyomo(day, file=None, **options):
    costs, matrix, equal = rows(day)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(15), list("abcde"), domain=pyo.Binary)
    x = list(model.x.values())
    model.cost, model.rows = pyo.Objective(expr=sum(costs * x)), pyo.ConstraintList()
    for row, is_equal in zip(matrix, equal, strict=True):
        total = sum(number * each for number, each in zip(row, x, strict=True) if number)
        model.rows.add(total == 1 if is_equal else (-1000, total, 0))
    if file:
        return model.write(str(file), io_options={"symbolic_solver_labels": True})
    (solver := for_pyomo.LocalBranch()).solve(model, options=options)
    return solver.result


def with_pulp(day, file=None, **options):
    costs, matrix, equal = rows(day)
    problem = pulp.LpProblem("depots")
    x = [problem.add_variable(f"x_({j}, 'a')", cat="Binary") for j in range(COLUMNS)]
    problem += pulp.lpDot(costs.tolist(), x)
    for row, is_equal in zip(matrix.tolist(), equal, strict=True):
        problem += pulp.lpDot(row, x) == 1 if is_equal else pulp.lpDot(row, x) <= 0
    if file:
        return problem.writeMPS(str(file))
    problem.solve(solver := for_pulp.LocalBranch(msg=False, **options))
    return solver.result


def with_cvxpy(day, file=None, **options):
    costs, matrix, equal = rows(day)
    x = cp.Variable(COLUMNS, boolean=True)
    problem = cp.Problem(cp.Minimize(costs @ x), [matrix[equal] @ x == 1, matrix[~equal] @ x <= 0])
    problem.solve(solver=for_cvxpy.LocalBranch(), save_model=file, **options)
    return problem.solver_stats.extra_stats


@pytest.mark.parametrize(
    ("tool", "suffix"), [(with_pyomo, "lp"), (with_pyomo, "mps"), (with_pulp, "mps"), (with_cvxpy, "mps")]
)
def test_a_day_that_it_has_seen_begins_with_the_optimum(tool, suffix, tmp_path):
    files = [tmp_path / f"{day}.{suffix}" for day in range(8)]
    for day, file in enumerate(files):
        tool(day, file)
    days = solved(map(read_model, files))
    learn(days, ["linear"], 0, None).experience.save(tmp_path / "experience.npz")
    result = tool(2, models=tmp_path)
    assert (result.status, result.notes) == ("optimal", [])
    assert np.array(result.trace)[:, 1] == pytest.approx([days[2].solution.objective])


@pytest.mark.parametrize("tool", [with_pyomo, with_pulp, with_cvxpy])
def test_each_tool_remembers(tool, tmp_path):
    first, _, again = (tool(day, remember=tmp_path / "plans") for day in (0, 1, 0))
    assert (first.notes, again.notes) == ([], [])
    assert np.array(again.trace)[:, 1] == pytest.approx([first.objective])


def test_a_saved_model_is_the_same_whatever_its_names(tmp_path):
    keys = ["a b", "a_b", "北京", "$", "long" * 99, "long" * 100]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(keys, domain=pyo.Integers, bounds=(-1, 3))
    model.worth = pyo.Objective(expr=7 + sum(i * model.x[key] for i, key in enumerate(keys, 1)), sense=-1)
    model.room = pyo.Constraint(expr=(2, sum(model.x.values()), 4))
    for_pyomo.LocalBranch().solve(model, options={"save_model": (file := tmp_path / "day.mps.gz")})
    saved = read_model(file)
    assert (len(saved.names), "x[北京]" in saved.names) == (6, True)
    assert [scip_optimum(saved), model.worth()] == pytest.approx([7 + 18 + 15 + 4 - 6] * 2)


@pytest.mark.parametrize(
    ("name", "message"), [("day.txt", "ends in .mps"), ("no/day.mps", "cannot be written")]
)
def test_a_model_that_cannot_be_saved_is_not_solved(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        with_cvxpy(0, tmp_path / name)
