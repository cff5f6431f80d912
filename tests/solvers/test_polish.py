import numpy as np
import pytest

import localbranch
from localbranch.milp.check import checked
from localbranch.milp.problem import Kind
from localbranch.solvers.clock import Clock
from localbranch.solvers.polish import polished
from tests.big_m import INF, build


def depots(demand, capacities=(9, 5), costs=(7, 6)):
    """The flows have no cost, so nothing but the rows holds them."""
    count = len(costs)
    columns = [(0, INF, Kind.CONTINUOUS)] * count + [(cost, 1, Kind.BINARY) for cost in costs]
    rows = [({j: 1, count + j: -capacity}, -INF, 0) for j, capacity in enumerate(capacities)]
    return build(columns, [*rows, (dict.fromkeys(range(count), 1), demand, INF)])


@pytest.mark.parametrize(
    ("demand", "flow", "seconds"),
    [(8, 7.999999999999992, 0), (7.3, 7.3 - 1e-14, 0), (8, 8 - 3e-7, 60), (22 / 3, 22 / 3 - 1e-10, 60)],
)
def test_a_flow_that_is_a_hair_short_meets_its_demand(demand, flow, seconds):
    problem = depots(demand)
    solution = checked(problem, np.array([flow, 0, 1, 0]))
    assert demand <= polished(problem, solution, Clock(seconds)).values[0] <= 9


def test_a_value_is_not_rounded_out_of_its_row():
    problem = depots(8 + 1e-12)
    assert polished(problem, checked(problem, np.array([8 + 1e-12, 0, 1, 0])), Clock(0)).values[0] > 8


@pytest.mark.parametrize("seed", range(6))
def test_every_solution_of_whole_data_holds_exactly(seed):
    rng, heard = np.random.default_rng(seed), []
    problem = depots(rng.integers(5, 12), rng.integers(4, 10, 3), rng.integers(5, 21, 3))
    result = localbranch.solve(problem, on_solution=heard.append)
    for each in (*heard, result):
        activity = problem.matrix @ np.array(list(each.values.values()))
        assert (problem.row_lower <= activity).all()
        assert (activity <= problem.row_upper).all()
