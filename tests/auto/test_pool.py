from dataclasses import replace

import numpy as np
import pytest

from localbranch.auto.pool import Bound, Pool, Tally
from localbranch.milp.problem import Sense
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending


def packed(hike, **amounts):
    return hike.solution(np.array([amounts.get(name, 0.0) for name in hike.names]))


def test_it_keeps_the_best_of_each_choice_of_integers_in_order(hike):
    pool = Pool(hike, Clock(60), size=3)
    offered = [
        {"stove": 1},
        {},
        {"stove": 1, "water": 2},
        {"stove": 1, "water": 1},
        {"tent": 1},
        {"chair": 1},
    ]
    for amounts in offered:
        pool.add(packed(hike, **amounts))
    distinct = [packed(hike, **offered[place]).objective for place in (1, 2, 4, 5)]
    assert [each.objective for each in pool.solutions] == sorted(distinct, reverse=True)[:3]
    assert pool.solutions[0] is pool.best


def test_a_bound_that_a_solution_contradicts_is_dropped(hike):
    pool = Pool(hike, Clock(60))
    pool.add(packed(hike, stove=1))
    pool.add(Bound(30), Tally("sound"))
    pool.add(Bound(8), Tally("troubled"))
    assert (pool.best.objective, pool.bound, pool.gap, pool.status) == (10, 30, 2, "feasible")


@pytest.mark.parametrize(
    ("wanted", "bound", "status", "stops"),
    [
        (1e-4, 10.0009, "optimal", True),
        (1e-4, 10.0011, "feasible", False),
        (0, 10.0009, "feasible", False),
        (0.1, 10.9, "feasible", True),
        (0.1, 10.0009, "optimal", True),
    ],
)
def test_only_a_gap_of_a_ten_thousandth_is_optimal(hike, wanted, bound, status, stops):
    pool = Pool(hike, Clock(600), gap=wanted)
    pool.add(Bound(bound))
    pool.add(packed(hike, stove=1))
    assert (pool.status, pool.bound, not pool.clock.remaining) == (status, bound, stops)


def test_a_better_solution_takes_back_a_proof(hike):
    pool = Pool(hike, Clock(60))
    pool.add(poor := packed(hike, stove=1))
    pool.add(Answer(Ending.SOLVED, replace(poor)))
    assert pool.status == "optimal"
    pool.add(packed(hike, stove=1, water=1))
    assert (pool.status, pool.bound) == ("feasible", None)


@pytest.mark.parametrize(
    ("sense", "bound", "raised"),
    [("minimize", 7.2, 10.5), ("minimize", 6.5001, 6.5001), ("minimize", -3, -1.5), ("maximize", 7.2, 6.5)],
)
def test_a_bound_goes_on_to_the_next_objective_that_whole_costs_allow(hike, sense, bound, raised):
    costs = np.where(hike.is_integer, [8.0, 12.0, -20.0, 8.0], 0)
    for problem, expected in ((replace(hike, costs=costs), raised), (replace(hike, costs=costs + 4), bound)):
        pool = Pool(replace(problem, offset=2.5, sense=Sense(sense)), Clock(60))
        pool.add(Bound(bound))
        assert pool.bound == expected
