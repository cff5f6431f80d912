"""The sections of an MPS file, and its rows. A name must be declared before a later section uses it."""

import re
from itertools import count

import numpy as np

from localbranch.errors import suggestion
from localbranch.milp.files.draft import Draft
from localbranch.milp.files.extras import Extras
from localbranch.milp.files.mps.columns import BV, LI, SC, SI, UI, Bounds, Columns, repeats
from localbranch.milp.files.mps.extensions import QuadraticTerms, read_indicators, read_sets
from localbranch.milp.files.mps.lines import Lines, tables, undeclared
from localbranch.milp.files.text import LineError, Text, TextError
from localbranch.milp.files.words import decoded, quoted
from localbranch.milp.problem import Indices, Sense, Vector

_SENSE_SECTIONS = {b"OBJSENSE", b"OBJSENS", b"OBJSENCE"}
_SETTINGS = {*_SENSE_SECTIONS, b"OBJNAME"}
_ROW_SECTIONS = {b"ROWS", b"LAZYCONS", b"USERCUTS"}
_QUADRATIC = {b"QUADOBJ", b"QSECTION", b"QMATRIX", b"QCMATRIX"}
_UNSUPPORTED = set(b"GENCONS PWLOBJ PWLNAM PWLCON SCENARIOS CSECTION SETS DELAYEDROWS MODELCUTS".split())
_SECTIONS = {*_SETTINGS, *_ROW_SECTIONS, *_QUADRATIC, *_UNSUPPORTED}
_SECTIONS |= set(b"NAME COLUMNS RHS RANGES BOUNDS SOS INDICATORS ENDATA".split())
_FREE, _AT_MOST, _AT_LEAST, _EQUAL = range(4)
_ROW_TYPES = {letter: code % 4 for code, letter in enumerate(b"N L G E n l g e".split())}
_SENSE_COMMENT = re.compile(rb"\*\s*(?:obj(?:ective)?\s*)?sense\s*[:=]?\s*(max|min)(?:imi[sz]e)?\s*$", re.I)
_SENSE_WORD = re.compile(rb"(max|min)(?:imi[sz]e|imum)?", re.I)


def begins_mps(word: bytes) -> bool:
    return word.upper() in {b"NAME", b"ROWS", *_SETTINGS}


def read_mps(text: Text) -> Draft:
    try:
        return _Grammar(text).read(fixed=False)
    except LineError as error:
        if not any(re.search(rb"(?<!\S)ENDATA\b", block.upper()) for block in text):
            raise TextError("is cut short: the MPS file has no ENDATA line") from None
        try:
            return _Grammar(text).read(fixed=True)  # only fixed columns allow blanks in names
        except LineError as other:
            raise (other if other.line > error.line else error) from None


class _Grammar:
    def __init__(self, text: Text) -> None:
        self._text, self._section = text, b""
        self._extras = Extras("qmatrixvar")
        self._columns = Columns(self._extras.sets)
        self._bounds = Bounds(self._columns.numbering)
        self._rows: dict[bytes, int] = {}
        self._row_types: list[Indices] = [np.zeros(0, dtype=np.intp)]
        self._cuts: list[slice] = []
        self._sides = {b"RHS": np.zeros(0), b"RANGES": np.zeros(0)}  # by row, with NaN where none is given
        self._set_names: dict[bytes, bytes] = {}
        self._quadratic: list[tuple[int | None, QuadraticTerms]] = []  # None is the objective
        self._sense = self._commented_sense = self._objective = b""

    def read(self, fixed: bool) -> Draft:
        for lines in tables(self._text, fixed):
            comments = lines.flush & (lines.initials[lines.first] == ord("*"))
            for line in np.flatnonzero(comments).tolist():
                if match := _SENSE_COMMENT.match(b" ".join(lines.fields(line))):  # how PuLP states the sense
                    self._commented_sense = match[1].upper()
            self._block(lines[~comments])
        if self._section != b"ENDATA":
            raise TextError("is cut short: the MPS file has no ENDATA line")
        return self._draft()

    def _block(self, lines: Lines) -> None:
        short = np.flatnonzero((lines.count <= 2) & (lines.words.lengths[lines.first] > 2))
        words = map(bytes.upper, lines.texts(lines.first[short]))
        start = 0
        for line in short[np.fromiter(map(_SECTIONS.__contains__, words), dtype=np.bool_, count=len(short))]:
            self._text.checkpoint()
            self._entries(lines[start:line])
            start = line
            fields = lines.fields(line)
            if lines.flush[line] or not self._is_entry(fields):
                self._heading(fields, int(lines.numbers[line]))
                start += 1
        self._entries(lines[start:])

    def _is_entry(self, fields: list[bytes]) -> bool:
        """Whether an indented line that begins like a heading is none."""
        if self._section == b"OBJNAME":
            return not self._objective
        if self._section in (b"RHS", b"RANGES"):
            return len(fields) == 2 and fields[0] in self._rows
        return self._section == b"SOS" and len(fields) == 2 and fields[0] in self._columns.numbering.index

    def _heading(self, fields: list[bytes], line: int) -> None:
        if self._section == b"ENDATA":
            raise LineError(line, "there is more text after ENDATA")
        section = self._section = fields[0].upper()
        if section in _UNSUPPORTED:
            raise LineError(line, f"the section {quoted(section)} is not supported")
        if section in _SETTINGS and fields[1:]:
            self._setting(fields[1:], line)
        if section in _QUADRATIC:
            if section == b"QCMATRIX" and not fields[1:]:
                raise LineError(line, "QCMATRIX needs the name of a row")
            of_row = section in (b"QCMATRIX", b"QSECTION") and fields[1:]
            if of_row and fields[1] not in self._rows:
                raise LineError(line, undeclared("row", fields[1], self._rows))
            row = self._rows[fields[1]] if of_row else None
            factor = 1.0 if section == b"QCMATRIX" else 0.5
            self._quadratic.append((row, QuadraticTerms(factor, section in (b"QUADOBJ", b"QSECTION"))))

    def _setting(self, fields: list[bytes], line: int) -> None:
        if fields[0].upper() == b"NAME" and not self._rows and self._section != b"OBJNAME":
            self._section = b"NAME"  # with blanks in it
        elif self._section == b"OBJNAME":
            self._objective = b"_".join(fields)
        elif self._section not in _SENSE_SECTIONS:
            raise LineError(line, _unknown_section(fields[0]))
        elif not (match := _SENSE_WORD.fullmatch(b" ".join(fields))):
            raise LineError(line, f"{quoted(*fields)} is not a sense: write MIN or MAX")
        elif self._sense not in (b"", match[1].upper()):
            raise LineError(line, "OBJSENSE says both MIN and MAX")
        else:
            self._sense = match[1].upper()

    def _entries(self, lines: Lines) -> None:
        if not len(lines):
            return
        section, rows, columns = self._section, self._rows, self._columns.numbering.index
        if section == b"ENDATA":
            raise LineError(int(lines.numbers[0]), "there is more text after ENDATA")
        if section in (b"", b"NAME", *_SETTINGS):
            for line, number in enumerate(lines.numbers.tolist()):
                self._setting(lines.fields(line), number)
            return
        for line in np.flatnonzero(lines.flush & (lines.count == 1))[:1]:
            self._entries(lines[:line])
            raise LineError(int(lines.numbers[line]), _unknown_section(lines.fields(line)[0]))
        lines = lines.without_comments([rows, columns])
        if section in _ROW_SECTIONS:
            self._declare_rows(lines)
        elif section == b"COLUMNS":
            self._columns.read(lines, rows)
        elif section == b"BOUNDS":
            self._require_one_set(lines, self._bounds.read(lines))
        elif section == b"SOS":
            read_sets(lines, columns, self._extras.sets)
        elif section == b"INDICATORS":
            read_indicators(lines, rows, columns, self._extras)
        elif section in _QUADRATIC:
            self._quadratic[-1][1].read(lines, columns)
        else:
            self._read_sides(lines)

    def _declare_rows(self, lines: Lines) -> None:
        types, before = lines.find(lines.first, _ROW_TYPES), len(self._rows)
        for field in lines.first[(types == _FREE) & (lines.count == 6)][:1]:
            raise lines.error(field, "several objectives, with priorities and weights, are not supported")
        lines.require((types >= 0) & (lines.count == 2), "a row: expected N, L, G or E, and a name")
        names = lines.texts(lines.first + 1)
        numbers = np.fromiter(
            map(self._rows.setdefault, names, count(before)), dtype=np.intp, count=len(names)
        )
        for line in np.flatnonzero(numbers != before + np.arange(len(names)))[:1]:
            raise lines.error(lines.first[line], f"row {quoted(names[line])} is declared twice")
        self._row_types.append(types)
        if self._section == b"USERCUTS":
            self._cuts.append(slice(before, len(self._rows)))

    def _read_sides(self, lines: Lines) -> None:
        lines.require(
            (lines.count >= 2) & (lines.count <= 5), f"an entry of the {self._section.decode()} section"
        )
        named = lines.count % 2
        fields, _ = lines.pairs(named)
        rows, values = lines.declared(fields, self._rows, "row"), lines.values(fields + 1)
        self._require_one_set(lines, lines.first[named == 1])
        sides = self._given(self._section)
        new = np.isnan(sides[rows]) & ~repeats(rows)
        sides[rows[new]] = values[new]
        for field in fields[sides[rows] != values][:1]:
            raise lines.error(
                field, f"row {quoted(lines.words[field])} has two values in {self._section.decode()}"
            )

    def _given(self, section: bytes) -> Vector:
        if missing := len(self._rows) - len(self._sides[section]):
            self._sides[section] = np.append(self._sides[section], np.full(missing, np.nan))
        return self._sides[section]

    def _require_one_set(self, lines: Lines, fields: Indices) -> None:
        """Solvers differ in which set they use, and drop the others without a word."""
        if fields.size:
            name = self._set_names.setdefault(self._section, lines.words[fields[0]])
            for field in fields[lines.find(fields, {name: 0}) < 0][:1]:
                second = f"a second set {quoted(lines.words[field])} beside {quoted(name)}"
                raise lines.error(field, f"{self._section.decode()} has {second}")

    def _objective_row(self, types: Indices) -> int | None:
        if not self._objective:
            return next(iter(np.flatnonzero(types == _FREE).tolist()), None)
        if self._objective not in self._rows or types[self._rows[self._objective]] != _FREE:
            raise TextError(f"OBJNAME names {quoted(self._objective)}, which is not an N row")
        return self._rows[self._objective]

    def _row_limits(self, types: Indices) -> tuple[Vector, Vector]:
        side, ranges = self._given(b"RHS"), self._given(b"RANGES")
        side = np.where(np.isnan(side), 0.0, side)
        width = np.where(np.isnan(ranges), np.where(types == _EQUAL, 0, np.inf), np.abs(ranges))
        downwards = (types == _AT_MOST) | ((types == _EQUAL) & (ranges < 0))
        finite = np.isfinite(width)
        lower = np.subtract(side, width, out=np.full(len(side), -np.inf), where=finite)
        upper = np.add(side, width, out=np.full(len(side), np.inf), where=finite)
        return np.where(downwards, lower, side), np.where(downwards, side, upper)

    def _draft(self) -> Draft:
        if self._sense and self._commented_sense not in (b"", self._sense):
            said, commented = self._sense.decode(), self._commented_sense.decode()
            raise TextError(f"OBJSENSE says {said}, but a comment says {commented}")
        checkpoint, bounds, extras = self._text.checkpoint, self._bounds, self._extras
        types = np.concatenate(self._row_types)
        objective, constraints = self._objective_row(types), types != _FREE
        for cuts in self._cuts:
            constraints[cuts] = False
        for row, terms in self._quadratic:
            checkpoint()
            if (row := objective if row is None else row) is None:
                raise TextError("has a quadratic objective, but no N row")
            extras.quadratic.setdefault(row, []).extend(terms.products())
        names = decoded(list(self._columns.numbering.index), checkpoint)
        marked, idle = np.zeros(len(names), dtype=np.bool_), np.ones(len(names), dtype=np.bool_)
        marked[np.concatenate(self._columns.marked)] = True
        idle[np.concatenate(self._columns.listed)] = False
        idle[extras.columns()] = False
        bounds.close(marked)
        lower, upper, freed = bounds.limits()
        extras.semicontinuous = np.flatnonzero(bounds.having(SC, SI)).tolist()
        row_lower, row_upper = self._row_limits(types)
        constant = np.nan if objective is None else self._given(b"RHS")[objective]
        return Draft(
            sense=Sense.MAXIMIZE if (self._sense or self._commented_sense) == b"MAX" else Sense.MINIMIZE,
            offset=0.0 if np.isnan(constant) else -float(constant),
            entries=self._columns.entries,
            columns=bounds.order(checkpoint),
            names=names,
            lower=lower,
            upper=upper,
            integer=marked | bounds.having(LI, UI, SI),
            binary=bounds.having(BV),
            idle=idle,
            objective=objective,
            constraints=constraints,
            row_names=decoded(list(self._rows), checkpoint),
            row_lower=row_lower,
            row_upper=row_upper,
            extras=extras,
            notes=[
                f"{names[column]!r} has a negative upper bound and no lower one, so it is unbounded below"
                for column in freed[:1]
            ],
        )


def _unknown_section(word: bytes) -> str:
    return f"unknown section {quoted(word)}{suggestion(word.decode()[:40], map(bytes.decode, _SECTIONS))}"
