"""An answer does not depend on the units that a model is written in."""

import itertools

import pytest

import localbranch
from localbranch.milp.problem import Kind, Sense
from localbranch.search.methods import METHODS
from tests.big_m import INF, build
from tests.helpers import INDICATOR_LP, cli, write
from tests.units import in_other_units, random_case

WAYS = list(itertools.product(["auto", *METHODS], [None, "first", "root"]))
BOTH = pytest.mark.parametrize("method", ["auto", "lb-base"])


def faults(case, **options):
    result = localbranch.solve(case.written, 600, gap=0, **options)
    unsettled = [result.notes] * (result.status not in ("optimal", "infeasible"))
    return case.faults(result.status, result.objective, result.bound, result.values) + unsettled


@pytest.mark.parametrize("seed", range(2 * len(WAYS)))
def test_any_units_against_brute_force(models, seed):
    method, start = WAYS[seed // 2]
    weights = {"models": models, "family": "sc"} if method == "lb-sr" else {}
    if weights and start == "root":
        (models / "models/gnn-sc-root.npz").write_bytes((models / "models/gnn-sc-first.npz").read_bytes())
    assert faults(random_case(seed), method=method, start=start, **weights) == []


@pytest.mark.parametrize(
    ("seed", "start"), [(93, None), (567, None), (873, None), (1785, None), (4317, "root")]
)
def test_the_hardest_of_some_thousand_such_cases(seed, start):
    assert faults(random_case(seed), start=start) == []


@pytest.mark.parametrize("seed", range(100, 124))
def test_the_bound_of_a_run_that_stops_early_against_brute_force(seed):
    case = random_case(seed)
    result = localbranch.solve(case.written, 600, gap=0.9, method=("auto", "lb-base")[seed // 2 % 2])
    assert case.faults(result.status, result.objective, result.bound, result.values) == []


@BOTH
@pytest.mark.parametrize("unit", [1e-10, 1e-5, 1e10])
def test_a_gain_of_a_millionth_counts_in_any_unit(method, unit):
    columns = [(cost, 1, Kind.BINARY) for cost in (100_000, 99_999.5, 99_999.9)]
    problem = in_other_units(build(columns, [({0: 1, 1: 1, 2: 1}, 1, 1)]), objective=unit).written
    result = localbranch.solve(problem, method=method, start={"v2": 1}, gap=0)
    assert (result.status, result.values["v1"], result.notes) == ("optimal", 1, [])


@BOTH
@pytest.mark.parametrize("size", [1e-9, 1e-11])
def test_a_coefficient_that_solvers_would_drop_counts(method, size):
    columns = [(-1, 50 / size, Kind.CONTINUOUS), (-1, 1, Kind.BINARY)]
    result = localbranch.solve(build(columns, [({0: size, 1: 1}, -INF, 3)], Sense.MAXIMIZE), method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3 / size))


def test_a_cost_that_solvers_would_pass_over_counts():
    columns = [(-1e-10, 1e12, Kind.CONTINUOUS), (1, 1, Kind.BINARY)]
    result = localbranch.solve(build(columns, [({0: 1, 1: -1e12}, -INF, 0)]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-99))


@BOTH
def test_a_tiny_coefficient_hides_no_ray(method):
    columns = [(-1, INF, Kind.CONTINUOUS), (0, INF, Kind.CONTINUOUS), (1, INF, Kind.INTEGER)]
    rows = [({0: 1, 1: -1}, -INF, 4), ({2: 1, 3: -5e-10}, 1, INF)]
    assert localbranch.solve(build([*columns, columns[1]], rows), method=method).status == "unbounded"


@BOTH
def test_what_no_scaling_reaches_is_named_and_ends_the_run_without_a_proof(method):
    columns = [(-1, 1, Kind.BINARY), (-1e-25, INF, Kind.INTEGER)]
    result = localbranch.solve(build(columns, [({0: 1, 1: 1}, 1, INF)]), INF, method=method)
    assert (result.status, result.bound) == ("feasible", None)
    assert "the cost -1e-25 of 'v1' is too small" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (INDICATOR_LP.replace("2 x + y - 3 valve", "2e-9 x + 1e-9 y - 3e-9 valve"), 10e-9),
        (INDICATOR_LP.replace("x + y <= 7", "1e-10 x + 1e-10 y <= 7e-10"), 10),
        (INDICATOR_LP.replace("x <= 1", "1e-10 x <= 1e-10"), 10),
        ("Min\n -6e-9 x + [ 2e-9 x ^ 2 ] / 2\nst\n x + y <= 9\nGeneral\n x\nEnd\n", -9e-9),
        ("Max\n x\nst\n q: [ 1e-8 x ^ 2 ] <= 1e-7\nBounds\n x <= 9\nGeneral\n x\nEnd\n", 3),
    ],
)
def test_a_model_with_special_constraints_is_scaled_too(tmp_path, text, optimum):
    result = localbranch.solve(write(tmp_path / "model.lp", text))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0))


@pytest.mark.parametrize(
    ("rows", "values", "verdict"),
    [
        ("r: 4e-10 a + 3e-10 b <= 6e-10", "a 1\nb 1", "infeasible: row 'r' is violated by 1e-10"),
        ("r: 4e-10 a + 3e-10 b <= 7e-10", "a 1\nb 1", "feasible"),
        ("r: x >= 3e-9", "x 2e-9", "infeasible: row 'r' is violated by 1e-09"),
        ("r: x + y >= 3e-9", "x 4e-9\ny -1e-9", "infeasible: the bound of 'y'"),
        ("r: 6000000000001 a + 4e12 b <= 1e13", "a 1\nb 1", "infeasible: row 'r' is violated by 1"),
    ],
)
def test_the_check_measures_in_the_models_own_units(tmp_path, rows, values, verdict):
    model = write(tmp_path / "m.lp", f"Min\n a + b\nst\n {rows}\nBinary\n a b\nEnd\n")
    assert cli("check", model, write(tmp_path / "m.sol", values)).stdout.startswith(verdict)
