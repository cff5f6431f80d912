"""Models for the tests of every tool. It imports no tool, nor anything that a light install lacks."""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

LIMITS = 0.5, 2, 8, 32, 128  # seconds, tried in turn: a busy machine needs a later one


def random_arrays(seed):
    """Costs, matrix, sides, bounds and integrality of a small bounded model. Some are infeasible."""
    rng = np.random.default_rng(seed)
    n, m = 6, 4
    matrix = rng.integers(-4, 5, (m, n)).astype(float)
    lower, integer = rng.choice([-3.0, 0.0], n), rng.random(n) < 0.6
    upper = lower + rng.choice([1, 2.5, 6], n)
    middle = matrix @ rng.uniform(lower, upper) + 9 * (seed % 4 == 3)
    sides = middle.round() - rng.choice([0, 2, np.inf], m), middle.round()
    return rng.integers(-9, 10, n).astype(float), matrix, *sides, lower, upper, integer


def optimum(seed):
    """By SciPy's own solver, or None if there is no solution."""
    costs, matrix, row_lower, row_upper, lower, upper, integer = random_arrays(seed)
    bounds = Bounds(lower, np.where(integer, np.floor(upper), upper))
    rows = LinearConstraint(matrix, row_lower, row_upper)
    return milp(costs, integrality=integer, bounds=bounds, constraints=rows).fun


# An LP with one optimum and one set of duals in each sense, in which each kind of row and bound binds.
LP = SimpleNamespace(
    costs=[3.0, -2.0, 1.5, 0.7],
    upper=[4.0, 5.0, 6.0, 2.5],
    rows=[
        ([1, 1, 0, 1], "<=", 5.5),
        ([1, -1, 2, 0], ">=", 1.2),
        ([0, 1, 1, 1], "==", 5.8),
        ([2, 1, 0, 0], ">=", 2.1),
    ],
)


def compared(total, sense, side):
    return total <= side if sense == "<=" else total >= side if sense == ">=" else total == side


def market_split():
    """Weights and their targets. To miss them by little is easy, and to prove the least miss takes years."""
    weights = np.random.default_rng(0).integers(100, size=(7, 60)).astype(float)
    return weights, weights.sum(axis=1) // 2


class First:
    """An `on_solution` that stops at the first solution, which is the start if one is used."""

    def __call__(self, solution):
        self.objective = solution.objective
        return True
