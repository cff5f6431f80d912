import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from localbranch import InputError
from localbranch.interfaces.linopy import solve
from tests.interfaces.support import LP, First, compared

ITEMS = pd.Index(["tent", "stove", "lamp"], name="item")


def per_item(*values):
    return xr.DataArray(list(values), [ITEMS])


def knapsack():
    model = linopy.Model()
    take = model.add_variables(coords=[ITEMS], name="take", binary=True)
    model.add_constraints((per_item(4, 3, 2) * take).sum() <= 6, name="room")
    model.add_objective((per_item(5, 4, 3) * take).sum(), sense="max")
    return model, take


def linear_program(sense, frozen=False, scaling=1):
    model, j = linopy.Model(), pd.RangeIndex(4, name="j")
    x = model.add_variables(0, xr.DataArray(LP.upper, [j]), name="x", scaling=scaling)
    for row, *rest in LP.rows:
        model.add_constraints(
            compared((xr.DataArray(row, [j]) * x).sum(), *rest), scaling=scaling**2, freeze=frozen
        )
    model.add_objective((xr.DataArray(LP.costs, [j]) * x).sum(), sense=sense, scaling=1 / scaling)
    return model


def numbers(model):
    duals = [float(each.dual) for _, each in model.constraints.items()]
    return [model.objective.value, *model.solution.x.values, *duals]


@pytest.mark.parametrize(("sense", "frozen", "scaling"), [("min", False, 1), ("max", True, 10)])
def test_values_and_duals_are_those_of_its_highs(sense, frozen, scaling):
    ours, theirs = linear_program(sense, frozen, scaling), linear_program(sense)
    assert (
        (outcome := solve(ours, io_api="direct"))
        == theirs.solve("highs", io_api="direct")
        == ("ok", "optimal")
    )
    assert [outcome.result.objective, *numbers(ours)] == pytest.approx(
        [ours.objective.value, *numbers(theirs)]
    )


def test_masks_names_and_a_warm_start(capsys):
    model, take = knapsack()
    days = pd.Index([1, 2], name="day")
    mask = xr.DataArray([[True, False]] * 3, [ITEMS, days])
    spare = model.add_variables(0, 5, coords=[ITEMS, days], name="spare", mask=mask)
    model.add_constraints(spare.fillna(0) >= 2, name="least", mask=mask)
    result = solve(model, output_flag=False).result
    assert (take.solution.values.tolist(), model.objective.value) == ([1, 0, 1], 8)
    assert np.isnan(spare.solution.values).tolist() == [[False, True]] * 3
    assert (result.values["take[lamp]"], result.values["spare[tent,1]"] >= 2) == (1, True)
    assert capsys.readouterr().out == ""
    take.solution = per_item(0, 1, 0)
    solve(model, warmstart=True, on_solution=(first := First()))
    assert first.objective == 4
    assert solve(model, warmstart=True, work_limit=1e-9) == ("ok", "terminated_by_limit")


def test_a_solution_file_is_a_start_though_names_have_blanks(tmp_path):
    model, hours = linopy.Model(), pd.date_range("2030", periods=2, freq="h", name="hour")
    units = model.add_variables(0, 9, coords=[hours], name="coal plant", integer=True)
    model.add_objective(units.sum(), sense="max")
    solve(model, solution_fn=tmp_path / "day.sol")
    units.upper = 12
    solve(model, warmstart_fn=tmp_path / "day.sol", on_solution=(first := First()))
    assert first.objective == 18


def test_sets_indicators_and_semicontinuous_variables():
    model, take = knapsack()
    extra = model.add_variables(0, 1, coords=[ITEMS], name="extra")
    lot = model.add_variables(2, 9, name="lot", semi_continuous=True)
    model.add_sos_constraints(extra, 2, "item")
    model.add_indicator_constraints(take, 1, extra, "<=", 0.5, name="either")
    model.add_constraints(lot <= 1.5)
    model.add_objective(model.objective.expression + (per_item(3, 1, 2) * extra).sum() + lot, True, "max")
    assert (solve(model), model.objective.value) == (("ok", "optimal"), 8 + 1.5 + 1)
    assert extra.solution.values.tolist() == [0.5, 1, 0]


def test_nothing_of_an_earlier_solver_is_left():
    (model := linear_program("min")).solve("highs", io_api="direct")
    assert solve(model, time_limit=0) == ("warning", "time_limit")
    assert (model.solver_model, "solution" in model.variables["x"].data) == (None, False)
    assert not any("dual" in each.data for _, each in model.constraints.items())
    assert np.isnan(model.objective.value)


def test_what_it_cannot_take_is_named_and_the_model_is_left():
    model, take = knapsack()
    solve(model)
    model.add_variables(per_item(0, np.inf, 0), name="odd")
    with pytest.raises(InputError, match=r"'odd\[stove\]' is to be at least infinity"):
        solve(model)
    model.add_objective((take * take).sum(), overwrite=True)
    with pytest.raises(InputError, match="the objective is not linear"):
        solve(model)
    assert (model.status, take.solution.values.tolist()) == ("ok", [1, 0, 1])
