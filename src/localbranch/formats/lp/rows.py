"""The objective and the constraints of an LP file.

    objective = [label] sum
    row       = [label] [name "=" (0|1) "->"] (sum relation value | value relation sum [relation value])
    sum       = terms with signs between them
    term      = [number] name | number | "[" products "]" ["/" 2]

Runs of plain terms are only marked here. NumPy then turns all of them into coefficients at once.
"""

import math
import re
from array import array

import numpy as np

from localbranch.formats.draft import Entries
from localbranch.formats.lp.headings import Heading, Headings
from localbranch.formats.lp.tokens import SPACED, Tokens
from localbranch.formats.special import Indicator, Products, SpecialConstraints
from localbranch.formats.text import LineError
from localbranch.formats.words import BATCH, batches, quoted

OBJECTIVE = 0  # its row
USED, DECLARED = 1, 2  # a variable is in the objective or a constraint, or it only has a bound or a type
_WINDOW = 1 << 16  # tokens that a pattern may match at a time
_MORE_TERMS = re.compile(rb"(?:sn|[+-][1s]?+n)++")
_PLAIN_ROWS = re.compile(rb"(?:L?+[+-]?+[1s]?+n(?:sn|[+-][1s]?+n)*+[<>=][+-]?+[1s](?=[^a]))++")
_CONDITION = re.compile(rb"[nkif]=[1s]a")
_PRODUCT = re.compile(rb"[nkif](?:\^1|\*?[nkif])")
_LEFT_SIDE = re.compile(rb"[+-]*+[1si][<>=]")
_VALUE = re.compile(rb"[+-]*+[1si]")
_LABEL, _MINUS, _LESS, _GREATER = b"L-<>"
_ONLY_A_NUMBER = "only a number may stand on the right of a constraint"


class Rows:
    def __init__(
        self, tokens: Tokens, headings: Headings, special: SpecialConstraints, is_variable: bytearray
    ) -> None:
        self.entries = Entries()
        self.offset = 0.0
        self.names = [b"the objective"]
        self.lower, self.upper = array("d", [-math.inf]), array("d", [math.inf])
        self._tokens, self._kinds = tokens, tokens.kinds
        self._headings, self._special, self._is_variable = headings, special, is_variable
        self._runs = array("q")  # start, end and row of each run of plain terms
        self._single_terms = array("d")  # row, column and coefficient of each other term

    def read_objective(self, at: int) -> Heading:
        self.offset, at = self._sum(at + (self._kinds[at] == _LABEL), OBJECTIVE)
        self._collect()
        if heading := self._headings.spelled(at):
            return heading
        raise self._unexpected(at, "+, - or 'Subject To'")

    def read_constraints(self, at: int) -> Heading:
        tokens, kinds, first = self._tokens, self._kinds, at
        while not (heading := self._headings.before_row(at)):
            tokens.checkpoint()
            row, labelled = len(self.names), kinds[at] == _LABEL
            if at > first and not labelled:
                self._require_own_row(at)
            if plain := _PLAIN_ROWS.match(kinds, at, at + _WINDOW):
                at = self._plain_rows(*plain.span())
            else:
                self.names.append(tokens.labels[int(tokens.values[at])] if labelled else b"R%d" % row)
                at = self._row(at + labelled, row)
        self._collect()
        return heading

    def _plain_rows(self, start: int, end: int) -> int:
        """Many rows at once, that each are plain terms, a relation and a number."""
        tokens = self._tokens
        kinds, values = tokens.arrays()
        relations = start + np.flatnonzero((kinds[start:end] >= _LESS) & (kinds[start:end] <= _GREATER))
        sides, ends = tokens.signed_values(relations + 1)
        starts, rows = np.append(start, ends[:-1]), len(self.names) + np.arange(len(ends))
        labelled = kinds[starts] == _LABEL
        bare = starts[1:][~labelled[1:]]
        for at in bare[~tokens.begin_lines(bare)].tolist():
            self._require_own_row(at)
        labels = map(tokens.labels.__getitem__, values[starts[labelled]].astype(np.intp).tolist())
        if labelled.all():
            self.names += labels
        else:
            self.names += [next(labels) if has else b"R%d" % row for row, has in enumerate(labelled, rows[0])]
        self._runs.frombytes(np.column_stack([starts + labelled, relations, rows]).astype(np.int64).tobytes())
        self.lower.frombytes(np.where(kinds[relations] == _LESS, -np.inf, sides).tobytes())
        self.upper.frombytes(np.where(kinds[relations] == _GREATER, np.inf, sides).tobytes())
        return end

    def _require_own_row(self, at: int) -> None:
        """What follows a right side on its line must be a whole row, or it would slip into the next one."""
        tokens, end = self._tokens, at
        if tokens.begins_line(at) or self._kinds[at] == ord("?"):
            return
        while self._kinds[end] not in b"<>=":
            end += 1
            if tokens.begins_line(end):
                raise tokens.error(at, _ONLY_A_NUMBER)

    def _row(self, at: int, row: int) -> int:
        tokens, kinds = self._tokens, self._kinds
        if _CONDITION.match(kinds, at):
            if tokens.values[at + 2] not in (0, 1):
                raise tokens.unexpected(at + 2, "0 or 1 before '->'")
            indicator = Indicator(self._variable(at), bool(tokens.values[at + 2]), tokens.line(at))
            self._special.indicators[row] = indicator
            at += 4
        sides = []  # each a relation, as it reads with the sum on its left, and a value
        if self._has_left_side(at):
            value, at = tokens.value(at)
            sides.append(({_LESS: _GREATER, _GREATER: _LESS}.get(kinds[at], kinds[at]), value))
            at += 1
        start = at
        constant, at = self._sum(at, row)
        if kinds[at] in b"<>=":
            if sides and {sides[0][0], kinds[at]} != {_LESS, _GREATER}:
                raise tokens.error(at, "the two relations of a constraint must both be <= or both be >=")
            if not _VALUE.match(kinds, at + 1):
                found = tokens.word(tokens.signs(at + 1)[1])
                raise tokens.error(at, f"{_ONLY_A_NUMBER}, not {quoted(found)}")
            value, end = tokens.value(at + 1)
            sides.append((kinds[at], value))
            at = end
        elif not sides or at == start or not (kinds[at] == _LABEL or self._headings.before_row(at)):
            raise self._unexpected(at, "+, -, <=, >= or =", start)
        if tokens.word(at) == b"<->" or kinds[at : at + 2] in (b"<-", b"<s"):
            raise tokens.error(at, "of the indicator constraints, only those with '->' are supported")
        self.lower.append(
            max([value - constant for kind, value in sides if kind != _LESS], default=-math.inf)
        )
        self.upper.append(
            min([value - constant for kind, value in sides if kind != _GREATER], default=math.inf)
        )
        return at

    def _has_left_side(self, at: int) -> bool:
        """Not so "0 >= 1", which is an empty row, nor "inf <= 5", in which inf is a variable."""
        if not (left := _LEFT_SIDE.match(self._kinds, at)):
            return False
        right = _VALUE.match(self._kinds, left.end())
        if right and self._kinds[right.end()] in b"<>=":
            return True
        return not (right and (self._tokens.begins_line(right.end()) or self._kinds[right.end()] == _LABEL))

    def _sum(self, at: int, row: int) -> tuple[float, int]:
        """The constant of the sum, and where the sum ends."""
        tokens, kinds, start, constant = self._tokens, self._kinds, at, 0.0
        while True:
            tokens.checkpoint()
            if run := _MORE_TERMS.match(kinds, at, at + _WINDOW):
                self._runs.extend((at, run.end(), row))
                at = run.end()
                continue
            if at > start and kinds[at] not in b"+-s":
                return constant, at
            first = at
            coefficient, at = tokens.signs(at)
            numbered = kinds[at] in b"1s"
            if numbered:
                coefficient *= tokens.values[at]
                at += 2 if kinds[at + 1] == ord("*") and kinds[at + 2] in b"nkif" else 1
            may_end = row == OBJECTIVE and (numbered or at == start)
            if kinds[at] in b"nkif" and not (may_end and self._headings.in_objective(at)):
                self._single_terms.extend((row, self._variable(at), coefficient))
                at += 1
            elif kinds[at] == ord("[") and not numbered:
                at = self._products(at + 1, row, coefficient)
            elif numbered:
                if coefficient and row != OBJECTIVE and tokens.spelling is SPACED:
                    raise tokens.error(first, f"{quoted(tokens.word(at - 1))} may be a constant or a name")
                if not math.isfinite(constant := constant + coefficient):
                    raise tokens.error(first, "a constant is too large")
            elif at == start:
                return constant, at
            else:
                raise tokens.unexpected(at, "a number or a variable after the sign")

    def _products(self, at: int, row: int, factor: float) -> int:
        tokens, kinds, start = self._tokens, self._kinds, at
        products: Products = []
        while kinds[at] != ord("]"):
            if len(products) % BATCH == 0:
                tokens.checkpoint()
            if at > start and kinds[at] not in b"+-s":
                raise tokens.unexpected(at, "+, - or ]")
            coefficient, at = tokens.signs(at)
            if kinds[at] in b"1s":
                coefficient, at = coefficient * tokens.values[at], at + 1 + (kinds[at + 1] == ord("*"))
            square, product = kinds[at + 1] == ord("^"), _PRODUCT.match(kinds, at)
            if not product or (square and tokens.values[at + 2] != 2):
                raise tokens.unexpected(at, "a square such as x ^ 2, or a product such as x * y")
            other = at if square else product.end() - 1
            products.append((self._variable(at), self._variable(other), coefficient))
            at = product.end()
        if kinds[at + 1 : at + 3] == b"/1" and tokens.values[at + 2] == 2:
            factor, at = factor / 2, at + 2
        elif row == OBJECTIVE:
            raise tokens.unexpected(at + 1, "'/ 2' after the quadratic part of the objective")
        self._special.quadratic.setdefault(row, []).extend((i, j, factor * value) for i, j, value in products)
        return at + 1

    def _variable(self, at: int) -> int:
        column = int(self._tokens.values[at])
        self._is_variable[column] = USED
        return column

    def _unexpected(self, at: int, wanted: str, start: int | None = None) -> LineError:
        tokens = self._tokens
        before = tokens.word(at - 1)
        if self._kinds[at] in b"nkif" and before.lower() in (b"nan", b"inf", b"infinity"):
            return tokens.error(
                at, f"the coefficient {quoted(before)} of {quoted(tokens.word(at))} is not a number"
            )
        if self._kinds[at] in b"*^":
            return tokens.error(at, "squares and products must stand between [ and ]")
        for suspect in (at if start is None else start, at):
            if meant := self._headings.misspelt(suspect):
                return tokens.error(
                    suspect, f"unknown section {quoted(tokens.word(suspect))}; did you mean {meant!r}?"
                )
        return tokens.unexpected(at, f"{wanted} after {quoted(before)}")

    def _collect(self) -> None:
        """Turn the terms that were marked into entries."""
        singles = np.array(self._single_terms).reshape(-1, 3).T
        self.entries.add(singles[0].astype(np.intp), singles[1].astype(np.intp), singles[2].copy())
        starts, ends, rows = np.array(self._runs).reshape(-1, 3).T.copy()
        del self._single_terms[:], self._runs[:]
        if not starts.size:
            return
        kinds, values = self._tokens.arrays()
        for batch in batches(ends[-1] - starts[0], self._tokens.checkpoint, 16 * BATCH):
            window = kinds[starts[0] :][batch]
            at = starts[0] + batch.start + np.flatnonzero(window == ord("n"))
            run = starts.searchsorted(at, side="right") - 1
            if not (inside := at < ends[run]).all():
                at, run = at[inside], run[inside]
            preceding, before = at - starts[run], kinds[at - 1]
            numbered = (preceding > 0) & ((before == ord("1")) | (before == ord("s")))
            negative = (preceding > numbered) & (kinds[at - 1 - numbered] == _MINUS)
            coefficients = np.where(numbered, values[at - 1], 1.0)
            np.negative(coefficients, out=coefficients, where=negative)
            columns = values[at].astype(np.intp)
            np.frombuffer(self._is_variable, dtype=np.uint8)[columns] = USED
            self.entries.add(rows[run], columns, coefficients)
