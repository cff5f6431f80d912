"""The sections of an MPS file, and its rows. A name must be declared before a later section uses it."""

import re
from itertools import count

import numpy as np

from localbranch.errors import suggestion
from localbranch.formats.draft import Draft
from localbranch.formats.mps.columns import BOUND_TYPES, BV, LI, SC, SI, UI, Bounds, Columns
from localbranch.formats.mps.extensions import QuadraticTerms, read_indicators, read_sets
from localbranch.formats.mps.lines import Lines, tables, to_number, undeclared
from localbranch.formats.mps.sides import Sides
from localbranch.formats.special import SpecialConstraints
from localbranch.formats.text import LineError, Text, TextError
from localbranch.formats.words import decoded, quoted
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
        self._special = SpecialConstraints("qmatrixvar")
        self._columns = Columns(self._special.sets)
        self._bounds = Bounds(self._columns.numbering)
        self._rows: dict[bytes, int] = {}
        self._row_types: list[Indices] = [np.zeros(0, dtype=np.intp)]
        self._cuts: list[slice] = []
        self._sides = {b"RHS": Sides("RHS"), b"RANGES": Sides("RANGES")}
        self._ignored = 0  # the first line of text after ENDATA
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
        remarked = lines.flush & (lines.has_remark(1) | lines.has_remark(2))
        short = np.flatnonzero(((lines.count <= 2) | remarked) & (lines.words.lengths[lines.first] > 2))
        words = map(bytes.upper, lines.texts(lines.first[short]))
        start = 0
        for line in short[np.fromiter(map(_SECTIONS.__contains__, words), dtype=np.bool_, count=len(short))]:
            self._text.checkpoint()
            self._entries(lines[start:line])
            start = line
            if self._section == b"ENDATA":
                break
            fields = lines.fields(line)
            if lines.count[line] > 2 or fields[0].upper() not in (b"OBJNAME", b"QCMATRIX", b"QSECTION"):
                fields = lines[line : line + 1].without_comments(self._rows, (), 1).fields(0)
            if len(fields) <= 2 and (lines.flush[line] or not self._is_entry(fields)):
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
            self._after_the_end(lines)
            return
        is_setting = section in (b"", b"NAME", *_SETTINGS)
        if section != b"OBJNAME" and not len(lines := lines.without_comments(rows, columns, 2 - is_setting)):
            return
        if is_setting:
            for line, number in enumerate(lines.numbers.tolist()):
                self._setting(lines.fields(line), number)
            return
        for line in np.flatnonzero(lines.flush & (lines.count == 1))[:1]:
            self._entries(lines[:line])
            raise LineError(int(lines.numbers[line]), _unknown_section(lines.fields(line)[0]))
        if section in _ROW_SECTIONS:
            self._declare_rows(lines)
        elif section == b"COLUMNS":
            self._columns.read(lines, rows)
        elif section == b"BOUNDS":
            self._bounds.read(lines)
        elif section == b"SOS":
            read_sets(lines, columns, self._special.sets)
        elif section == b"INDICATORS":
            read_indicators(lines, rows, columns, self._special)
        elif section in _QUADRATIC:
            self._quadratic[-1][1].read(lines, columns)
        else:
            self._sides[section].read(lines, rows)

    def _after_the_end(self, lines: Lines) -> None:
        """Remarks and branching priorities may follow. A part of a model may not, since it would be lost."""
        self._ignored = self._ignored or int(lines.numbers[0])
        for line in np.flatnonzero(lines.count <= 5).tolist():
            self._text.checkpoint()
            likely = not lines.flush[line] or lines.numbers[line] == self._ignored
            if self._is_of_a_model(fields := lines.fields(line), likely):
                cause = "belongs to a model, but stands after ENDATA; move the ENDATA, or split the file"
                raise LineError(int(lines.numbers[line]), f"{quoted(*fields)} {cause}")

    def _is_of_a_model(self, fields: list[bytes], likely: bool) -> bool:
        """An entry is `likely` on an indented line, and right after ENDATA."""
        first, word, columns = fields[0], fields[0].upper(), self._columns.numbering.index
        if word in _SECTIONS and len(fields) <= 1 + (word in _SETTINGS or word in _QUADRATIC):
            return word not in (b"NAME", b"ENDATA")
        declared = any(field in self._rows or field in columns for field in fields[1:3])
        if first in BOUND_TYPES and len(fields) <= 4:
            return declared
        if not np.isfinite(to_number(fields[-1])):
            return False
        if first in self._rows and first not in columns:
            return len(fields) % 2 == 0
        return declared and (likely or first in columns)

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

    def _objective_row(self, types: Indices) -> int | None:
        if not self._objective:
            return next(iter(np.flatnonzero(types == _FREE).tolist()), None)
        if self._objective not in self._rows or types[self._rows[self._objective]] != _FREE:
            raise TextError(f"OBJNAME names {quoted(self._objective)}, which is not an N row")
        return self._rows[self._objective]

    def _row_limits(self, types: Indices, side: Vector, ranges: Vector) -> tuple[Vector, Vector]:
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
        checkpoint, bounds, special = self._text.checkpoint, self._bounds, self._special
        types = np.concatenate(self._row_types)
        objective, constraints = self._objective_row(types), types != _FREE
        for cuts in self._cuts:
            constraints[cuts] = False
        for row, terms in self._quadratic:
            checkpoint()
            if (row := objective if row is None else row) is None:
                raise TextError("has a quadratic objective, but no N row")
            special.quadratic.setdefault(row, []).extend(terms.products())
        names = decoded(list(self._columns.numbering.index), checkpoint)
        marked, idle = np.zeros(len(names), dtype=np.bool_), np.ones(len(names), dtype=np.bool_)
        marked[np.concatenate(self._columns.marked)] = True
        idle[np.concatenate(self._columns.listed)] = False
        idle[special.columns()] = False
        bounds.close(marked)
        lower, upper, freed = bounds.limits()
        special.semicontinuous = np.flatnonzero(bounds.having(SC, SI)).tolist()
        row_names = decoded(list(self._rows), checkpoint)
        side, ranges = (each.by_row(row_names) for each in self._sides.values())
        row_lower, row_upper = self._row_limits(types, side, ranges)
        constant = np.nan if objective is None else side[objective]
        notes = [note for each in self._sides.values() for note in each.sets.notes] + bounds.sets.notes
        notes += [
            f"{names[column]!r} has a negative upper bound and no lower one, so it is unbounded below"
            for column in freed[:1]
        ]
        if self._ignored:
            notes.append(f"the text after ENDATA, from line {self._ignored} on, is not read")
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
            row_names=row_names,
            row_lower=row_lower,
            row_upper=row_upper,
            special=special,
            notes=notes,
        )


def _unknown_section(word: bytes) -> str:
    return f"unknown section {quoted(word)}{suggestion(word.decode()[:40], map(bytes.decode, _SECTIONS))}"
