"""The sections RHS and RANGES, and the named sets that they and BOUNDS may hold."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from localbranch.formats.mps.lines import Lines
from localbranch.formats.text import LineError
from localbranch.formats.words import Memo, Numbering, quoted
from localbranch.milp.problem import Indices, Vector


class NamedSets:
    """SCIP reads the first set of a section alone, and HiGHS reads them all.

    Sets that give the same side or bound are alternatives, and a blend of them is a model that nobody meant.
    Sets that do not are parts of one model.
    """

    def __init__(self, section: str) -> None:
        self._section, self._numbering = section, Numbering()
        self.notes: list[str] = []

    def number(self, lines: Lines, named: NDArray[np.bool_], position: int) -> Indices:
        """The set of each line. One that is not `named` belongs to the first."""
        sets, fields = np.zeros(len(lines), dtype=np.intp), lines.first[named] + position
        sets[named] = Memo(np.intp, bits=10).values(lines.words, fields, self._numbering.number)
        return sets

    def chosen(self, sets: Indices, *targets: Indices) -> NDArray[np.bool_]:
        """Which records hold. Each of the `targets` has the row or column that a record sets, or -1."""
        if len(self._numbering) < 2:
            return np.ones(len(sets), dtype=np.bool_)
        rivals = any((sets != sets[first_places(each)])[each >= 0].any() for each in targets)
        first, second, *_ = map(quoted, self._numbering.index)
        taken = (
            f"they are alternatives, so only {first} is read, as by SCIP; HiGHS would blend them"
            if rivals
            else f"they do not overlap, so all are read, as by HiGHS; SCIP would read only {first}"
        )
        self.notes = [f"{self._section} has a second set, {second}: {taken}"]
        return sets == 0 if rivals else sets >= 0


class Sides:
    def __init__(self, section: str) -> None:
        self._section, self.sets = section, NamedSets(section)
        nothing = np.zeros(0, dtype=np.intp)
        self._records = [(nothing, nothing, np.zeros(0), nothing)]

    def read(self, lines: Lines, row_index: Mapping[bytes, int]) -> None:
        lines.require((lines.count >= 2) & (lines.count <= 5), f"an entry of the {self._section} section")
        named = lines.count % 2
        fields, owners = lines.pairs(named)
        rows, values = lines.declared(fields, row_index, "row"), lines.values(fields + 1)
        self._records.append(
            (self.sets.number(lines, named == 1, 0)[owners], rows, values, lines.numbers[owners])
        )

    def by_row(self, row_names: list[str]) -> Vector:
        """NaN where none is given."""
        sets, rows, values, lines = map(np.concatenate, zip(*self._records, strict=True))
        chosen = self.sets.chosen(sets, rows)
        rows, values, lines = rows[chosen], values[chosen], lines[chosen]
        sides = np.full(len(row_names), np.nan)
        sides[rows[::-1]] = values[::-1]
        for record in np.flatnonzero(sides[rows] != values)[:1]:
            row = quoted(row_names[rows[record]].encode())
            raise LineError(int(lines[record]), f"row {row} has two values in {self._section}")
        return sides


def first_places(keys: Indices) -> Indices:
    """Where each key stands for the first time."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first[inverse]
