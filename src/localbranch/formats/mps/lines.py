"""The lines of an MPS file, as tables of fields that a section takes in many at a time."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from localbranch.errors import suggestion
from localbranch.formats.text import LineError, Text
from localbranch.formats.words import Memo, Words, number_memo, quoted, to_numbers
from localbranch.milp.problem import Indices, Vector

_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]
_FORTRAN = bytes.maketrans(b"dD", b"ee")


@dataclass(frozen=True)
class Lines:
    """Lines that are not blank. A field is addressed by its index among all the words of the block."""

    words: Words
    known_numbers: Memo
    initials: NDArray[np.uint8]  # the first character of each word
    first: Indices  # of each line, its first field
    count: Indices
    flush: NDArray[np.bool_]  # it begins in the first column
    numbers: Indices

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, lines: slice | NDArray[Any]) -> "Lines":
        parts = (self.first, self.count, self.flush, self.numbers)
        return Lines(self.words, self.known_numbers, self.initials, *(part[lines] for part in parts))  # type: ignore[arg-type]

    def fields(self, line: int) -> list[bytes]:
        return self.texts(self.first[line] + np.arange(self.count[line]))

    def texts(self, fields: Indices) -> list[bytes]:
        return self.words.texts(fields)

    def error(self, field: int, cause: str) -> LineError:
        return LineError(int(self.numbers[self.first.searchsorted(field, side="right") - 1]), cause)

    def require(self, sound: NDArray[np.bool_], what: str) -> None:
        """Refuse the first line that is not `sound`."""
        for line in np.flatnonzero(~sound)[:1]:
            raise LineError(int(self.numbers[line]), f"{quoted(*self.fields(line))} is not {what}")

    def values(self, fields: Indices) -> Vector:
        values = self.known_numbers.values(self.words, fields, _numbers)
        for field in fields[np.isnan(values)][:1]:
            raise self.error(field, f"{quoted(self.words[field])} is not a number")
        return values

    def find(self, fields: Indices, index: Mapping[bytes, int], memo: Memo | None = None) -> Indices:
        """The number that `index` has for each field, or -1. A `memo` serves one index alone."""

        def look_up(words: list[bytes]) -> Indices:
            return np.fromiter(map(index.get, words, repeat(-1)), dtype=np.intp, count=len(words))

        return (memo or Memo(np.intp, bits=10)).values(self.words, fields, look_up)

    def declared(
        self, fields: Indices, index: Mapping[bytes, int], what: str, memo: Memo | None = None
    ) -> Indices:
        found = self.find(fields, index, memo)
        for field in fields[found < 0][:1]:
            raise self.error(field, undeclared(what, self.words[field], index))
        return found

    def pairs(self, skipped: Indices | int) -> tuple[Indices, Indices]:
        """After the `skipped` fields a line has one or two names with values. The names, and their lines."""
        n_pairs = (self.count - skipped) // 2
        lines = np.repeat(np.arange(len(self)), n_pairs)
        fields = (self.first + skipped)[lines]
        fields[1:] += 2 * (lines[1:] == lines[:-1])
        return fields, lines

    def has_remark(self, position: int) -> NDArray[np.bool_]:
        """Whether the field at this position begins like a comment."""
        initials = self.initials.take(self.first + position, mode="clip")
        return (self.count > position) & ((initials == ord("*")) | (initials == ord("$")))

    def without_comments(self, rows: Container[bytes], columns: Container[bytes], shortest: int) -> "Lines":
        """A "*" or "$" begins a comment after the `shortest` entry, unless it begins a known name.

        An indented line that begins with "*" is a comment too, unless it goes on as an entry does.
        """
        start, end = self.first[0], self.first[-1] + self.count[-1]
        initials = self.initials[start:end]
        marks = start + np.flatnonzero((initials == ord("$")) | (initials == ord("*")))
        if not marks.size:
            return self
        count, lines = self.count.copy(), self.first.searchsorted(marks, side="right") - 1
        for field, line, position in zip(marks, lines, marks - self.first[lines], strict=True):
            word = self.words[field]
            if position >= count[line] or word in rows or word in columns:
                continue
            if position >= shortest:
                count[line] = position
            elif position == 0 and word[:1] == b"*":
                second = self.words[field + 1] if count[line] > 1 else b""
                count[line] *= second in rows or second == b"'MARKER'"
        return replace(self, count=count)[count > 0]


def to_number(word: bytes) -> float:
    """NaN if it is none. Fortran writes 1.0D3 for 1.0E3."""
    return float(to_numbers([word.translate(_FORTRAN)])[0])


def _numbers(words: list[bytes]) -> Vector:
    text = b" ".join(words)
    return to_numbers(text.translate(_FORTRAN).split() if b"D" in text or b"d" in text else words)


def undeclared(what: str, name: bytes, names: Mapping[bytes, int]) -> str:
    hint = suggestion(name.decode()[:80], map(bytes.decode, names)) if len(names) < 10_000 else ""
    return f"{what} {quoted(name)} is not declared{hint}"


def tables(text: Text, fixed: bool) -> Iterator[Lines]:
    """With `fixed`, fields are told by their columns, and blanks within them become underscores."""
    before, known_numbers = 0, number_memo()
    for block in text:
        words = Words(_from_fixed_columns(block) if fixed else block)
        first = np.append(0, words.line_ends[:-1])
        filled = np.flatnonzero(words.line_ends > first)
        yield Lines(
            words=words,
            known_numbers=known_numbers,
            initials=words.data[words.starts],
            first=first[filled],
            count=(words.line_ends - first)[filled],
            flush=words.starts[first[filled]] == np.append(0, words.newlines + 1)[filled],
            numbers=before + filled + 1,
        )
        before += len(words.newlines)


def _from_fixed_columns(block: bytes) -> bytes:
    """A line that does not keep to the columns stays as it is."""
    lines = block.decode().split("\n")
    for index, line in enumerate(lines):
        if line[:1] == " " and "'MARKER'" not in line:
            fields = [line[start:end].strip() for start, end in _FIXED_FIELDS]
            if "".join(fields).replace(" ", "") == line[:72].replace(" ", ""):
                comment = next((at for at in (2, 4) if fields[at][:2] == "$ "), len(fields))
                lines[index] = " " + " ".join(field.replace(" ", "_") for field in fields[:comment])
    return "\n".join(lines).encode()
