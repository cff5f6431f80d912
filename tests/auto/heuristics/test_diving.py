from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch.auto.heuristics.diving import DIVES, Dive, dived
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.auto.lns.landscape import Landscape
from localbranch.auto.pool import Pool
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.searches import LpDives
from localbranch.experiment.instances.families import generate
from localbranch.milp.check import worst_violation
from localbranch.milp.problem import Kind
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Simplex
from tests import big_m
from tests.helpers import random_milp, scip_optimum

COVER = "sc", 0, {"n_rows": 300, "n_cols": 100, "density": 0.1}
PACKING = "ca", 0, {"n_items": 50, "n_bids": 100}


def end_of(dive, problem, cutoff=np.inf):
    simplified = Simplified(problem)
    lp = Simplex(simplified.problem, Clock(60))
    root = lp.within(simplified.lower, simplified.upper).values
    assert np.abs(root - root.round())[problem.integers].max() > 0.1
    return dived(simplified, lp, root, dive, lambda: cutoff)


@given(st.integers(0, 10_000))
def test_each_solve_of_the_simplex_is_of_the_bounds_that_it_was_given(seed):
    problem, start = random_milp(seed)
    lp, rng = Simplex(problem, Clock(60)), np.random.default_rng(seed)
    continuous = np.full_like(problem.kinds, Kind.CONTINUOUS)
    for _ in range(3):
        fixed = (problem.kinds <= Kind.INTEGER) & (rng.random(len(start.values)) < 0.5)
        lower, upper = (np.where(fixed, start.values, bound) for bound in (problem.lower, problem.upper))
        expected = scip_optimum(replace(problem, lower=lower, upper=upper, kinds=continuous))
        assert problem.solution(lp.within(lower, upper).values).objective == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("dive", DIVES)
@pytest.mark.parametrize("instance", [COVER, PACKING])
def test_a_dive_ends_at_a_solution_unless_that_would_be_no_better(instance, dive):
    problem = generate(*instance)
    assert worst_violation(problem, end_of(dive, problem)) is None
    assert end_of(dive, problem, problem.sense.sign * scip_optimum(problem) - 1) is None


def test_a_column_that_cannot_go_up_goes_down():
    columns = [(-3, 5, Kind.INTEGER), (1, np.inf, Kind.CONTINUOUS), (1, np.inf, Kind.CONTINUOUS)]
    rows = [({0: 2, 1: 1, 2: -1}, -np.inf, 2.5), ({0: 2, 1: -1, 2: 1}, -np.inf, 2.5)]
    assert end_of(Dive(1.0), big_m.build(columns, rows)) == pytest.approx([1, 0, 0])


def after_the_helper(problem):
    pool = Pool(problem, Clock(60), gap=0)
    Turns(Schedule(pool, [], [LpDives("simplex", Landscape(pool), False, 0)]), 0).give_all()
    return pool


@given(st.integers(0, 10_000))
def test_the_helper_has_a_true_bound_and_true_solutions(seed):
    pool = after_the_helper(problem := random_milp(seed)[0])
    assert problem.sense.sign * (scip_optimum(problem) - pool.bound) >= 0
    assert all(worst_violation(problem, each.values) is None for each in pool.solutions)


def test_the_helper_alone_gets_near_the_optimum_of_an_auction():
    problem = generate(*PACKING)
    assert after_the_helper(problem).best.objective == pytest.approx(scip_optimum(problem), rel=0.1)
