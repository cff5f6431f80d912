"""What a grammar found in a file, and the `Problem` that it means. These rules hold for LP and MPS."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from localbranch.errors import suggestion
from localbranch.formats.special import SpecialConstraints, with_special
from localbranch.formats.text import Checkpoint, TextError
from localbranch.formats.words import BATCH, batches
from localbranch.milp.problem import Indices, Kind, Problem, Sense, Vector

INFINITY = 1e20  # SCIP and HiGHS take a bound or side of this size as none
_NEARLY_WHOLE = 1e-6  # an integer's bound is rounded inwards only from further off than this
_TOO_LARGE = f"is too large: numbers from {INFINITY:g} on count as infinite"


class Entries:
    """The coefficients of a matrix, collected piece by piece. Those for the same place add up."""

    def __init__(self) -> None:
        self._rows: list[NDArray[np.int32]] = [np.zeros(0, dtype=np.int32)]
        self._columns: list[NDArray[np.int32]] = [np.zeros(0, dtype=np.int32)]
        self._values: list[Vector] = [np.zeros(0)]

    def add(self, rows: Indices, columns: Indices, values: Vector) -> None:
        self._rows.append(rows.astype(np.int32))
        self._columns.append(columns.astype(np.int32))
        self._values.append(values)

    def places(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The row and the column of each."""
        return np.concatenate(self._rows), np.concatenate(self._columns)

    def take_matrix(self, n_rows: int, place: Indices, n_columns: int, checkpoint: Checkpoint) -> csr_array:
        """Column j goes to `place[j]`. The pieces are given up, to spare memory."""
        for piece in self._columns:
            checkpoint()
            piece[:] = place[piece]
        joined = []
        for pieces in (self._values, self._rows, self._columns):
            checkpoint()
            joined.append(np.concatenate(pieces))
            pieces.clear()
        matrix = coo_array((joined[0], (joined[1], joined[2])), shape=(n_rows, n_columns)).tocsr()
        checkpoint()
        matrix.eliminate_zeros()
        return matrix


@dataclass
class Draft:
    """Columns and rows are numbered as the grammar likes. The objective is one of the rows."""

    sense: Sense
    offset: float
    entries: Entries
    columns: Indices  # those that are variables, in their final order
    names: list[str]
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    binary: NDArray[np.bool_]  # declared so, which also cuts the bounds down to [0, 1]
    idle: NDArray[np.bool_]  # named neither in the objective nor in a constraint
    objective: int | None
    constraints: NDArray[np.bool_]  # false for the objective, for free rows and for cuts
    row_names: list[str]
    row_lower: Vector
    row_upper: Vector
    special: SpecialConstraints
    notes: list[str] = field(default_factory=list)


def to_problem(draft: Draft, checkpoint: Checkpoint) -> Problem:
    columns = draft.columns
    if not columns.size:
        raise TextError("the model is empty: it has no variables")
    place = np.full(len(draft.names), -1)
    place[columns] = np.arange(len(columns))
    names = _picked(draft.names, columns, checkpoint)
    matrix = draft.entries.take_matrix(len(draft.row_names), place, len(columns), checkpoint)
    require_finite(matrix, draft.offset, names, draft.row_names)
    for index, terms in draft.special.quadratic.items():
        if not all(abs(value) < INFINITY for *_, value in terms):
            raise TextError(f"a quadratic coefficient in {draft.row_names[index]!r} {_TOO_LARGE}")
    lower, upper = sides(draft.lower[columns], draft.upper[columns], names)
    binary, whole = draft.binary[columns], (draft.integer | draft.binary)[columns]
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    special = draft.special.renumbered(place, draft.constraints, draft.objective)
    kinds = settle_columns(lower, upper, whole, special)
    rows = np.flatnonzero(draft.constraints)
    row_names = _picked(draft.row_names, rows, checkpoint)
    row_lower, row_upper = sides(draft.row_lower[rows], draft.row_upper[rows], row_names)
    problem = Problem(
        sense=draft.sense,
        costs=np.zeros(len(columns)) if draft.objective is None else matrix[[draft.objective]].toarray()[0],
        matrix=matrix[rows],
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        kinds=kinds,
        names=names,
        row_names=row_names,
        offset=draft.offset + 0.0,
    )
    checkpoint()
    notes = (*draft.notes, *_idle_notes(names, draft.idle[columns]), *crossed_bound_notes(problem))
    problem = replace(problem, notes=notes)
    return with_special(problem, special, checkpoint) if special else problem


def settle_columns(
    lower: Vector, upper: Vector, whole: NDArray[np.bool_], special: SpecialConstraints
) -> NDArray[np.int8]:
    """Their kinds. The bounds are rounded inwards in place, and opened to zero if semi-continuous."""
    lower[whole] = np.ceil(lower[whole] - _NEARLY_WHOLE) + 0.0
    upper[whole] = np.floor(upper[whole] + _NEARLY_WHOLE)
    special.open_to_zero(lower, upper)
    kinds = np.where(whole, np.int8(Kind.INTEGER), np.int8(Kind.CONTINUOUS))
    kinds[whole & (np.minimum(lower, upper) >= 0) & (np.maximum(lower, upper) <= 1)] = Kind.BINARY
    return kinds


def crossed_bound_notes(problem: Problem) -> tuple[str, ...]:
    return tuple(
        f"{problem.names[column]!r} can take no value: "
        f"its lower bound {problem.lower[column]:g} is above its upper bound {problem.upper[column]:g}"
        for column in np.flatnonzero(problem.lower > problem.upper)[:1]
    )


def _picked(names: list[str], indices: Indices, checkpoint: Checkpoint) -> list[str]:
    picked: list[str] = []
    for batch in batches(len(indices), checkpoint, 8 * BATCH):
        picked += map(names.__getitem__, indices[batch].tolist())
    return picked


def sides(lower: Vector, upper: Vector, names: list[str]) -> tuple[Vector, Vector]:
    for index in np.flatnonzero((lower >= INFINITY) | (upper <= -INFINITY))[:1]:
        limit = "at least infinity" if lower[index] >= INFINITY else "at most minus infinity"
        raise TextError(f"{names[index]!r} is to be {limit}; numbers from {INFINITY:g} on count as infinite")
    return np.where(lower > -INFINITY, lower, -np.inf), np.where(upper < INFINITY, upper, np.inf)


def require_finite(matrix: csr_array, offset: float, names: list[str], row_names: list[str]) -> None:
    def fault(value: float) -> str:
        return "is not a number" if np.isnan(value) else _TOO_LARGE

    if not abs(offset) < INFINITY:
        raise TextError(f"the constant of the objective {fault(offset)}")
    if not -INFINITY < matrix.data.min(initial=0) <= matrix.data.max(initial=0) < INFINITY:
        entry = np.argmin(np.abs(matrix.data) < INFINITY)
        name, row = (
            names[matrix.indices[entry]],
            row_names[matrix.indptr.searchsorted(entry, side="right") - 1],
        )
        raise TextError(f"the coefficient of {name!r} in {row!r} {fault(matrix.data[entry])}")


def _idle_notes(names: list[str], idle: NDArray[np.bool_]) -> list[str]:
    """Modelling tools write such variables, but a misspelt name looks the same."""
    if not idle.any():
        return []
    some = [names[column] for column in np.flatnonzero(idle)[:20]]
    stems = {re.sub(r"\d+", "", names[column])[:80]: names[column] for column in np.flatnonzero(~idle)[:2000]}
    name, hint = some[0], ""
    for candidate in some:
        stem = re.sub(r"\d+", "", candidate)[:80]  # x7 beside x1 and x2 is no slip
        nearby = list(stems.values())[:200] if stem not in stems else []
        if hint := suggestion(candidate[:80], nearby, cutoff=0.7):
            name = candidate
            break
    subject = f"{name!r} is" if idle.sum() == 1 else f"{idle.sum()} variables, such as {name!r}, are"
    return [f"{subject} in no constraint and not in the objective{hint}"]
