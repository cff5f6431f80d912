import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.gdp import Disjunction

import localbranch.interfaces.pyomo
from tests.interfaces.support import LIMITS, LP, First, compared, market_split, optimum, random_arrays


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


def linear_program(sense):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), bounds=lambda _, j: (0, LP.upper[j]))
    model.cost = pyo.Objective(expr=pyo.sum_product(LP.costs, model.x, index=range(4)), sense=sense)
    model.rows = pyo.ConstraintList()
    for row, *rest in LP.rows:
        model.rows.add(compared(pyo.sum_product(row, model.x, index=range(4)), *rest))
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def prices(model):
    return [model.dual[each] for each in model.rows.values()] + [model.rc[each] for each in model.x.values()]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_those_of_its_highs(sense):
    pyo.SolverFactory("highs").solve(theirs := linear_program(sense))
    (ours := linear_program(sense)).slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(ours)
    assert prices(ours) == pytest.approx(prices(theirs))
    expected = [side - row() for row, (*_, side) in zip(theirs.rows.values(), LP.rows, strict=True)]
    assert [ours.slack[row] for row in ours.rows.values()] == pytest.approx(expected, abs=1e-9)


def test_nothing_of_an_earlier_solver_is_left(caplog):
    pyo.SolverFactory("highs").solve(model := linear_program(pyo.minimize))
    model.rows.add(model.x[0] >= 5)
    model.part = pyo.Block()
    model.part.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT, initialize={model.rows[1]: 7})
    assert (ending(model), len(model.dual), len(model.rc), model.x[0].value) == ("infeasible", 0, 0, None)
    assert ("No solution is available" in caplog.text, len(model.part.dual)) == (True, 0)


def test_its_standard_keywords_and_storing_the_solution(capsys):
    solver, model = pyo.SolverFactory("localbranch", solver_io=None), linear_program(pyo.minimize)
    del model.dual
    idle = dict.fromkeys(("logfile", "solnfile", "timelimit", "options", "solver_io"))
    results = solver.solve(model, suffixes=["d.*"], report_timing=True, keepfiles=False, **idle)
    assert "seconds required for solver" in capsys.readouterr().out
    model.solutions.store_to(results)
    assert results.solution(0).variable["x[1]"]["Value"] == model.x[1].value
    assert results.solution(0).constraint["rows[3]"]["Dual"]
    assert ending(model, options_string="seed=1 time_limit=0") == "maxTimeLimit"


def test_each_of_several_solutions_can_be_selected():
    solve(model := knapsack(), solutions=3)
    assert model.worth() == 108
    worths = []
    for number in range(len(model.solutions)):
        model.solutions.select(number)
        worths.append(model.worth())
    assert worths == [108, 107, 105]


def test_a_conflict_is_in_the_message():
    model = knapsack()
    model.van.full = pyo.Constraint(expr=sum(model.take.values()) >= 3)
    assert "irreducible: van.fits, van.full" in solve(model, explain=True).solver.termination_message


def test_a_target_and_a_work_limit():
    (model := knapsack()).take.set_values({"a b": 0, "a_b": 1, 3: 0})
    assert (ending(model, warmstart=True, target=104), model.worth()) == ("minFunctionValue", 104)
    assert ending(model, work_limit=1e-9) == "maxIterations"


def test_a_block_alone():
    model = knapsack()
    model.van.worth = pyo.Objective(expr=model.take["a_b"] + model.take[3], sense=pyo.maximize)
    assert (ending(model.van), taken(model)) == ("optimal", [0, 1, 1])


@pytest.mark.parametrize(("size", "expected"), [(1, [1, 0, 0]), (2, [0, 1, 1])])
def test_ordered_sets(size, expected):
    model = knapsack()
    model.few = pyo.SOSConstraint(var=model.take, sos=size)
    assert (ending(model), taken(model)) == ("optimal", expected)


def test_a_kernel_model():
    model = pmo.block()
    model.x = pmo.variable_list(pmo.variable(domain=pmo.NonNegativeIntegers) for _ in range(3))
    model.need = pmo.linear_constraint(model.x, [2, 3, 1], lb=7)
    model.one, model.cost = pmo.sos1(model.x), pmo.objective(3 * model.x[0] + 5 * model.x[1] + 2 * model.x[2])
    model.x[2].fix(0)
    assert (ending(model), [each.value for each in model.x]) == ("optimal", [4, 0, 0])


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
        (lambda m: pyo.Constraint(expr=m.blank * m.unused <= 1), "constraint 'extra' cannot be evaluated"),
        (lambda m: pyo.Constraint(expr=m.odd >= 2), "variable 'odd' has a domain"),
    ],
)
def test_what_it_cannot_take_is_named(component, cause):
    model = knapsack()
    model.odd = pyo.Var(domain=pyo.RangeSet(1, 9, 2))
    model.blank = pyo.Param(mutable=True)
    model.extra = component(model)
    with pytest.raises(localbranch.InputError, match=f"knapsack: .*{cause}"):
        solve(model)
