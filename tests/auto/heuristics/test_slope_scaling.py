from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch.auto.heuristics.simplified import Simplified
from localbranch.auto.heuristics.slope_scaling import FixedCharges
from localbranch.auto.lns.landscape import Landscape
from localbranch.auto.pool import Pool
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.searches import SlopeScaling
from localbranch.milp.check import worst_violation
from localbranch.milp.problem import Kind, Sense
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.rounding import rounded
from tests import big_m
from tests.helpers import hard_cover, random_milp


def demands(seed):
    return np.random.default_rng(seed).integers(20, 180, 24)


def wagner_whitin(demand):
    least = [0]
    for end in range(1, len(demand) + 1):
        least.append(min(least[t] + 600 + demand[t:end] @ np.arange(end - t) for t in range(end)))
    return least[-1] + 0.06 * demand.sum()


def lot_sizing(demand, by_time=False):
    """One item. A set-up costs money or, `by_time`, takes hours that are paid as overtime."""
    columns, rows = [], []
    for t in range(len(demand)):
        setup, make, stock, hours = range(4 * t, 4 * t + 4)
        columns.append((0 if by_time else 600, 1, Kind.BINARY))
        columns += [(cost, np.inf, Kind.CONTINUOUS) for cost in (0, 1, 60)]
        rows.append(({make: 1, stock: -1} | ({stock - 4: 1} if t else {}), demand[t], demand[t]))
        rows.append(({make: 1, setup: -demand.sum()}, -np.inf, 0))
        rows.append(({setup: 10 * by_time, make: 0.001, hours: -1}, -np.inf, 0))
    return big_m.build(columns, rows)


def found_by_slope_scaling(problem):
    found = []
    pool = Pool(problem, Clock(60), found.append)
    pool.add(relaxation(problem, pool.clock))
    Turns(Schedule(pool, [], [SlopeScaling("slopes", Landscape(pool), False, 0)]), 0).give_all()
    return found


@pytest.mark.parametrize("by_time", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_closes_most_of_the_gap_that_rounding_leaves(seed, by_time):
    problem, clock = lot_sizing(demands(seed), by_time), Clock(60)
    optimum, plain = wagner_whitin(demands(seed)), rounded(problem, relaxation(problem, clock).values, clock)
    found = found_by_slope_scaling(problem)
    assert 0 <= found[-1].objective - optimum + 1e-6 < 0.4 * (plain.objective - optimum)
    assert all(worst_violation(problem, each.values) is None for each in found)
    assert all(one.objective > other.objective for one, other in pairwise(found))


def test_a_profit_is_the_same_as_a_cost():
    problem = lot_sizing(demands(0))
    mirrored = replace(problem, sense=Sense.MAXIMIZE, costs=-problem.costs)
    cost, profit = (found_by_slope_scaling(each)[-1].objective for each in (problem, mirrored))
    assert profit == pytest.approx(-cost)


def test_a_model_without_flows_has_no_fixed_charges():
    assert not FixedCharges(Simplified(hard_cover())).abound


@given(st.integers(0, 10_000))
def test_its_solutions_are_true_on_any_model(seed):
    problem = random_milp(seed)[0]
    assert all(worst_violation(problem, each.values) is None for each in found_by_slope_scaling(problem))
