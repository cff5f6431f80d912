"""The choice between names and structure. Names are quick, but those that number the columns can shift."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.learned.alignment.names import by_name
from localbranch.auto.learned.alignment.structure import by_structure
from localbranch.milp.problem import Indices, Problem, Vector

_ENOUGH_NAMES = 0.5  # of the new columns
_AS_USUAL = 1.25, 0.002  # a factor and a margin on the usual distance, within which names need no check
_CLEARLY_CLOSER = 0.55  # since among many columns, some are always closer by chance
_UNLIKE = 0.15  # the difference of two numbers, over their sum, at which they have nothing in common


@dataclass(frozen=True, eq=False)
class Lineup:
    columns: Indices  # for each new column the old one, or -1
    by_names: bool
    distance: float  # from 0 to 1: how much the numbers around the columns of a pair differ


def lined_up(
    names: list[str], old: Problem | None, new: Problem, usual: float, goes_on: Callable[[], object]
) -> Lineup:
    """`names` begin with those of `old`. The others are of columns that it lacks, and may come back."""
    named = by_name(names, new.names)
    if old is None:
        return Lineup(named, True, 0.0)
    before, now = _descriptions(old), _descriptions(new)

    def distance(columns: Indices, among: np.ndarray) -> float:
        a, b, paired = before[:, columns[among]], now[:, among], columns[among] >= 0
        unlike = np.minimum(np.abs(a - b) / (_UNLIKE * (np.abs(a) + np.abs(b)) + 1e-12), 1)
        return float(np.where(paired, np.square(unlike).mean(axis=0), 1).mean()) if paired.size else 1.0

    shared = (named >= 0) & (named < len(old.costs))
    names_count, of_names = np.mean(named >= 0) >= _ENOUGH_NAMES, distance(named, shared)
    if names_count and of_names <= _AS_USUAL[0] * usual + _AS_USUAL[1]:
        return Lineup(named, True, of_names)

    found = by_structure(old, new, goes_on)
    disputed = shared & (found != named)
    if names_count and _CLEARLY_CLOSER * distance(named, disputed) <= distance(found, disputed):
        return Lineup(named, True, of_names)
    return Lineup(found, False, distance(found, found >= 0))


def _descriptions(problem: Problem) -> np.ndarray:
    """A row for each number that says something of a column. None rests on the order or the sign of rows."""
    matrix, costs = problem.absolute, problem.sense.sign * problem.costs
    pattern = csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    lengths = np.maximum(np.diff(matrix.indptr), 1)
    sides = np.maximum(*(np.abs(_finite(each, 0)) for each in (problem.row_lower, problem.row_upper)))
    of_rows = np.column_stack([1 / lengths, sides, pattern @ np.abs(costs) / lengths])
    own = problem.is_integer, costs, _finite(problem.lower, 1e30), _finite(problem.upper, 1e30)
    return np.vstack([*own, matrix.T @ np.ones(len(lengths)), (pattern.T @ of_rows).T])


def _finite(numbers: Vector, instead: float) -> Vector:
    return np.nan_to_num(numbers, posinf=instead, neginf=-instead)
