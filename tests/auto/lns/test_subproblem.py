from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch.auto.lns.subproblem import solve_restricted
from localbranch.experiment.instances.families import generate
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Ending
from localbranch.solvers.restriction import restricted
from localbranch.solvers.scip.solver import Scip
from tests.helpers import random_milp, scip_optimum


@given(st.integers(0, 10_000), st.sampled_from([Highs, Scip]), st.booleans())
def test_the_reduced_problem_has_the_optimum_of_the_fixed_one(seed, solver, warm):
    problem, start = random_milp(seed)
    fixed = np.random.default_rng(seed).random(len(start.values)) < 0.6
    answer = solve_restricted(solver, problem, start.values, fixed, Clock(60), 60, warm=warm)
    lower, upper = (np.where(fixed, start.values, bound) for bound in (problem.lower, problem.upper))
    assert answer.ending is Ending.SOLVED
    assert answer.solution.objective == pytest.approx(
        scip_optimum(replace(problem, lower=lower, upper=upper)), abs=1e-7
    )
    assert (answer.solution.values[fixed] == start.values[fixed]).all()


def test_rows_that_the_fixed_columns_settle_are_dropped():
    problem = generate("sc", 0, {"n_rows": 100, "n_cols": 50, "density": 0.1})
    fixed = np.arange(50) < 25
    part, _ = restricted(problem, np.ones(50), fixed)
    assert part.matrix.shape == ((problem.matrix @ fixed == 0).sum(), 25)


def test_rows_with_unbounded_columns_are_kept():
    problem, start = random_milp(0)
    unbounded = replace(problem, lower=problem.lower - np.inf, upper=problem.upper + np.inf)
    part, _ = restricted(unbounded, start.values, np.zeros(len(start.values), dtype=bool))
    assert part.matrix.shape == problem.matrix.shape
