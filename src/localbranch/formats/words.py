"""Splitting text into words, and words into numbers and indices, a block at a time.

Even a `bytes` object for each word would cost more than a solver's whole reading. So words stay in their
block, NumPy compares them as integers, and only those not seen before reach Python.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from localbranch.formats.text import Checkpoint, is_number
from localbranch.milp.problem import Indices, Vector

BATCH = 1 << 13  # steps of a Python loop between two checkpoints
_FEW = 64  # for fewer words than this, NumPy's overhead is not worth it
_LONGEST = 64  # bytes of a word that are packed into integers
_IS_BLANK = bytes(bytes([byte]).isspace() for byte in range(256))
_MASKS = np.array([256**count - 1 for count in range(9)], dtype="<u8")
_MULTIPLIERS = np.random.default_rng(0).integers(2**63, size=_LONGEST // 8, dtype=np.uint64) * 2 + 1


class Words:
    """The words of a block that ends in a blank or a line end, and that holds no zero byte."""

    def __init__(self, block: bytes) -> None:
        self._block = block + bytes(_LONGEST + 8)
        self.data = np.frombuffer(self._block, dtype=np.uint8)
        self._eights = np.ndarray(len(block) + _LONGEST, dtype="<u8", buffer=self._block, strides=(1,))
        self.blank = np.frombuffer((b" " + block).translate(_IS_BLANK), dtype=np.bool_)  # before each byte
        self.starts, ends = np.flatnonzero(self.blank[:-1] != self.blank[1:]).reshape(-1, 2).T.copy()
        self.lengths = ends - self.starts
        self.newlines = np.flatnonzero(self.data == ord("\n"))
        self.line_ends = self.starts.searchsorted(self.newlines)  # the number of words before each newline

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> bytes:
        return self._block[self.starts[index] : self.starts[index] + self.lengths[index]]

    def packed(self, at: Indices) -> NDArray[np.uint64]:
        """A column for each word, with eight of its bytes in each row and zeros after its end."""
        starts, lengths = self.starts[at], self.lengths[at]
        offsets = range(0, min(lengths.max(), _LONGEST), 8)
        return np.array([self._eights[starts + o] & _MASKS.take(lengths - o, mode="clip") for o in offsets])

    def texts(self, at: Indices) -> list[bytes]:
        if len(at) < _FEW or self.lengths[at].max() > _LONGEST:
            starts = self.starts[at]
            spans = map(slice, starts.tolist(), (starts + self.lengths[at]).tolist())
            return list(map(self._block.__getitem__, spans))
        packed = self.packed(at)
        return list(packed.T.astype("<u8", order="C").view(f"S{8 * len(packed)}").ravel().tolist())


class Memo:
    """Remembers the value of each word, in a hash table in which a new word may displace an older one."""

    def __init__(self, dtype: type, bits: int = 19, pause: int = 0) -> None:
        self._shift, self._size, self._dtype = np.uint64(64 - bits), 1 << bits, dtype
        self._keys: list[NDArray[np.uint64]] = []  # as `Words.packed` gives them
        self._pause, self._rest = pause, 0  # calls to sit out after one in which nearly all words were new

    def values(
        self, words: Words, at: Indices, compute: Callable[[list[bytes]], NDArray[Any]]
    ) -> NDArray[Any]:
        """`compute` gets the words that are not remembered, in order. If it raises, nothing is kept."""
        if len(at) < _FEW or self._rest:
            self._rest = max(0, self._rest - 1)
            return compute(words.texts(at))
        keys, whole = words.packed(at), words.lengths[at] <= _LONGEST
        if not (used := bool(self._keys)):
            self._values: NDArray[Any] = np.zeros(self._size, dtype=self._dtype)
            self._first = np.zeros(self._size, dtype=np.int32)
        self._keys += [np.zeros(self._size, dtype=np.uint64) for _ in keys[len(self._keys) :]]
        mixed = np.zeros(len(at), dtype=np.uint64)
        for key, multiplier in zip(keys, _MULTIPLIERS, strict=False):
            mixed += (key ^ (key >> np.uint64(29))) * multiplier
        slots, known = (mixed >> self._shift).astype(np.intp), whole.copy()
        for row, stored in enumerate(self._keys):
            known &= stored[slots] == (keys[row] if row < len(keys) else 0)
        values = self._values[slots]
        if not known.all():
            new = np.flatnonzero(~known)
            self._rest = self._pause if used and len(new) > 0.9 * len(at) else 0
            values[new] = self._learn(words, at[new], keys[:, new], slots[new], whole[new], compute)
        return values

    def _learn(
        self,
        words: Words,
        at: Indices,
        keys: NDArray[np.uint64],
        slots: Indices,
        whole: NDArray[np.bool_],
        compute: Callable[[list[bytes]], NDArray[Any]],
    ) -> NDArray[Any]:
        own = np.arange(len(at))
        self._first[slots[::-1]] = own[::-1]
        first = self._first[slots]  # of the words that fall into the same slot
        repeated = (first < own) & whole & whole[first] & (keys[:, first] == keys).all(axis=0)
        values: np.ndarray = np.zeros(len(at), dtype=self._dtype)
        values[~repeated] = compute(words.texts(at[~repeated]))
        values[repeated] = values[first[repeated]]
        kept = np.flatnonzero((first == own) & whole)
        self._values[slots[kept]] = values[kept]
        for row, stored in enumerate(self._keys):
            stored[slots[kept]] = keys[row, kept] if row < len(keys) else 0
        return values


def number_memo() -> Memo:
    """Most models repeat a few numbers, but in some they all differ."""
    return Memo(np.float64, bits=15, pause=8)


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


def to_numbers(words: Sequence[bytes]) -> Vector:
    """NaN for a word that is no number. `float` alone would also take "1_0"."""
    if b"_" not in b"".join(words):
        with suppress(ValueError):
            return np.fromiter(map(float, words), dtype=np.float64, count=len(words))
    return np.array([float(word) if is_number(word.decode("latin-1")) else np.nan for word in words])


def is_finite_number(word: bytes) -> bool:
    return bool(np.isfinite(to_numbers([word])[0]))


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
