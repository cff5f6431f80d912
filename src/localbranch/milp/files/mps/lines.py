"""The lines of an MPS file, as tables of fields that a section takes in many at a time."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from localbranch.errors import suggestion
from localbranch.milp.files.text import LineError, Text
from localbranch.milp.files.words import Memo, Words, number_memo, quoted, to_numbers
from localbranch.milp.problem import Indices, Vector

_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]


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
        values = self.known_numbers.values(self.words, fields, to_numbers)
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

    def without_comments(self, known: Sequence[Container[bytes]]) -> "Lines":
        """From the third field on, a "$" begins a comment, unless it begins a known name."""
        start, end = self.first[0], self.first[-1] + self.count[-1]
        dollars = start + np.flatnonzero(self.initials[start:end] == ord("$"))
        if not dollars.size:
            return self
        count, lines = self.count.copy(), self.first.searchsorted(dollars, side="right") - 1
        for field, line, position in zip(dollars, lines, dollars - self.first[lines], strict=True):
            if 2 <= position < count[line] and not any(self.words[field] in names for names in known):
                count[line] = position
        return replace(self, count=count)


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
