"""An LP file as a string with one letter for each token, which the grammar matches patterns against.

    n  a name                 1  a number             L      a label, with its colon
    k  a word of a heading    s  one with its sign    < > =  a relation, however it is spelled
    i  inf or infinity        a  the arrow ->         + - * ^ / [ ]  themselves
    f  free                   ?  anything else        $      the end of the file

Only the grammar can tell whether k, i and f are the names of variables.
"""

import re
from array import array
from bisect import bisect_right
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from localbranch.milp.files.text import BLOCK, LineError, Text
from localbranch.milp.files.words import Numbering, Words, quoted, to_numbers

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

_BY_FIRST_CHARACTER = np.full(256, ord("n"), dtype=np.uint8)
_BY_FIRST_CHARACTER[list(b"0123456789.")] = ord("1")
_BY_FIRST_CHARACTER[list(b"+-<>=*^[]/")] = list(b"+-<>=*^[]/")


class Tokens:
    def __init__(self, text: Text, spelling: Spelling, keywords: Container[bytes]) -> None:
        self.kinds = bytearray()
        self.values = array("d")  # a number, or the index of a name or label
        self.numbering = Numbering()
        self.names: list[bytes] = []
        self.labels: list[bytes] = []
        self.checkpoint = text.checkpoint
        self.spelling, self._keywords = spelling, keywords
        self._name_kinds = bytearray()
        self._line_ends = array("q")  # the number of tokens up to the end of each line
        self._indented = bytearray()  # of each line
        for piece in _pieces(text):
            self._add(piece)
        self.count = len(self.kinds)
        self.kinds += b"$$$$"  # room to look ahead
        self.values.extend([0] * 4)

    def line(self, at: int) -> int:
        return bisect_right(self._line_ends, min(at, self.count - 1)) + 1

    def begins_line(self, at: int) -> bool:
        return at == 0 or at >= self.count or self.line(at) != self.line(at - 1)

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
        if not self._take(words.words, _guess_kinds(words), verify=True):
            words = Words(b" ".join(self.spelling.token.findall(piece)) + b" ")
            kinds = {word: self._kind(word) for word in set(words.words)}
            self._take(words.words, np.frombuffer(bytearray(map(kinds.__getitem__, words.words)), np.uint8))
        self._line_ends.frombytes((count + words.line_ends).astype(np.int64).tobytes())

    def _kind(self, word: bytes) -> int:
        if word in _OPERATORS:
            return _OPERATORS[word][0]
        if _IS_NUMBER(word):
            return ord("s" if word[0] in b"+-" else "1")
        if self.spelling.label.fullmatch(word):
            return ord("L")
        return ord("n" if self.spelling.name.fullmatch(word) else "?")

    def _take(self, words: list[bytes], kinds: NDArray[np.uint8], verify: bool = False) -> bool:
        """Add the words as tokens of these kinds. False, and nothing added, if one is not of its kind."""
        is_name, is_number = kinds == ord("n"), (kinds == ord("1")) | (kinds == ord("s"))
        is_other = (kinds == ord("L")) | (kinds == ord("?"))
        others = list(map(words.__getitem__, np.flatnonzero(is_other).tolist()))
        if verify and (ord("?") in kinds or not all(map(self.spelling.label.fullmatch, others))):
            return False
        numbers = to_numbers(list(compress(words, is_number.tobytes())))
        if numbers is None:
            return False
        indices = self.numbering.number(list(compress(words, is_name.tobytes())))
        new = self.numbering.since(len(self.names))
        if verify and not all(map(self.spelling.name.fullmatch, new)):
            self.numbering.forget_since(len(self.names))
            return False
        self.names += new
        self._name_kinds.extend(
            [
                ord("k") if name in self._keywords else _SPECIAL_NAMES.get(name, 110)
                for name in map(bytes.lower, new)
            ]
        )
        values = np.zeros(len(words))
        names_at = np.flatnonzero(is_name)
        values[np.flatnonzero(is_number)], values[names_at] = numbers, indices
        values[is_other] = len(self.labels) + np.arange(len(others))
        kinds[names_at] = np.frombuffer(self._name_kinds, dtype=np.uint8)[indices]
        self.labels += [word.removesuffix(b":") for word in others]
        self.kinds += kinds.tobytes()
        self.values.frombytes(values.tobytes())
        return True


def _guess_kinds(words: Words) -> NDArray[np.uint8]:
    """Most words are one token each, and their first and last characters tell its kind."""
    kinds, second = _BY_FIRST_CHARACTER.take(words.characters(0)), words.characters(1)
    last = words.characters(-1)
    longer = (kinds != ord("n")) & (kinds != ord("1")) & ~words.blank[words.starts + 2]
    signed = (
        longer & ((kinds == ord("+")) | (kinds == ord("-"))) & (_BY_FIRST_CHARACTER.take(second) == ord("1"))
    )
    kinds[signed] = ord("s")
    rest = np.flatnonzero(longer & ~signed)
    kinds[rest] = [_OPERATORS.get(words.words[index], b"?")[0] for index in rest.tolist()]
    kinds[last == ord(":")] = ord("L")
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
