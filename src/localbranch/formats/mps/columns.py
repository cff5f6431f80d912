"""The variables of an MPS file: the sections COLUMNS and BOUNDS."""

from collections.abc import Mapping

import numpy as np

from localbranch.formats.draft import Entries
from localbranch.formats.mps.lines import Lines, to_number
from localbranch.formats.mps.sides import NamedSets, first_places
from localbranch.formats.order import BINARY, CONTINUOUS, INTEGER, ScipOrder
from localbranch.formats.special import OrderedSet
from localbranch.formats.text import Checkpoint, LineError
from localbranch.formats.words import Memo, Numbering, batches, quoted
from localbranch.milp.problem import Indices, Vector

UP, LO, FX, LI, UI, SC, SI, FR, MI, PL, BV = range(11)  # up to UI they need a value
_LOWER, _UPPER = (LO, FX, LI, FR, MI), (UP, FX, UI, SC, SI, FR, PL)  # those that set this bound
BOUND_TYPES = {
    spelling: code
    for code, name in enumerate(b"UP LO FX LI UI SC SI FR MI PL BV".split())
    for spelling in (name, name.lower(), name.title())
}


class Columns:
    def __init__(self, sets: list[OrderedSet]) -> None:
        self.numbering, self.entries = Numbering(), Entries()
        self.listed: list[Indices] = [np.zeros(0, dtype=np.intp)]  # the columns that COLUMNS has
        self.marked: list[Indices] = [np.zeros(0, dtype=np.intp)]  # those between integer markers
        self._sets, self._in_set, self._in_markers = sets, False, False
        self._known_rows = Memo(np.intp)
        self._current, self._is_listed = -1, bytearray()
        self._last_column = np.zeros(0, dtype=np.intp)  # of each row

    def read(self, lines: Lines, rows: Mapping[bytes, int]) -> None:
        candidates = np.flatnonzero((lines.count == 3) | (lines.count == 4))
        keywords = lines.first[candidates] + lines.count[candidates] - 2
        initials = lines.initials[keywords + 1]
        unlike_a_number = (initials > ord("9")) | (initials < ord("+"))
        markers = [
            line
            for line, word in zip(
                candidates[unlike_a_number], lines.texts(keywords[unlike_a_number]), strict=True
            )
            if word.strip(b"'\"").upper() == b"MARKER"
        ]
        integer, member = np.full(len(lines), self._in_markers), np.full(len(lines), self._open_set())
        for line, end in zip(markers, [*markers[1:], len(lines)], strict=False):
            self._marker(lines.fields(line), int(lines.numbers[line]))
            integer[line:end], member[line:end] = self._in_markers, self._open_set()
        plain = np.delete(np.arange(len(lines)), markers)
        if plain.size:
            columns = self._coefficients(lines[plain], rows)
            marked = columns[integer[plain]]
            self.marked.append(marked[np.diff(marked, prepend=-1) != 0])
            for line in np.flatnonzero(member[plain] >= 0):
                weights = self._sets[member[plain[line]]].weights
                weights.setdefault(int(columns[line]), len(weights) + 1)

    def _open_set(self) -> int:
        return len(self._sets) - 1 if self._in_set else -1

    def _marker(self, fields: list[bytes], line: int) -> None:
        marker = fields[-1].strip(b"'\"").upper()
        if marker in (b"INTORG", b"INTEND"):
            self._in_markers = marker == b"INTORG"
        elif marker == b"SOSORG" and fields[0].upper() in (b"S1", b"S2"):
            self._sets.append(OrderedSet(fields[-3].decode(), int(fields[0][1:])))
            self._in_set = True
        elif marker == b"SOSEND":
            self._in_set = False
        else:
            raise LineError(line, f"unknown marker {quoted(*fields)}")

    def _coefficients(self, lines: Lines, row_index: Mapping[bytes, int]) -> Indices:
        """Returns the column of each line."""
        lines.require((lines.count == 3) | (lines.count == 5), "a column with one or two rows and values")
        columns = Memo(np.intp, bits=14).values(lines.words, lines.first, self.numbering.number)
        changes = np.append(True, columns[1:] != columns[:-1])
        self._require_together(columns[changes], lines[changes])
        fields, owners = lines.pairs(1)
        rows, entry_columns = lines.declared(fields, row_index, "row", self._known_rows), columns[owners]
        values = lines.values(fields + 1)
        if not values.all():  # SCIP writes a zero beside the true value, for a column in a quadratic row
            fields, owners, rows, entry_columns, values = (
                each[values != 0] for each in (fields, owners, rows, entry_columns, values)
            )
        self.entries.add(rows, entry_columns, values)

        if missing := len(row_index) - len(self._last_column):
            self._last_column = np.append(self._last_column, np.full(missing, -1))
        repeated = (self._last_column[rows] == entry_columns) | repeats(entry_columns * len(row_index) + rows)
        for entry in np.flatnonzero(repeated)[:1]:
            column, row = quoted(lines.words[lines.first[owners[entry]]]), quoted(lines.words[fields[entry]])
            raise lines.error(fields[entry], f"column {column} has two values in row {row}")
        self._last_column[rows[entry_columns == self._current]] = self._current
        return columns

    def _require_together(self, runs: Indices, lines: Lines) -> None:
        self._is_listed.extend(bytes(len(self.numbering) - len(self._is_listed)))
        is_listed = np.frombuffer(self._is_listed, dtype=np.bool_)
        again = is_listed[runs] | repeats(runs)
        again[0] &= runs[0] != self._current
        for field in lines.first[again][:1]:
            raise lines.error(field, f"the entries of column {quoted(lines.words[field])} are not together")
        is_listed[runs], self._current = True, int(runs[-1])
        self.listed.append(runs)


def repeats(keys: Indices) -> np.ndarray:
    """Whether each key has come before."""
    ordered = np.sort(keys)
    if (ordered[1:] == ordered[:-1]).any():
        return first_places(keys) < np.arange(len(keys))
    return np.zeros(len(keys), dtype=np.bool_)


class Bounds:
    """The records are kept until the end, so that their order matters only where two set the same bound."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering, self._has_set, self.sets = numbering, False, NamedSets("BOUNDS")
        self._undeclared: LineError | None = None  # the first line that has a new name, but not the first set
        nothing = np.zeros(0, dtype=np.intp)
        self._records = [(nothing, nothing, nothing, np.zeros(0))]

    def read(self, lines: Lines) -> None:
        """A line may leave out the name of its set."""
        types, count, index = lines.find(lines.first, BOUND_TYPES), lines.count, self._numbering.index
        for field in lines.first[types < 0][:1]:
            raise lines.error(field, f"unknown type of bound {quoted(lines.words[field])}")
        lines.require((count >= np.where(types <= UI, 3, 2)) & (count <= 4), "a bound")
        last = lines.first + count - 1
        valued = (count == 4) | (types <= UI)
        either = np.flatnonzero(~valued & (count == 3))  # a set and a column, or a column and a value
        either = either[lines.initials[last[either]] <= ord("9")]
        for line in either[lines.find(last[either], index) < 0]:
            valued[line] = (
                np.isfinite(to_number(lines.words[last[line]])) and lines.words[last[line] - 1] in index
            )
        values = np.full(len(lines), np.inf)
        values[valued] = lines.values(last[valued])
        names, in_set = last - valued, count - valued == 3
        self._has_set |= bool(in_set.any())
        sets = self.sets.number(lines, in_set, 1)
        bare = np.flatnonzero(~in_set | (sets > 0))
        for line in bare[lines.find(names[bare], index) < 0][:1]:
            cause = f"{quoted(*lines.fields(line))} is not a bound on a declared column"
            self._undeclared = self._undeclared or LineError(int(lines.numbers[line]), cause)
        if self._has_set and self._undeclared:  # with a field missing, the set would pass for a new variable
            raise self._undeclared
        self._records.append((sets, types, self._numbering.number(lines.texts(names)), values))

    def close(self, marked: np.ndarray) -> None:
        """`marked` says of each column whether it stood between integer markers."""
        sets, types, columns, values = map(np.concatenate, zip(*self._records, strict=True))
        targets = (np.where(np.isin(types, (*side, BV)), columns, -1) for side in (_LOWER, _UPPER))
        chosen = self.sets.chosen(sets, *targets)
        self._types, self._columns, self._values = types[chosen], columns[chosen], values[chosen]
        self._marked = marked

    def having(self, *types: int) -> np.ndarray:
        """Whether each column has a record of one of these types."""
        return np.bincount(self._columns[np.isin(self._types, types)], minlength=len(self._marked)) > 0

    def limits(self) -> tuple[Vector, Vector, Indices]:
        """The lower and upper bounds, and the columns whose negative upper bound took the lower one away."""
        types, values = self._types, self._values
        lower = self._last(_LOWER, np.where(types >= FR, -np.inf, values), 0.0)
        upper = self._last(_UPPER, np.where(types >= FR, np.inf, values), np.inf)
        upper[self._marked & ~self.having(*range(BV + 1))] = 1
        freed = np.flatnonzero((upper < 0) & ~self.having(LO, FX, LI, FR, MI, BV, SC, SI))
        lower[freed] = -np.inf
        return lower, upper, freed

    def _last(self, types: tuple[int, ...], values: Vector, default: float) -> Vector:
        records = np.flatnonzero(np.isin(self._types, types))
        latest = np.full(len(self._marked), -1)
        np.maximum.at(latest, self._columns[records], records)
        return np.append(values, default)[latest]

    def order(self, checkpoint: Checkpoint) -> Indices:
        """SCIP makes a marked column binary, and then changes its type as the records come."""
        order = ScipOrder(np.where(self._marked, BINARY, CONTINUOUS).tolist(), checkpoint)
        moving = (self._marked | self.having(LI, UI, SI, BV))[self._columns]
        types, columns, values = self._types[moving], self._columns[moving], self._values[moving]
        stays_binary = np.isin(types, (UP, UI, FX)) & ((values == 1) | (values == 0))
        for batch in batches(len(types), checkpoint):
            for kind, column, stays in zip(
                *(each[batch].tolist() for each in (types, columns, stays_binary)), strict=True
            ):
                old_type = order.types[column]
                if kind == BV or (old_type == BINARY and stays):
                    order.change(column, BINARY)
                elif old_type == BINARY or (old_type == CONTINUOUS and kind in (LI, UI, SI)):
                    order.change(column, INTEGER)
        return order.columns()
