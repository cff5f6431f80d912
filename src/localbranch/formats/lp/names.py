"""Whether a word such as a-b or 2nd is one name or several terms.

The format says that it is terms, but PuLP, Gurobi, HiGHS and SCIP write such names unchanged. So a file that
has such words is read both ways, and what it does with them decides.
"""

import re
from collections import Counter

import numpy as np

from localbranch.formats.draft import Draft
from localbranch.formats.lp.tokens import STANDARD, Tokens
from localbranch.formats.text import LineError, TextError
from localbranch.formats.words import batches, quoted

_ALGEBRA = re.compile(rb"[\d.]+[a-zA-Z]\d*|.*[:<>=*].*")  # 3x, c1:x and x<=1
_HYPHENATED = re.compile(rb"[^\d+-][^+-]*(?:-[^+-]+)+")
_TWO_TERMS = re.compile(rb"[nkif][s+-]")


class JoinedWords:
    """The variables of the spaced reading that the standard one takes apart."""

    def __init__(self, tokens: Tokens, draft: Draft, declared: np.ndarray) -> None:
        """`declared` says of each name whether it has a bound or a type."""
        self._tokens, self._draft, self._declared = tokens, draft, declared
        variables = [tokens.names[column] for column in np.sort(draft.columns).tolist()]
        self._parts: dict[bytes, list[bytes]] = {}
        for batch in batches(len(variables), tokens.checkpoint):
            self._parts |= {
                word: _parts(word) for word in variables[batch] if not STANDARD.name.fullmatch(word)
            }
        self._plain = set(variables) - self._parts.keys()
        self._words_with = Counter(part for parts in self._parts.values() for part in set(parts))
        kinds, values = tokens.arrays()
        self._places = np.flatnonzero(kinds == ord("n"))
        self._columns, self._before = values[self._places].astype(np.intp), kinds[self._places - 1]
        self._uses = np.bincount(self._columns, minlength=len(tokens.names))
        self._has_coefficient = np.zeros(len(tokens.names), dtype=np.bool_)
        self._has_coefficient[self._columns[np.isin(self._before, list(b"1s"))]] = True
        self._sums = list(filter(self._is_sum, self._parts))

    def require_names(self, error: TextError) -> None:
        """The standard reading failed with `error`, which may be a slip in a file that has no such names."""
        if self._sums:
            raise error if len(self._sums) == len(self._parts) else self._doubt()

    def are_names(self) -> bool:
        """Both readings went through, so none of the words has a bound or a type."""
        words, spaced = self._parts, bool(_TWO_TERMS.search(self._tokens.kinds))
        if not words:
            return False
        terms = bool(self._sums)
        if not (names := self._all_terms_are_signed()):
            terms |= any(_ALGEBRA.fullmatch(word) or (b"+" in word and not spaced) for word in words)
            if not (names := self._a_row_would_repeat_a_variable()) and not terms:
                terms = any(self._is_elsewhere(part) for parts in words.values() for part in parts)
                names = spaced and any(map(self._always_stays_together, words))
        if names == terms:
            raise self._doubt()
        return names

    def _is_sum(self, word: bytes) -> bool:
        """Whether it is made of other variables, and the file does not treat it as one of its own."""
        column, parts = self._tokens.numbering.index[word], self._parts[word]
        if not parts or (self._declared[column] and not self._draft.idle[column]):
            return False
        multiple = word[:1].isdigit() and not self._has_coefficient[column]
        return all(map(self._is_elsewhere if multiple else self._plain.__contains__, parts))

    def _is_elsewhere(self, part: bytes) -> bool:
        return part in self._plain or self._words_with[part] > 1

    def _always_stays_together(self, word: bytes) -> bool:
        recurs = self._uses[self._tokens.numbering.index[word]] > 1
        return bool(recurs and _HYPHENATED.fullmatch(word)) and not all(
            map(self._is_elsewhere, self._parts[word])
        )

    def _all_terms_are_signed(self) -> bool:
        """As in "+1 x +2 a-b", where b would be the one term that has no such number."""
        _, columns = self._draft.entries.places()
        signed = np.bincount(self._columns[self._before == ord("s")], minlength=len(self._uses))
        terms = np.bincount(columns, minlength=len(self._uses))
        return len(columns) > 1 and bool((signed >= np.minimum(terms, self._uses)).all())

    def _a_row_would_repeat_a_variable(self) -> bool:
        """As in "ship-north + ship-south". A multiple, as in "x + 2x", does not count."""
        rows, columns = self._draft.entries.places()
        seen: dict[tuple[int, bytes], bytes] = {}
        for batch in batches(len(rows), self._tokens.checkpoint):
            for row, column in zip(rows[batch].tolist(), columns[batch].tolist(), strict=True):
                word = self._tokens.names[column]
                for part in self._parts.get(word, [word]):
                    other = seen.setdefault((row, part), word)
                    if other != word and re.search(rb"[+-]", word + other):
                        return True
        return False

    def _doubt(self) -> LineError:
        word = (self._sums or list(self._parts))[0]
        at = self._places[np.argmax(self._columns == self._tokens.numbering.index[word])]
        cause = "may be one name or several terms; rename it, or put blanks between the terms"
        return self._tokens.error(int(at), f"{quoted(word)} {cause}")


def _parts(word: bytes) -> list[bytes]:
    """The names in it. A number with a decimal comma is no part of one."""
    tokens = (
        token.lstrip(b",0123456789") if token[:1] == b"," else token for token in STANDARD.token.findall(word)
    )
    return list(filter(STANDARD.name.fullmatch, tokens))
