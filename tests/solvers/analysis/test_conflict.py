"""A conflict is judged by SciPy's `milp` or by enumeration, from the names that it gives."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from localbranch.formats.model import read_model
from localbranch.milp.problem import Kind
from localbranch.solvers.analysis.conflict import Conflict, ConflictSearch
from localbranch.solvers.analysis.members import Members
from localbranch.solvers.clock import Clock
from tests.helpers import random_milp, write
from tests.units import in_other_units


def conflict_of(problem, clock=None):
    found = []
    ConflictSearch(problem, clock or Clock(np.inf), found.append).run()
    return Conflict.of(Members(problem), *found[-1])


def is_feasible(problem, rows, bounds):
    binary = problem.kinds == Kind.BINARY
    limits = {"lower": np.where(binary, 0, -np.inf), "upper": np.where(binary, 1, np.inf)}
    for bound in bounds:
        column = problem.names.index(bound.variable)
        limits[bound.side][column] = getattr(problem, bound.side)[column]
    kept = np.isin(problem.row_names, rows)
    sides = np.where(kept, problem.row_lower, -np.inf), np.where(kept, problem.row_upper, np.inf)
    result = milp(
        0 * problem.costs,
        integrality=problem.is_integer,
        bounds=Bounds(*limits.values()),
        constraints=LinearConstraint(problem.matrix, *sides),
    )
    assert result.status in (0, 2)
    return result.success


def infeasible_cases(whole):
    """Random problems whose rows are narrowed until they have no solution."""
    for seed in itertools.count():
        problem, rng = random_milp(seed)[0], np.random.default_rng(seed)
        lower = np.where(np.isinf(problem.row_lower), problem.row_upper, problem.row_lower)
        lower = lower + rng.integers(-4, 5, len(lower))
        problem = replace(problem, row_lower=lower, row_upper=lower + rng.choice([0, 1, np.inf], len(lower)))
        if not whole:
            kinds = np.full_like(problem.kinds, Kind.CONTINUOUS)
            problem = replace(problem, kinds=kinds, lower=problem.lower / 2, upper=problem.upper / 2)
        rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
        bounds = problem.lower, problem.upper
        if milp(problem.costs, integrality=problem.is_integer, bounds=bounds, constraints=rows).status == 2:
            yield problem


def assert_irreducible(problem, conflict):
    rows, bounds = conflict.rows, conflict.bounds
    assert conflict.irreducible
    assert not is_feasible(problem, rows, bounds)
    assert all(is_feasible(problem, [each for each in rows if each != row], bounds) for row in rows)
    assert all(is_feasible(problem, rows, [each for each in bounds if each != bound]) for bound in bounds)


@pytest.mark.parametrize("whole", [False, True])
def test_random_conflicts_are_irreducible(whole):
    for problem in itertools.islice(infeasible_cases(whole), 12):
        assert_irreducible(problem, conflict_of(problem))


def test_units_do_not_matter():
    for problem in itertools.islice(infeasible_cases(whole=False), 4):
        assert_irreducible(problem, conflict_of(in_other_units(problem, rows=1e-9, columns=1e-6).written))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a: x + y >= 3\n b: x - z <= 9\nBounds\n x <= 1\n y <= 1\n z <= 5", {"a", "x <= 1", "y <= 1"}),
        ("a: x + y >= 1\nBounds\n 3 <= z <= 2", {"z >= 3", "z <= 2"}),
        ("a: x + y >= 1\n empty: 0 x >= 1", {"empty"}),
        ("a: x + z <= 50\n odd: 2 x + 2 y = 7\nGeneral\n x y", {"odd"}),
        ("a: x + y = 1\n b: y + z = 1\n c: x + z = 1\n d: x + y + z <= 2\nBinary\n x y z", {"a", "b", "c"}),
        ("a: x + y >= 2\n b: z <= 4\nBounds\n y = 0\nBinary\n x y", {"a", "y <= 0"}),
        ("a: x >= 1\n b: y >= 1\n c: z <= 5\nSOS\n one: S1:: x:1 y:2\n two: S1:: y:1 z:2", {"a", "b", "one"}),
        (
            "a: z = 0 -> x <= 1\n b: z = 1 -> x <= 2\n c: z = 1 -> y <= 1\nBounds\n x >= 3\nBinary\n z",
            {"a", "b", "x >= 3"},
        ),
        (
            "a: x >= 1\n b: x <= 2\n c: y <= 1\nBounds\n 5 <= x <= 9\nSemi-continuous\n x",
            {"a", "b", "semicont_x"},
        ),
        (
            "a: x - 1e9 z <= 0\n b: x >= 1\n c: y + 2 z <= 1\n d: y <= 7\nBinary\n z",
            {"a", "b", "c", "y >= 0"},
        ),
    ],
)
def test_each_kind_of_conflict_is_named(text, expected, tmp_path):
    problem = read_model(write(tmp_path / "model.lp", f"Minimize\n x + y + z\nSubject To\n {text}\nEnd\n"))
    conflict = conflict_of(problem)
    assert (set(conflict), len(conflict), conflict.irreducible) == (expected, len(expected), True)


class Ticks(Clock):
    """It has time until it has been asked so often."""

    def __init__(self, count):
        super().__init__(np.inf)
        self.count = count

    @property
    def remaining(self):
        self.count -= 1
        return 100.0 * (self.count > 0)


def test_a_search_that_is_cut_short_still_gives_a_conflict():
    problem = next(each for each in infeasible_cases(whole=True) if len(each.row_names) > 3)
    conflicts = [conflict_of(problem, Ticks(count)) for count in (0, 3, 9, 15, 10**6)]
    assert not any(is_feasible(problem, each.rows, each.bounds) for each in conflicts)
    assert (conflicts[0].irreducible, conflicts[-1].irreducible) == (False, True)
    assert len(conflicts[0]) > len(conflicts[-1])
