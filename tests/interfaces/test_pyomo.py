import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import localbranch.interfaces.pyomo
from tests.interfaces.support import LIMITS, First, market_split, optimum, random_arrays


def solve(model, **options):
    return pyo.SolverFactory("localbranch").solve(model, **options)


def ending(model, **options):
    return solve(model, **options).solver.termination_condition


def knapsack():
    model = pyo.ConcreteModel("knapsack")
    model.take = pyo.Var(["a b", "a_b", 3], domain=pyo.Binary)
    model.unused = pyo.Var(initialize=7)
    model.room = pyo.Param(initialize=6, mutable=True)
    model.worth = pyo.Objective(expr=pyo.sum_product({"a b": 5, "a_b": 4, 3: 3}, model.take) + 100, sense=-1)
    model.van = pyo.Block()
    model.van.fits = pyo.Constraint(
        expr=pyo.sum_product({"a b": 4, "a_b": 3, 3: 2}, model.take) <= model.room
    )
    return model


def taken(model):
    return [each.value for each in model.take.values()]


@pytest.mark.parametrize("seed", range(8))
def test_random_models(seed):
    costs, matrix, row_lower, row_upper, lower, upper, integer = random_arrays(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(6),
        domain=lambda _, j: pyo.Integers if integer[j] else pyo.Reals,
        bounds=lambda _, j: (lower[j], upper[j]),
    )
    model.cost = pyo.Objective(expr=pyo.sum_product(costs, model.x, index=range(6)))
    model.rows = pyo.Constraint(
        range(4),
        rule=lambda _, i: (
            row_lower[i] + 2,
            pyo.sum_product(matrix[i], model.x, index=range(6)) + 2,
            row_upper[i] + 2,
        ),
    )
    if (best := optimum(seed)) is None:
        assert (ending(model), model.x[0].value) == ("infeasible", None)
    else:
        assert (ending(model), model.cost()) == ("optimal", pytest.approx(best, abs=1e-5))


def test_values_bounds_and_a_changed_model(capsys):
    results = solve(model := knapsack(), tee=True)
    pyo.assert_optimal_termination(results)
    assert (taken(model), model.unused.value, model.unused.stale) == ([1, 0, 1], 7, True)
    assert (results.problem.lower_bound, results.problem.upper_bound) == (108, 108)
    assert "status     optimal" in capsys.readouterr().out
    model.room, _ = 7, model.take[3].fix(0)
    assert (ending(model), taken(model)) == ("optimal", [1, 1, 0])
    model.van.deactivate()
    model.take["a b"].domain = pyo.NonNegativeIntegers
    assert ending(model) == "unbounded"


@pytest.mark.parametrize(("side", "condition"), [(0.3, "optimal"), (0.4, "infeasible")])
def test_a_model_in_which_all_is_fixed(side, condition):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.x.fix(0.1)
    model.row = pyo.Constraint(expr=model.x + 0.2 == side)
    assert ending(model) == condition


def test_a_solution_can_be_loaded_later():
    results = solve(model := knapsack(), load_solutions=False)
    assert taken(model) == [None] * 3
    model.solutions.load_from(results)
    assert taken(model) == [1, 0, 1]


def test_the_warm_start_and_the_solvers_options():
    model, solver = knapsack(), pyo.SolverFactory("localbranch")
    model.take["a_b"] = 1
    solver.options["on_solution"] = first = First()
    results = solver.solve(model, warmstart=True)
    assert (first.objective, taken(model)) == (104, [0, 1, 0])
    assert results.solver.termination_condition == "userInterrupt"


def test_the_best_solution_is_there_at_the_time_limit():
    (weights, targets), model = market_split(), pyo.ConcreteModel()
    model.x = pyo.Var(range(60), domain=pyo.Binary, initialize=0)
    model.sums = pyo.Expression(
        range(7), rule=lambda _, i: pyo.sum_product(weights[i], model.x, index=range(60))
    )
    model.total = pyo.Objective(expr=sum(model.sums.values()), sense=pyo.maximize)
    model.rows = pyo.Constraint(range(7), rule=lambda _, i: model.sums[i] <= targets[i])
    for limit in LIMITS:
        results = solve(model, timelimit=limit, warmstart=True)
        if model.total():
            break
    assert results.solver.termination_condition == "maxTimeLimit"
    assert 0 < model.total() == results.problem.lower_bound < results.problem.upper_bound
    assert min(row.uslack() for row in model.rows.values()) >= 0


def test_a_transformed_disjunction():
    model = knapsack()
    model.either = Disjunction(expr=[[model.take[3] == 0], [model.take["a b"] == 0]])
    with pytest.raises(localbranch.InputError, match=r"'either.*' is a Disjunct"):
        solve(model)
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert (ending(model), taken(model)) == ("optimal", [0, 1, 1])


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda m: pyo.Constraint(expr=m.take[3] * m.unused <= 1), "constraint 'extra' is not linear"),
        (lambda m: pyo.Objective(expr=m.unused), "'worth' and 'extra' are both active"),
        (lambda m: pyo.SOSConstraint(var=m.take, sos=1), "'extra' is a SOSConstraint"),
        (lambda m: pyo.Constraint(expr=m.odd >= 2), "the domain of 'odd'"),
    ],
)
def test_what_it_cannot_take_is_named(component, cause):
    model = knapsack()
    model.odd = pyo.Var(domain=pyo.RangeSet(1, 9, 2))
    model.extra = component(model)
    with pytest.raises(localbranch.InputError, match=f"knapsack: .*{cause}"):
        solve(model)
