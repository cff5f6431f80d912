"""Duals are judged by the conditions for an optimum, which need no solver."""

from dataclasses import replace

import numpy as np
import pytest

from localbranch.milp.problem import Kind
from localbranch.solvers.analysis.duals import duals_at, farkas_ray, slacks
from localbranch.solvers.clock import Clock
from tests.helpers import random_milp
from tests.units import in_other_units


def mostly_continuous(seed):
    problem, solution = random_milp(seed)
    keep = np.arange(len(problem.kinds)) < seed % 3
    return replace(problem, kinds=np.where(keep, problem.kinds, Kind.CONTINUOUS).astype(np.int8)), solution


@pytest.mark.parametrize("seed", range(12))
def test_duals_prove_their_solution_the_best_with_its_integers(seed):
    problem, start = mostly_continuous(seed)
    duals = duals_at(problem, start, Clock(60))
    x, sign, free = duals.solution.values, problem.sense.sign, ~problem.is_integer
    assert (x[~free] == start.values[~free]).all()
    assert problem.matrix.T @ duals.rows + duals.columns == pytest.approx(problem.costs)
    for weights, values, lower, upper in (
        (duals.rows, problem.matrix @ x, problem.row_lower, problem.row_upper),
        (duals.columns * free, x, problem.lower, problem.upper),
    ):
        binding = np.select([sign * weights > 1e-9, sign * weights < -1e-9], [lower, upper], values)
        assert values == pytest.approx(binding)
    assert slacks(problem, duals.solution) @ np.abs(duals.rows) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_duals_are_in_the_users_units(seed):
    plain, start = mostly_continuous(seed)
    problem = in_other_units(plain, rows=1e-9, columns=1e-6, objective=1e-12).written
    assert not problem.units.all_one
    duals = duals_at(problem, problem.solution(start.values * problem.upper / plain.upper), Clock(60))
    scale = np.abs(problem.costs).max()
    assert np.abs(duals.rows).max() > 0
    assert (problem.matrix.T @ duals.rows + duals.columns) / scale == pytest.approx(problem.costs / scale)


def test_a_ray_proves_infeasibility_and_a_feasible_model_has_none(hike):
    assert farkas_ray(hike, Clock(60)) is None
    heavy = replace(hike, row_lower=np.array([12.0, -np.inf]), row_upper=np.array([np.inf, 1.5]))
    ray = farkas_ray(heavy, Clock(60))
    most = np.maximum(*(ray @ heavy.matrix * bound for bound in (heavy.lower, heavy.upper))).sum()
    assert (ray[0] > 0 > ray[1], most < ray @ [12, 1.5]) == (True, True)
