"""The units in which the solvers get a problem, since their tolerances are made for numbers near 1.

Each unit is a power of two, which rounds no number. It is 1 wherever the numbers are ordinary already.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.magnitudes import LARGE, log_size, magnitudes
from localbranch.milp.sparse import Indices, Vector, per_entry, per_row

if TYPE_CHECKING:
    from localbranch.milp.problem import Problem

# Sizes, as logarithms to base 2.
_SMALL = -7  # values, coefficients or costs below this are scaled up
_LARGE_VALUE = 17  # a column with values above this is scaled down
_NEAR_ONE = 4  # a scaled column's values come this close to 1
_LARGE_ROW = 20  # a row with no coefficient below this is scaled down
_HUGE_ROW = 30  # and so is one with continuous terms and any number above this
_LEAST_COEFFICIENT, _MOST_COEFFICIENT = -26, 43  # that scaling aims for, and that it may make
_LEAST_COST, _USUAL_MOST_COST, _MOST_COST = -17, 27, 33

_SCALABLE = {"indicator", "SOS1", "SOS2"}  # other constraints hold numbers that are out of our reach

_DROPPED = 1e-9  # the solvers take a coefficient up to this size for zero
_IGNORED_COST = 1e-7  # a cost up to this size is within their dual tolerance
_HARMLESS = 1e-7  # a term that cannot grow beyond this changes no answer
_RESIDUE = 1e-12  # of a solver's arithmetic, in place of a zero


@dataclass(frozen=True, eq=False)
class Units:
    """What a 1 of the scaled problem stands for. A scaled objective has no constant."""

    rows: Vector
    columns: Vector  # 1 for an integer
    objective: float

    @classmethod
    def ones(cls, n_rows: int, n_columns: int) -> "Units":
        return cls(np.ones(n_rows), np.ones(n_columns), 1.0)

    @cached_property
    def changed_columns(self) -> Indices:
        return np.flatnonzero(self.columns != 1)

    @cached_property
    def all_one(self) -> bool:
        return self.objective == 1 and not self.changed_columns.size and bool((self.rows == 1).all())


def units_of(problem: "Problem") -> Units:
    """Columns come first, since a coefficient or a cost means nothing without the size of its variable."""
    slack_rows, slacks = np.array(problem.slacks, dtype=np.intp).reshape(-1, 2).T
    sizes = _sizes(problem := _without(problem, slacks)) * (set(problem.special_kinds) <= _SCALABLE)
    odd = (sizes < _SMALL) | (sizes > _LARGE_VALUE)
    columns = np.where(odd, sizes - sizes.clip(-_NEAR_ONE, _NEAR_ONE), 0).round()
    rows = _row_units(problem, columns, np.minimum(columns, sizes + _NEAR_ONE)).round()
    costs = problem.costs * np.exp2(columns) * (problem.lower < problem.upper)
    if quadratic := problem.quadratic_cost:
        costs = np.append(np.delete(costs, quadratic.column), quadratic.matrix.data)
    objective = round(_objective_unit(np.abs(costs)))
    columns[slacks] = rows[slack_rows]
    if quadratic:
        columns[quadratic.column] = objective
    return Units(np.exp2(rows), np.exp2(columns), 2.0**objective)


def scaled(problem: "Problem") -> "Problem":
    units, matrix = problem.units, problem.matrix
    data = matrix.data * units.columns[matrix.indices] / per_entry(matrix, units.rows)
    return replace(
        problem,
        costs=problem.costs * units.columns / units.objective,
        offset=problem.offset if units.objective == 1 else 0.0,
        matrix=csr_array((data, matrix.indices, matrix.indptr), matrix.shape),
        row_lower=problem.row_lower / units.rows,
        row_upper=problem.row_upper / units.rows,
        lower=problem.lower / units.columns,
        upper=problem.upper / units.columns,
        source=problem.source if problem.special_kinds else None,
        given_units=Units.ones(*matrix.shape),
    )


def scaled_objective(problem: "Problem", objective: float) -> float:
    unit = problem.units.objective
    return objective if unit == 1 else (objective - problem.offset) / unit


def unscaled_objective(problem: "Problem", objective: float) -> float:
    unit = problem.units.objective
    return objective if unit == 1 else objective * unit + problem.offset


def scaled_values(problem: "Problem", values: Vector) -> Vector:
    return values / problem.units.columns


def unscaled_values(problem: "Problem", values: Vector) -> Vector:
    """A large unit would blow a solver's residue up into a violation, so that is left out."""
    units = problem.units
    if units.all_one:
        return values
    values, changed = np.where(np.abs(values) < _RESIDUE, 0.0, values) * units.columns, units.changed_columns
    values[changed] = values[changed].clip(problem.lower[changed], problem.upper[changed])
    return values


def out_of_reach(problem: "Problem") -> str | None:
    """Names a number that can change the answer, but that no scaling brings into the solvers' sight."""
    seen, matrix, reach = problem.scaled, problem.matrix, _reach(problem.scaled)
    for entry in _unseen(seen.matrix.data, reach[matrix.indices], _DROPPED)[:1]:
        row = problem.row_names[np.searchsorted(matrix.indptr, entry, side="right") - 1]
        name = problem.names[matrix.indices[entry]]
        return f"the coefficient {matrix.data[entry]:g} of {name!r} in row {row!r}"
    for column in _unseen(seen.costs, reach, _IGNORED_COST)[:1]:
        return f"the cost {problem.costs[column]:g} of {problem.names[column]!r}"
    if not set(problem.special_kinds) <= _SCALABLE:
        for column in np.flatnonzero(_sizes(problem) < 2 * _SMALL)[:1]:
            return f"the unit of {problem.names[column]!r}"
    return None


def usual_values(problem: "Problem") -> Vector:
    """How large each variable's values are, with 1 for an integer."""
    return np.exp2(_sizes(problem))


def _sizes(problem: "Problem") -> Vector:
    sizes = np.zeros(len(problem.costs))
    if problem.is_continuous.any():
        sizes[problem.is_continuous] = magnitudes(problem, problem.is_continuous)
    sizes[list(problem.added)] = 0
    return sizes


def _without(problem: "Problem", columns: Indices) -> "Problem":
    if not columns.size:
        return problem
    matrix = problem.matrix.copy()
    matrix.data[np.isin(matrix.indices, columns)] = 0
    matrix.eliminate_zeros()
    return replace(problem, matrix=matrix)


def _unseen(numbers: Vector, reach: Vector, threshold: float) -> Indices:
    small = np.flatnonzero(np.abs(numbers) <= threshold)
    return small[np.abs(numbers[small]) * reach[small] > _HARMLESS]


def _reach(problem: "Problem") -> Vector:
    return np.maximum(np.abs(problem.lower), np.abs(problem.upper)).clip(max=1e20)


def _sides(problem: "Problem") -> Vector:
    return np.minimum(np.abs(problem.row_lower), np.abs(problem.row_upper))


def _row_units(problem: "Problem", columns: Vector, values: Vector) -> Vector:
    """A row has the size of its largest continuous term, or else of its smallest coefficient.

    So 1e-7 flow - open <= 0 becomes the big-M row that it is, and lets no flow of 10 through a closed gate.
    """
    matrix = problem.matrix
    written = np.abs(matrix.data)
    if values.min(initial=0) >= 0 and not columns.any() and _all_ordinary(written):
        return np.zeros(matrix.shape[0])
    written = log_size(written)
    sizes, continuous = written + columns[matrix.indices], problem.is_continuous[matrix.indices]
    continuous &= (problem.lower < problem.upper)[matrix.indices]
    largest = per_row(np.fmax, matrix, sizes, np.nan)
    reach = written + log_size(_reach(problem))[matrix.indices]
    matters = reach > per_entry(matrix, largest) - _MOST_COEFFICIENT
    smallest = per_row(np.fmin, matrix, np.where(matters, sizes, np.nan), np.nan)
    terms = np.where(continuous & matters, written + values[matrix.indices], np.nan)
    size = per_row(np.fmax, matrix, terms, np.nan)
    huge = ~np.isnan(size) & (np.fmax(largest, log_size(_sides(problem))) > _HUGE_ROW)
    size = np.where(np.isnan(size), np.clip(largest - LARGE, smallest, smallest - _SMALL), size)
    cases = [size < _SMALL, huge, smallest > _LARGE_ROW]
    units = np.select(cases, [size, smallest.clip(min=0), smallest - _LARGE_ROW / 2], 0)
    units = np.fmin(units, smallest - _LEAST_COEFFICIENT)
    return np.fmax(units, largest - _MOST_COEFFICIENT)


def _all_ordinary(sizes: Vector) -> bool:
    return bool(sizes.min(initial=1) >= 2.0**_SMALL and sizes.max(initial=1) <= 2.0**_LARGE_ROW)


def _objective_unit(costs: Vector) -> float:
    """Solvers pass over a gain of 1e-6. So the usual cost, the least and the usual step must stand out."""
    if not (costs := np.sort(costs[costs > 0])).size:
        return 0.0
    usual, most = np.log2(costs[len(costs) // 2]), np.log2(costs[-1])
    least = np.log2(costs[costs.searchsorted(2.0 ** (most + _LEAST_COST - _MOST_COST))])
    steps = np.diff(costs, prepend=0)
    step = np.log2(np.median(steps[steps > 1e-12 * costs]))
    wanted = max(min(usual + 1, least - _SMALL, step - _SMALL), most - _USUAL_MOST_COST)
    unit = np.clip(0, most - _USUAL_MOST_COST, wanted)
    return float(max(min(unit, min(least, step) - _LEAST_COST), most - _MOST_COST))
