"""An LP file as a string with one letter for each token, which the grammar matches patterns against.

    n  a name                 1  a number             L      a label, with its colon
    k  a word of a heading    s  one with its sign    < > =  a relation, however it is spelled
    i  inf or infinity        a  the arrow ->         + - * ^ / [ ]  themselves
    f  free                   ?  anything else        $      the end of the file

Only the grammar can tell whether k, i and f are the names of variables.
"""

import math
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from localbranch.formats.text import BLOCK, LineError, Text
from localbranch.formats.words import Memo, Numbering, Words, number_memo, quoted, to_numbers
from localbranch.milp.problem import Indices, Vector

_OPERATORS = {
    **{sign: sign for sign in (b"+", b"-", b"*", b"^", b"/", b"[", b"]")},
    **dict.fromkeys((b"<", b"<=", b"=<"), b"<"),
    **dict.fromkeys((b">", b">=", b"=>"), b">"),
    **dict.fromkeys((b"=", b"=="), b"="),
    b"->": b"a",
}
_SPELLING = {kind[0]: word for word, kind in _OPERATORS.items()} | {
    ord("<"): b"<=",
    ord(">"): b">=",
    61: b"=",
}
_SPECIAL_NAMES = {b"inf": ord("i"), b"infinity": ord("i"), b"free": ord("f")}
_NUMBER = rb"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
_OPERATOR = rb"<->|->|[<>=]=|=[<>]|[-+<>=*^\[\]]|/(?![^\s\d])"
_COMMENT = re.compile(rb"\\[^\n]*")
_BLANK = re.compile(rb"\s")
_BEFORE_COLON = re.compile(rb"(?<![ \t])[ \t]++:")
_IS_NUMBER = re.compile(rb"[+-]?" + _NUMBER).fullmatch


@dataclass(frozen=True)
class Spelling:
    """Where tokens end."""

    name: re.Pattern[bytes]
    label: re.Pattern[bytes]
    token: re.Pattern[bytes]  # with the line end before it, or a line end alone

    @classmethod
    def of(cls, name: bytes, label: bytes, number: bytes) -> "Spelling":
        token = rb"\n?(?:%b|%b|%b|%b|\S+)|\n" % (label, number, _OPERATOR, name)
        return cls(re.compile(name), re.compile(label), re.compile(token))


_INDEXED = rb"[^\s\-+<>=:*^\[\]]*+(?:\[[^\s\[\]]*+\][^\s\-+<>=:*^\[\]]*+)*+"
_NAME = rb"(?i:semi-continuous|multi-objectives?)|(?![.,]\d|/(?![^\s\d]))[^\s\d\-+<>=:*^\[\]]" + _INDEXED
# The format's own rule: an operator ends a name, and 3x is three times x. Also x[a-b] and 1_2 are names.
STANDARD = Spelling.of(
    name=rb"(?:%b|\d++_%b)" % (_NAME, _INDEXED),
    label=rb"(?:(?<!\S)[^\s:<>=\[]++|%b)::?" % _NAME,
    number=rb"(?!\d++_)" + _NUMBER,
)
# Some tools put blanks around all their tokens, and let through names such as a-b, 8:30 or 2nd.
SPACED = Spelling.of(
    name=rb"(?![-+<>=*^\[\]]|/(?![^\s\d])|%b(?!\S))(?:[^\s^]|\^(?!2?(?!\S)))++" % _NUMBER,
    label=rb"(?<!\S)\S+:(?!\S)",
    number=_NUMBER + rb"(?![^\s\]])",
)

_PLAIN = b"_#().abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"  # a name in any spelling


class _NotOneToken(Exception):
    """A word is several tokens, or is not of the kind that it seemed to be."""


class Tokens:
    def __init__(self, text: Text, spelling: Spelling, keywords: frozenset[bytes]) -> None:
        self.kinds = bytearray()
        self.values = array("d")  # a number, or the index of a name or label
        self.numbering = Numbering()
        self.names: list[bytes] = []
        self.labels: list[bytes] = []
        self.checkpoint = text.checkpoint
        self.spelling = spelling
        self.has_joined_words = False  # that the two spellings take apart differently
        self._special = dict.fromkeys(keywords, ord("k")) | _SPECIAL_NAMES
        self._known_names, self._known_numbers = Memo(np.intp), number_memo()
        self._name_kinds = bytearray()
        self._line_ends = array("q")  # the number of tokens up to the end of each line
        self._indented = bytearray()  # of each line
        for piece in _pieces(text):
            self._add(piece)
        self.count = len(self.kinds)
        self.kinds += b"$$$$"  # so that the grammar can look ahead
        self.values.extend([0] * 4)

    def line(self, at: int) -> int:
        return bisect_right(self._line_ends, min(at, self.count - 1)) + 1

    def begins_line(self, at: int) -> bool:
        return at == 0 or at >= self.count or self.line(at) != self.line(at - 1)

    def begin_lines(self, at: Indices) -> NDArray[np.bool_]:
        ends = np.frombuffer(self._line_ends, dtype=np.int64)
        return np.asarray(ends[ends.searchsorted(at)] == at)

    def line_end(self, at: int) -> int:
        """The first token of the next line."""
        return self._line_ends[self.line(at) - 1]

    def is_indented(self, at: int) -> bool:
        return bool(self._indented[self.line(at) - 1])

    def has_line(self, first: int, last: int, indented: bool) -> bool:
        """Whether a line that is, or is not, `indented` begins with one of these tokens."""
        line, end = self.line(first - 1), self.line(last)
        while (line := self._indented.find(indented, line, end) + 1) > 0:
            if self._line_ends[line - 1] > self._line_ends[line - 2]:
                return True
        return False

    def word(self, at: int) -> bytes:
        kind, value = self.kinds[at], self.values[at]
        if kind in b"nkif":
            return self.names[int(value)]
        if kind in b"L?":
            return self.labels[int(value)] + b":" * (kind == ord("L"))
        return b"%.15g" % value if kind in b"1s" else _SPELLING.get(kind, b"")

    def signs(self, at: int) -> tuple[float, int]:
        """The product of the signs that stand here, and where they end."""
        sign = 1.0
        while self.kinds[at] in b"+-":
            sign, at = -sign if self.kinds[at] == ord("-") else sign, at + 1
        return sign, at

    def value(self, at: int) -> tuple[float, int]:
        """A number or an infinity with its signs, and where it ends."""
        sign, at = self.signs(at)
        if self.kinds[at] not in b"1si":
            raise self.unexpected(at, "a number")
        return sign * (math.inf if self.kinds[at] == ord("i") else self.values[at]), at + 1

    def signed_values(self, at: Indices) -> tuple[Vector, Indices]:
        """As `value`, for many that are known to be there, with one sign at most."""
        kinds, values = self.arrays()
        negative = kinds[at] == ord("-")
        at = at + (negative | (kinds[at] == ord("+")))
        sizes = np.where(kinds[at] == ord("i"), np.inf, values[at])
        return np.where(negative, -sizes, sizes), at + 1

    def arrays(self) -> tuple[NDArray[np.uint8], Vector]:
        return np.frombuffer(self.kinds, dtype=np.uint8), np.frombuffer(self.values)

    def error(self, at: int, cause: str) -> LineError:
        return LineError(self.line(at), cause)

    def unexpected(self, at: int, wanted: str) -> LineError:
        word = self.word(at)
        if re.match(rb",\d", word):
            return self.error(at, f"{quoted(word)} follows a number: write a decimal point, not a comma")
        return self.error(at, f"expected {wanted}, found {quoted(word) if word else 'the end of the file'}")

    def _add(self, piece: bytes) -> None:
        if b" :" in piece or b"\t:" in piece:
            piece = _BEFORE_COLON.sub(b":", piece)
        words, count, before = Words(piece), len(self.kinds), len(self._line_ends)
        if len(self._indented) == before:  # the piece begins a line
            self._indented.append(piece[:1].isspace())
        self._indented += words.blank[words.newlines[words.newlines < len(piece) - 1] + 2].tobytes()
        try:
            self._take(words, _guess_kinds(words), guessed=True)
        except _NotOneToken:
            words = Words(spaced := b" ".join(self.spelling.token.findall(piece)) + b" ")
            self.has_joined_words = self.has_joined_words or any(
                STANDARD.token.findall(word) != SPACED.token.findall(word)
                for word in set(piece.split()).difference(spaced.split())
            )
            kinds = {word: self._kind(word) for word in set(spaced.split())}
            self._take(words, np.frombuffer(bytearray(map(kinds.__getitem__, spaced.split())), np.uint8))
        self._line_ends.frombytes((count + words.line_ends).astype(np.int64).tobytes())

    def _kind(self, word: bytes) -> int:
        if word in _OPERATORS:
            return _OPERATORS[word][0]
        if _IS_NUMBER(word):
            return ord("s" if word[0] in b"+-" else "1")
        if self.spelling.label.fullmatch(word):
            return ord("L")
        return ord("n" if self.spelling.name.fullmatch(word) else "?")

    def _take(self, words: Words, kinds: NDArray[np.uint8], guessed: bool = False) -> None:
        """Add the words as tokens of these kinds. If a guess was wrong, no token is added."""
        names, values = np.flatnonzero(kinds == ord("n")), np.zeros(len(words))
        numbers = np.flatnonzero((kinds == ord("1")) | (kinds == ord("s")))
        others = np.flatnonzero((kinds == ord("L")) | (kinds == ord("?")))
        words.lengths[others] -= (kinds[others] == ord("L")) & (words.lengths[others] > 1)  # the colon
        labels = words.texts(others)
        if guessed and (ord("?") in kinds or not self._are_labels(labels)):
            raise _NotOneToken
        values[numbers] = self._known_numbers.values(words, numbers, _numbers)
        values[names] = indices = self._known_names.values(words, names, self._number_names)
        values[others] = len(self.labels) + np.arange(len(others))
        kinds[names] = np.frombuffer(self._name_kinds, dtype=np.uint8)[indices]
        self.labels += labels
        self.kinds += kinds.tobytes()
        self.values.frombytes(values.data.cast("B"))

    def _are_labels(self, labels: list[bytes]) -> bool:
        plain = not b"".join(labels).translate(None, _PLAIN)
        return plain or all(self.spelling.label.fullmatch(label + b":") for label in labels)

    def _number_names(self, names: list[bytes]) -> Indices:
        indices = self.numbering.number(names)
        new = self.numbering.since(len(self.names))
        if b"".join(new).translate(None, _PLAIN) and not all(map(self.spelling.name.fullmatch, new)):
            self.numbering.forget_since(len(self.names))
            raise _NotOneToken
        self.names += new
        self._name_kinds.extend(map(self._special.get, b" ".join(new).lower().split(), repeat(ord("n"))))
        return indices


def _numbers(words: list[bytes]) -> Vector:
    numbers = to_numbers(words)
    if np.isnan(numbers).any():
        raise _NotOneToken
    return numbers


@cache
def _kinds_by_two_characters() -> NDArray[np.uint8]:
    """Indexed by whether the word is longer than that, by the first character and by the second."""
    kinds, digits = np.full((2, 256, 256), ord("n"), dtype=np.uint8), list(b"0123456789.")
    kinds[:, digits] = ord("1")
    kinds[:, [word[0] for word in _OPERATORS]] = ord("?")
    kinds[:, ord("+"), digits] = kinds[:, ord("-"), digits] = ord("s")
    for word, kind in _OPERATORS.items():
        kinds[0, word[0], list(word[1:] or b" \t\n\f\v")] = kind[0]
    return kinds.ravel()


def _guess_kinds(words: Words) -> NDArray[np.uint8]:
    """Most words are one token each, and their first and last characters tell its kind."""
    starts, lengths, data = words.starts, words.lengths, words.data
    index = data[starts].astype(np.int32) << 8 | data[starts + 1]
    index |= (lengths > 2).astype(np.int32) << 16
    kinds = _kinds_by_two_characters().take(index)
    kinds[data[starts + lengths - 1] == ord(":")] = ord("L")
    return kinds


def _pieces(text: Text) -> Iterator[bytes]:
    """The text without its comments. A very long line is cut at blanks."""
    for block in text:
        if b"\\" in block:
            block = _COMMENT.sub(b"", block)
        start = 0
        while len(block) - start > 2 * BLOCK:
            blank = _BLANK.search(block, start + BLOCK)
            assert blank  # the block ends in one
            yield block[start : blank.end()]
            text.checkpoint()
            start = blank.end()
        if start < len(block):
            yield block[start:]
