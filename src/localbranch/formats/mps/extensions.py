"""The sections that solvers have added to MPS: ordered sets, indicators and quadratic terms."""

from collections.abc import Mapping
from math import isfinite

from localbranch.formats.mps.lines import Lines, to_number, undeclared
from localbranch.formats.special import Indicator, OrderedSet, Products, SpecialConstraints
from localbranch.formats.text import LineError
from localbranch.formats.words import quoted

Index = Mapping[bytes, int]


def read_sets(lines: Lines, columns: Index, sets: list[OrderedSet]) -> None:
    """A set begins with "S1" or "S2". A member is "x 1" or "x:1", perhaps after the set's name."""
    for line, number in enumerate(lines.numbers.tolist()):
        fields = lines.fields(line)
        if _begins_set(fields, columns):
            name = fields[2] if len(fields) > 2 and fields[1] == b"SOS" else fields[min(1, len(fields) - 1)]
            sets.append(OrderedSet(name.decode(), int(fields[0][1:])))
            continue
        if fields[-1] in columns and len(fields) == 1:  # without a weight, its place counts
            fields.append(b"%d" % (len(sets[-1].weights) + 1 if sets else 0))
        if len(fields) < 2 or fields[-2] not in columns or not isfinite(to_number(fields[-1])):
            fields = b" ".join(b" ".join(fields).rsplit(b":", 1)).split()
        if not sets or len(fields) not in (2, 3):
            raise LineError(number, f"{quoted(*fields)} is neither the start of a set nor a member of one")
        name, weight = fields[-2:]
        if name not in columns:
            raise LineError(number, undeclared("column", name, columns))
        if not isfinite(to_number(weight)):
            raise LineError(number, f"{quoted(weight)} is not a number")
        if columns[name] in sets[-1].weights:
            raise LineError(number, f"{quoted(name)} is in its set twice")
        sets[-1].weights[columns[name]] = to_number(weight)


def _begins_set(fields: list[bytes], columns: Index) -> bool:
    """A column, or a set, may be named S1 too."""
    if fields[0] not in (b"S1", b"S2"):
        return False
    weighted = len(fields) in (2, 3) and isfinite(to_number(fields[-1]))
    return not (weighted and fields[-2] in columns and fields[1] != b"SOS")


def read_indicators(lines: Lines, rows: Index, columns: Index, special: SpecialConstraints) -> None:
    lines.require(lines.count == 4, "an indicator such as 'IF row column 1'")
    values = lines.values(lines.first + 3)
    known = lines.find(lines.first, {b"IF": 0, b"if": 0, b"If": 0}) == 0
    lines.require(known & ((values == 0) | (values == 1)), "an indicator such as 'IF row column 1'")
    switched = lines.declared(lines.first + 1, rows, "row").tolist()
    switches = lines.declared(lines.first + 2, columns, "column").tolist()
    for row, column, value, line in zip(switched, switches, values, lines.numbers.tolist(), strict=True):
        if row in special.indicators:
            raise LineError(line, "the row has an indicator already")
        special.indicators[row] = Indicator(column, bool(value), line, other_side="indlhs_{}")


class QuadraticTerms:
    """One section of them. A `triangle` of the symmetric matrix stands for the other triangle too."""

    def __init__(self, factor: float, triangle: bool) -> None:
        self._factor, self._triangle = factor, triangle
        self._entries: dict[tuple[int, int], float] = {}

    def read(self, lines: Lines, columns: Index) -> None:
        lines.require(lines.count == 3, "two columns and a value")
        first, second = (lines.declared(lines.first + field, columns, "column").tolist() for field in (0, 1))
        values = lines.values(lines.first + 2).tolist()
        for i, j, value, line in zip(first, second, values, lines.numbers.tolist(), strict=True):
            if (i, j) in self._entries or (self._triangle and self._entries.get((j, i), value) != value):
                raise LineError(line, "this product has two values")
            self._entries[i, j] = value

    def products(self) -> Products:
        """Pyomo writes both triangles where one is due, and means each product once."""
        return [
            (i, j, self._factor * value * (2 if self._triangle and (j, i) not in self._entries else 1))
            for (i, j), value in self._entries.items()
        ]
