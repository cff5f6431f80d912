import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, OptimizeWarning
from scipy.sparse import coo_matrix, csr_array

from localbranch import InputError
from localbranch.interfaces.scipy import milp
from tests.interfaces.support import First, market_split, optimum, random_arrays

KNAPSACK = {"c": [-5, -4, -3], "integrality": 1, "bounds": (0, 1), "constraints": ([[4, 3, 2]], 0, 6)}


@pytest.mark.parametrize("seed", range(8))
def test_random_models(seed):
    costs, matrix, row_lower, row_upper, lower, upper, integer = random_arrays(seed)
    rows = [
        (matrix[:1], row_lower[:1], row_upper[:1]),
        (coo_matrix(matrix[1:]), row_lower[1:], row_upper[1:]),
    ]
    result = milp(costs, integrality=integer, bounds=Bounds(lower, upper), constraints=rows)
    if (best := optimum(seed)) is None:
        assert (result.status, result.success, result.x, result.fun) == (2, False, None, None)
    else:
        assert (result.status, result.success, result.mip_gap) == (0, True, 0)
        assert [result.fun, costs @ result.x, result.mip_dual_bound] == pytest.approx([best] * 3, abs=1e-5)


@pytest.mark.parametrize(
    "arguments",
    [
        KNAPSACK,
        KNAPSACK | {"integrality": None},
        KNAPSACK | {"constraints": None},
        KNAPSACK | {"constraints": LinearConstraint([4, 3, 2], ub=6)},
        KNAPSACK | {"constraints": [([1, 0, 0], 0, 0), ([0, 1, 0], 0, 1), ([0, 0, 1], 0, 0)]},
        KNAPSACK | {"constraints": ([0, 0, 0], 1, 2)},
        KNAPSACK | {"bounds": ([0, 1, 0], [1, 0, 1])},
        KNAPSACK | {"integrality": [2, 3, 0], "bounds": ([1.75, 1, 0], [3, 4, 0.25])},
        {"c": [-1, 1]},
        {"c": 2},
        {"c": 1, "constraints": [([1], [1], [5]), ([1], [2], [5]), ([1], [3], [5])]},
    ],
)
def test_the_same_result_as_scipys(arguments):
    ours, theirs = milp(**arguments), optimize.milp(**arguments)
    assert (ours.keys(), ours.status, ours.success) == (theirs.keys(), theirs.status, theirs.success)
    if theirs.success:
        assert [ours.fun, *ours.x] == pytest.approx([theirs.fun, *theirs.x], abs=1e-5)


def test_the_best_solution_is_there_at_the_time_limit(capsys):
    weights, targets = market_split()
    arguments = {"integrality": 1, "bounds": (0, 1), "constraints": (weights, -np.inf, targets)}
    result = milp(-weights.sum(axis=0), **arguments, options={"time_limit": 1, "disp": True}, x0=0)
    assert (result.status, result.success) == (1, False)
    assert (weights @ result.x <= targets).all()
    assert result.fun == -(weights @ result.x).sum()
    assert "status     feasible" in capsys.readouterr().out
    assert milp(-weights.sum(axis=0), **arguments, options={"mip_rel_gap": 0.2}).success


def test_a_start_is_used_and_a_bad_one_gets_a_note():
    milp(**KNAPSACK, x0=[np.nan, 1, np.nan], options={"on_solution": (first := First())})
    assert first.objective == -4
    result = milp(**KNAPSACK, x0=1)
    assert (result.fun, "row 'r0' is violated by 3" in result.message) == (-8, True)


def test_the_users_matrix_is_left_as_it_was():
    matrix = csr_array(([2.0, 0.0, 4.0, 3.0], [2, 1, 0, 1], [0, 4]), (1, 3))
    assert milp(**KNAPSACK | {"constraints": (matrix, 0, 6)}).fun == -8
    assert (matrix.data.tolist(), matrix.indices.tolist()) == ([2, 0, 4, 3], [2, 1, 0, 1])


def test_several_solutions_and_a_conflict():
    assert [x.tolist() for x in milp(**KNAPSACK, options={"solutions": 2}).solutions] == [
        [1, 0, 1],
        [0, 1, 1],
    ]
    odd = KNAPSACK | {"constraints": ([[1, 1, 1], [2, 2, 0]], [0, 1], [3, 1])}
    assert milp(**odd, options={"explain": True}).conflict.rows == ["r1"]


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"work_limit": 1e-9}])
def test_no_time_is_a_status(options):
    result = milp(**KNAPSACK, options=options)
    assert (result.status, result.x) == (1, None)


def test_duals_are_linprogs_marginals():
    costs, matrix, sides = [-3, -2, 1], [[1, 1, 1], [1, 3, 0]], [4, 6]
    theirs = optimize.linprog(costs, matrix, sides, bounds=(0, 3.5))
    ours = milp(costs, bounds=(0, 3.5), constraints=(matrix, -np.inf, sides), options={"duals": True})
    assert ours.duals == pytest.approx(theirs.ineqlin.marginals)
    assert ours.reduced_costs == pytest.approx(theirs.lower.marginals + theirs.upper.marginals)


def test_an_option_without_effect_is_warned_of():
    with pytest.warns(OptimizeWarning, match="no effect: node_limit"):
        milp(**KNAPSACK, options={"node_limit": 3})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"c": [[1, 2, 3]]}, "`c` must be a one-dimensional"),
        ({"c": [1, np.inf, 3]}, "the cost of 'x1' must be a number"),
        ({"integrality": 1.5}, "only 0, 1, 2 and 3"),
        ({"bounds": 5}, "`bounds` must be convertible"),
        ({"bounds": (np.nan, 1)}, "a bound of 'x0' is not a number"),
        ({"constraints": ([[1, 2]], 0, 1)}, "The shape of `A`"),
        ({"constraints": ([[1, 1, 1]], np.nan, 1)}, "a side of row 'r0' is not a number"),
        ({"constraints": ([[1, np.nan, 1]], 0, 1)}, "'x1' in 'r0' is not a number"),
        ({"constraints": ([[1, np.inf, 1]], 0, 1)}, "the coefficient of 'x1' in 'r0' is too large"),
        ({"options": {"time_limit": "1"}}, "time_limit must be a number"),
    ],
)
def test_bad_arguments_are_named(change, cause):
    with pytest.raises(InputError, match=cause):
        milp(**KNAPSACK | change)
