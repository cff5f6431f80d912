"""The sections of an LP file, which may come in any order after the objective.

bound = name relation value | value relation name [relation value] | name "free"
list  = names, under General, Binary or Semi-continuous
set   = [label] ("S1::" | "S2::") followed by members such as x:1
"""

import math
import re
from array import array

import numpy as np

from localbranch.formats.draft import Draft
from localbranch.formats.lp.dialect import Dialect, dialect_of
from localbranch.formats.lp.headings import KEYWORDS, LISTS, SENSES, Heading, Headings, Section
from localbranch.formats.lp.names import JoinedWords
from localbranch.formats.lp.rows import DECLARED, OBJECTIVE, USED, Rows
from localbranch.formats.lp.tokens import SPACED, STANDARD, Tokens
from localbranch.formats.order import BINARY, CONTINUOUS, INTEGER, ScipOrder
from localbranch.formats.special import OrderedSet, SpecialConstraints
from localbranch.formats.text import LineError, Text, TextError
from localbranch.formats.words import BATCH, decoded, is_finite_number, quoted
from localbranch.milp.problem import Indices, Sense

_BOUND = rb"N[<>=]V(?=[^<>=])|V<N<V|V>N>V|V[<>=]N(?=[^<>=])|Nf".replace(b"V", rb"[+-]?+[1si]")
_ANY_BOUND = re.compile(_BOUND.replace(b"N", b"([nkif])"))
_PLAIN_BOUNDS = re.compile(b"(?:%b){1,%d}+" % (_BOUND.replace(b"N", b"n"), BATCH))
_NAMES = re.compile(rb"[nif]{1,%d}+" % BATCH)
_NO_STATEMENT = re.compile(rb"\?|[nkif]1|.L")
_KEYWORD, _LESS, _GREATER = b"k<>"


def read_lp(text: Text) -> Draft:
    dialect = dialect_of(next(iter(text)))
    tokens = Tokens(text, STANDARD, KEYWORDS)
    if not tokens.has_joined_words:
        return _Grammar(tokens, dialect).read()
    as_terms = _attempt(_Grammar(tokens, dialect))
    tokens = Tokens(text, SPACED, KEYWORDS)
    as_names = _attempt(grammar := _Grammar(tokens, dialect))
    if isinstance(as_names, TextError):
        if isinstance(as_terms, TextError):
            raise max(as_terms, as_names, key=lambda error: getattr(error, "line", 0))
        return as_terms
    words = JoinedWords(tokens, as_names, grammar.declared)
    if isinstance(as_terms, TextError):
        words.require_names(as_terms)
        return as_names
    return as_names if words.are_names() else as_terms


def _attempt(grammar: "_Grammar") -> Draft | TextError:
    try:
        return grammar.read()
    except TextError as error:
        return error


class _Grammar:
    def __init__(self, tokens: Tokens, dialect: Dialect) -> None:
        self._tokens, self._kinds, self._headings = tokens, tokens.kinds, Headings(tokens, dialect.tidy)
        self._dialect = dialect
        self._is_variable = bytearray(len(tokens.names))  # by name: no (0), USED or DECLARED
        self._special = SpecialConstraints("quadobjvar")
        self._rows = Rows(tokens, self._headings, self._special, self._is_variable)
        self._lower, self._upper = (array("d", [none]) * len(tokens.names) for none in (math.nan, math.inf))
        self._lists: list[tuple[Section, list[int]]] = []
        self._cuts: list[slice] = []
        self._notes: list[str] = []

    def read(self) -> Draft:
        tokens = self._tokens
        first = self._headings.spelled(0)
        if first is None:
            raise tokens.unexpected(0, "'Minimize' or 'Maximize'")
        try:
            self._sections(first)
        except LineError:
            self._require_end()
            raise
        return self._draft(Sense.MAXIMIZE if first.section is Section.MAXIMIZE else Sense.MINIMIZE)

    @property
    def declared(self) -> np.ndarray:
        """Whether each name has a bound or a type."""
        declared = ~np.isnan(self._lower) | np.isfinite(self._upper)
        for _, columns in self._lists:
            declared[columns] = True
        return declared

    def _sections(self, heading: Heading) -> None:
        tokens = self._tokens
        while heading.section is not Section.END:
            tokens.checkpoint()
            section, words = heading.section, map(tokens.word, range(heading.start, heading.end))
            if section is Section.UNSUPPORTED:
                raise tokens.error(heading.start, f"the section {quoted(*words)} is not supported")
            if section is Section.BOUNDS:
                heading = self._bounds(heading.end)
            elif section in LISTS:
                heading = self._list(heading)
            elif section is Section.SOS:
                heading = self._sets(heading.end)
            else:
                heading = self._sums(heading)
        if heading.end < tokens.count:
            self._after_the_end(heading)

    def _after_the_end(self, end: Heading) -> None:
        """Remarks may follow. A part of a model may not, since it would be lost."""
        tokens, at = self._tokens, end.end
        while at < tokens.count:
            tokens.checkpoint()
            if self._is_statement(at, stop := tokens.line_end(at)):
                cause = (
                    f"ends the model, but line {tokens.line(at)} belongs to one; move it, or split the file"
                )
                raise tokens.error(end.start, f"{quoted(tokens.word(end.start))} {cause}")
            at = stop
        self._notes.append(f"the text after End, from line {tokens.line(end.end)} on, is not read")

    def _is_statement(self, at: int, stop: int) -> bool:
        """Whether these tokens are a heading or speak of variables, and are no prose."""
        kinds, heading = self._kinds, self._headings.spelled(at)
        if heading and heading.section is not Section.END and (at := heading.end) >= stop:
            return True
        known = {
            each: kinds[each] != ord("n") or self._is_variable[int(self._tokens.values[each])]
            for each in range(at, stop)
            if kinds[each] in b"nkif"
        }
        prose = any(not (known[each] and known[each + 1]) for each in known if each + 1 in known)
        variables = any(self._is_variable[int(self._tokens.values[each])] for each in known)
        return variables and not prose and not _NO_STATEMENT.search(kinds, at, stop)

    def _require_end(self) -> None:
        """A file that was cut off fails in some way or other, and the cut is the cause to name."""
        tokens = self._tokens
        index, last = tokens.numbering.index, tokens.word(tokens.count - 1)
        ends = [index[name] for name in (b"End", b"end", b"END") if name in index]
        if last.lower() in (b"end", b"end;") and not self._is_variable[index[last]]:
            return
        if not ends and last.endswith(b";"):
            raise TextError("is in lp_solve's LP format, not in the CPLEX one; convert it to MPS") from None
        if all(self._is_variable[end] for end in ends) and last != b"End":
            raise TextError("is cut short: the LP file has no End line") from None

    def _sums(self, heading: Heading) -> Heading:
        tokens, rows, first_row = self._tokens, self._rows, len(self._rows.names)
        if heading.section not in SENSES:
            following = rows.read_constraints(heading.end)
        elif heading.start > 0:
            raise tokens.error(heading.start, "a second objective begins here")
        elif tokens.word(heading.end).lower().startswith(b"multi-objective"):
            raise tokens.error(heading.end, "several objectives ('multi-objectives') are not supported")
        else:
            following = rows.read_objective(heading.end)
        if heading.section is Section.CUTS:
            self._cuts.append(slice(first_row, len(rows.names)))
        return following

    def _bounds(self, at: int) -> Heading:
        tokens, kinds = self._tokens, self._kinds
        while not (heading := self._headings.before_bound(at, self._is_variable)):
            tokens.checkpoint()
            if bounds := _PLAIN_BOUNDS.match(kinds, at):
                names = at + np.flatnonzero(tokens.arrays()[0][at : bounds.end()] == ord("n"))
            elif bounds := _ANY_BOUND.match(kinds, at):
                names = np.array([bounds.start(bounds.lastindex or 0)])
            else:
                raise self._not_a_bound(at)
            self._set_bounds(names)
            at = bounds.end()
        return heading

    def _set_bounds(self, names: Indices) -> None:
        """From what stands to the left and to the right of these tokens."""
        kinds, values = self._tokens.arrays()
        columns, before, after = values[names].astype(np.intp), kinds[names - 1], kinds[names + 1]
        role = np.frombuffer(self._is_variable, dtype=np.uint8)
        role[columns[role[columns] == 0]] = DECLARED
        lower, upper = np.full((2, len(names)), np.nan)
        left, right = ((relations >= _LESS) & (relations <= _GREATER) for relations in (before, after))
        value, _ = self._tokens.signed_values(names[left] - 2 - (kinds[names[left] - 3] == ord("-")))
        lower[left] = np.where(before[left] == _GREATER, np.nan, value)
        upper[left] = np.where(before[left] == _LESS, np.nan, value)
        value, _ = self._tokens.signed_values(names[right] + 2)
        lower[right] = np.where(after[right] == _LESS, lower[right], value)
        upper[right] = np.where(after[right] == _GREATER, upper[right], value)
        lower[~left & ~right] = -np.inf  # "free" keeps an upper bound: CBC writes "x <= 4", and then "x free"
        for bounds, given in ((self._lower, lower), (self._upper, upper)):
            np.frombuffer(bounds)[columns[~np.isnan(given)]] = given[~np.isnan(given)]

    def _not_a_bound(self, at: int) -> LineError:
        tokens = self._tokens
        if self._kinds[at + 1] not in b"<>=" and (meant := self._headings.misspelt(at)):
            return tokens.error(at, f"unknown section {quoted(tokens.word(at))}; did you mean {meant!r}?")
        if self._kinds[at] in b"?$":
            return tokens.unexpected(at, "a bound")
        words = [tokens.word(each) for each in range(at, min(at + 6, tokens.count))]
        line = [word for each, word in enumerate(words, at) if tokens.line(each) == tokens.line(at)]
        return tokens.error(at, f"{quoted(*line)} is not a bound such as '0 <= x <= 5' or 'x free'")

    def _list(self, current: Heading) -> Heading:
        tokens, at = self._tokens, current.end
        listed: list[int] = []
        self._lists.append((current.section, listed))
        while not (heading := self._headings.in_list(at, current, self._is_variable)):
            tokens.checkpoint()
            names = _NAMES.match(self._kinds, at)
            if not names and self._kinds[at] != _KEYWORD:
                raise tokens.unexpected(at, f"a variable under {quoted(tokens.word(current.start))}")
            end = names.end() if names else at + 1
            columns = tokens.arrays()[1][at:end].astype(np.intp)
            for index in np.flatnonzero(
                np.frombuffer(self._is_variable, dtype=np.uint8)[columns] == 0
            ).tolist():
                self._refuse_misspelt_heading(at + index, current)
                self._is_variable[columns[index]] = DECLARED
            listed += columns.tolist()
            at = end
        return heading

    def _refuse_misspelt_heading(self, at: int, current: Heading) -> None:
        tokens = self._tokens
        if tokens.is_indented(at) == tokens.is_indented(current.start) and (
            meant := self._headings.misspelt(at)
        ):
            raise tokens.error(at, f"unknown section {quoted(tokens.word(at))}; did you mean {meant!r}?")

    def _sets(self, at: int) -> Heading:
        tokens, kinds, sets, name = self._tokens, self._kinds, self._special.sets, b""
        members: dict[int, float] | None = None
        while not (heading := self._headings.spelled(at)):
            tokens.checkpoint()
            word = tokens.word(at)
            if word.upper() in (b"S1::", b"S2::"):
                sets.append(OrderedSet(name.decode() or f"SOS{len(sets) + 1}", int(word[1:2])))
                members, name, at = sets[-1].weights, b"", at + 1
                continue
            if kinds[at] == ord("L") and tokens.word(at + 1).upper() in (b"S1::", b"S2::"):
                name, at = word[:-1], at + 1
                continue
            member, _, rest = word.rpartition(b":")
            if members is None or not member:
                raise tokens.unexpected(at, "'S1::', 'S2::' or a member such as 'x:1'")
            if rest and not is_finite_number(rest):
                raise tokens.unexpected(at, "a member such as 'x:1'")
            weight, end = (float(rest), at + 1) if rest else tokens.value(at + 1)
            column = self._member(member)
            if column in members or not math.isfinite(weight):
                raise tokens.error(at, f"{quoted(member)} must be in its set once, with a finite weight")
            members[column], at = weight, end
        return heading

    def _member(self, name: bytes) -> int:
        """A member was read as a label, so it may be missing among the names."""
        column = int(self._tokens.numbering.number([name])[0])
        if column == len(self._is_variable):
            self._tokens.names.append(name)
            self._is_variable.append(0)
            self._lower.append(math.nan)
            self._upper.append(math.inf)
        self._is_variable[column] = USED
        return column

    def _draft(self, sense: Sense) -> Draft:
        tokens, rows, checkpoint = self._tokens, self._rows, self._tokens.checkpoint
        role = np.array(self._is_variable, dtype=np.uint8)
        variables = np.flatnonzero(role)
        position = (role > 0).cumsum() - 1
        order = ScipOrder([CONTINUOUS] * len(variables), checkpoint)
        declared = {section: np.zeros(len(role), dtype=np.bool_) for section in LISTS}
        for section, columns in self._lists:
            declared[section][columns] = True
            if section is not Section.SEMICONTINUOUS:
                order.narrow(position[columns].tolist(), BINARY if section is Section.BINARY else INTEGER)
        self._special.semicontinuous = np.flatnonzero(declared[Section.SEMICONTINUOUS]).tolist()
        constraints = np.arange(len(rows.names)) != OBJECTIVE
        for cuts in self._cuts:
            constraints[cuts] = False
        lower, upper, notes = np.array(self._lower), np.array(self._upper), self._notes
        if self._dialect.open_below:
            freed = np.flatnonzero(np.isnan(lower) & np.isfinite(upper) & ~declared[Section.BINARY])
            lower[freed] = -math.inf
            notes += [
                f"{quoted(tokens.names[column])} has only an upper bound: OR-Tools means no lower one"
                for column in freed[:1]
            ]
        return Draft(
            sense=sense,
            offset=rows.offset,
            entries=rows.entries,
            columns=variables[order.columns()],
            names=decoded(tokens.names, checkpoint),
            lower=np.where(np.isnan(lower), 0.0, lower),
            upper=upper,
            integer=declared[Section.GENERAL],
            binary=declared[Section.BINARY],
            idle=role == DECLARED,
            objective=OBJECTIVE,
            constraints=constraints,
            row_names=decoded(rows.names, checkpoint),
            row_lower=np.array(rows.lower),
            row_upper=np.array(rows.upper),
            special=self._special,
            notes=notes,
        )
