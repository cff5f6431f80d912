"""Ctrl-C ends a library call as it ends any Python code, and the best solution is not lost."""

import os
import signal

import pulp
import pyomo.environ as pyo
import pytest

import localbranch
import localbranch.interfaces.pyomo
from localbranch.interfaces.pulp import LocalBranch
from localbranch.interfaces.scipy import milp


def press(_):
    os.kill(os.getpid(), signal.SIGINT)


def test_solve_raises_it_with_the_best_so_far(hard_file):
    with pytest.raises(KeyboardInterrupt) as caught:
        localbranch.solve(hard_file, 600, on_solution=press)
    result = caught.value.result
    assert (result.status, result.notes[-1]) == ("feasible", "stopped by a signal")
    assert result.objective == result.trace[-1][1]


def test_pulp_has_the_best_so_far_in_its_variables():
    problem = pulp.LpProblem("one")
    x = problem.add_variable("x", 2, 5, cat="Integer")
    problem += x
    with pytest.raises(KeyboardInterrupt) as caught:
        problem.solve(LocalBranch(msg=False, on_solution=press))
    assert x.value() == caught.value.result.objective


def test_pyomo_has_the_best_so_far_in_its_variables():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(2, 5), domain=pyo.Integers)
    model.cost = pyo.Objective(expr=model.x)
    with pytest.raises(KeyboardInterrupt) as caught:
        pyo.SolverFactory("localbranch").solve(model, options={"on_solution": press})
    assert model.x.value == caught.value.result.objective


def test_scipy_raises_it():
    with pytest.raises(KeyboardInterrupt) as caught:
        milp([1], integrality=1, bounds=(2, 5), options={"on_solution": press})
    assert 2 <= caught.value.result.values["x0"] <= 5
