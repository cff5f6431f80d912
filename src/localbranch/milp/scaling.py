"""Numbers that are too small for the solvers, which take a coefficient of 1e-9 or less for zero."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Kind, Problem, Vector

_DROPPED = 1e-9  # a coefficient up to this size
_IGNORED_COST = 1e-7  # a cost up to this size is within the solvers' dual tolerance
_HARMLESS = 1e-7  # a term that cannot grow beyond this changes no answer
_ORDINARY = 1e-3  # a row with coefficients of this size is measured as it is written
_LARGEST = 1e9  # that scaling may make a coefficient

_units: WeakKeyDictionary[Problem, Vector] = WeakKeyDictionary()


def row_units(problem: Problem) -> Vector:
    """What stands for 1 in each row's tolerance. It is 1, but for a row such as 1e-7 flow - open <= 0.

    An absolute tolerance would let that row pass a flow of 10 through a closed gate.
    """
    if problem not in _units:
        matrix, units = problem.matrix, np.ones(problem.matrix.shape[0])
        sizes = np.abs(matrix.data)
        if sizes.min(initial=1) < _ORDINARY:
            continuous = problem.kinds[matrix.indices] > Kind.INTEGER
            largest = per_row(np.maximum, matrix, np.where(continuous, sizes, 0), 0)
            smallest = per_row(np.minimum, matrix, np.where(_can_matter(problem), sizes, 1), 1)
            units = np.minimum(np.where(largest > 0, largest, smallest) / _ORDINARY, 1)
        _units[problem] = units
    return _units[problem]


def rescaled(problem: Problem) -> Problem:
    """The same solutions, from rows in which the solvers see every coefficient and keep to `row_units`."""
    matrix = problem.matrix
    sizes = np.abs(matrix.data)
    if problem.extras or sizes.min(initial=1) >= _ORDINARY:
        return problem
    smallest = per_row(np.minimum, matrix, np.where(_can_matter(problem), sizes, 1), 1)
    wanted = np.maximum(1 / row_units(problem), 10 * _DROPPED / smallest)
    allowed = _LARGEST / np.maximum(per_row(np.maximum, matrix, sizes, 0), 1e-100)
    factors = np.exp2(np.log2(np.minimum(wanted, allowed)).round().clip(min=0))  # which round no number
    if (factors == 1).all():
        return problem
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return replace(
        problem,
        matrix=csr_array((data, matrix.indices, matrix.indptr), matrix.shape),
        row_lower=problem.row_lower * factors,
        row_upper=problem.row_upper * factors,
        source=None,
    )


def too_small_to_prove(problem: Problem) -> str | None:
    """Names a coefficient that can change the answer, but that no solver's proof can be trusted to see."""
    matrix = problem.matrix
    for entry in np.flatnonzero((np.abs(matrix.data) <= _DROPPED) & _can_matter(problem))[:1]:
        row = problem.row_names[np.searchsorted(matrix.indptr, entry, side="right") - 1]
        name = problem.names[matrix.indices[entry]]
        return f"the coefficient {matrix.data[entry]:g} of {name!r} in row {row!r}"
    costs = np.abs(problem.costs)
    tiny = np.flatnonzero((costs > 0) & (costs <= _IGNORED_COST))
    for column in tiny[costs[tiny] * _reach(problem)[tiny] > 10 * _HARMLESS][:1]:
        return f"the cost {problem.costs[column]:g} of {problem.names[column]!r}"
    return None


def per_row(gather: np.ufunc, matrix: csr_array, entries: Vector, empty: float) -> Vector:
    """`entries`, one for each nonzero, gathered by row."""
    gathered, filled = np.full(matrix.shape[0], float(empty)), np.diff(matrix.indptr) > 0
    gathered[filled] = gather.reduceat(entries, matrix.indptr[:-1][filled])
    return gathered


def _reach(problem: Problem) -> Vector:
    return np.maximum(np.abs(problem.lower), np.abs(problem.upper)).clip(max=1e20)


def _can_matter(problem: Problem) -> np.ndarray:
    sizes = np.abs(problem.matrix.data)
    return (sizes > _DROPPED) | (sizes * _reach(problem)[problem.matrix.indices] > _HARMLESS)
