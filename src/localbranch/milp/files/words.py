"""Splitting text into words, and words into numbers and indices, a block at a time.

A Python statement per word would be ten times slower than a solver's reader. So the loops over words are
those of `bytes.split`, `map` and NumPy.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from localbranch.milp.files.text import Checkpoint
from localbranch.milp.problem import Indices, Vector

BATCH = 1 << 13  # steps of a Python loop between two checkpoints
_IS_BLANK = bytes(bytes([byte]).isspace() for byte in range(256))


class Words:
    """The words of a block that ends in a blank or a line end, and where they stand."""

    def __init__(self, block: bytes) -> None:
        self.words = block.split()
        self.data = np.frombuffer(block, dtype=np.uint8)
        self.blank = np.frombuffer((b" " + block).translate(_IS_BLANK), dtype=np.bool_)
        self.starts = np.flatnonzero(self.blank[:-1] > self.blank[1:])
        self.newlines = np.flatnonzero(self.data == ord("\n"))
        self.line_ends = self.starts.searchsorted(self.newlines)  # the number of words before each newline

    def characters(self, offset: int) -> NDArray[np.uint8]:
        """Of each word, the first (0), the second (1) or the last (-1)."""
        if offset < 0:
            return self.data[np.flatnonzero(self.blank[:-1] < self.blank[1:]) + offset]
        return self.data[self.starts + offset]


class Numbering:
    """Numbers names in the order in which they first appear."""

    def __init__(self) -> None:
        self.index: defaultdict[bytes, int] = defaultdict()

    def __len__(self) -> int:
        return len(self.index)

    def number(self, names: Sequence[bytes]) -> Indices:
        self.index.default_factory = self.index.__len__
        numbers = np.fromiter(map(self.index.__getitem__, names), dtype=np.intp, count=len(names))
        self.index.default_factory = None
        return numbers

    def since(self, count: int) -> list[bytes]:
        """The names that came after the first `count`."""
        return list(islice(reversed(self.index), len(self.index) - count))[::-1]

    def forget_since(self, count: int) -> None:
        while len(self.index) > count:
            self.index.popitem()


def to_numbers(words: Sequence[bytes]) -> Vector | None:
    """None if a word is no number. `float` alone would also take "1_0" and "nan"."""
    try:
        numbers = np.fromiter(map(float, words), dtype=np.float64, count=len(words))
    except ValueError:
        return None
    return None if b"_" in b"".join(words) or np.isnan(numbers).any() else numbers


def batches(count: int, checkpoint: Checkpoint, size: int = BATCH) -> Iterator[slice]:
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, min(start + size, count))


def decoded(names: Sequence[bytes], checkpoint: Checkpoint) -> list[str]:
    texts: list[str] = []
    for batch in batches(len(names), checkpoint, 8 * BATCH):
        texts += map(bytes.decode, names[batch])
    return texts


def quoted(*words: bytes) -> str:
    """For a message."""
    text = b" ".join(words).decode(errors="replace")
    return repr(text if len(text) <= 60 else text[:57] + "...")
