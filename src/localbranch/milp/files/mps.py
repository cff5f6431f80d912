"""Checks an MPS file, and rewrites it in the one layout that SCIP cannot mistake.

SCIP guesses line by line whether a file has fixed columns, skips entries whose names it does not know, and
reads "1,5" as 1. So every name and number is checked here, and SCIP gets free-format lines.
"""

import re
from collections.abc import Callable

from localbranch.errors import suggestion
from localbranch.milp.files.names import mask
from localbranch.milp.files.text import TextError, is_number

_ORDER = ["ROWS", "USERCUTS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS"]
_QUADRATIC = ["QUADOBJ", "QMATRIX", "QCMATRIX"]
_SENSE_SECTIONS = ["OBJSENSE", "OBJSENS", "OBJSENCE"]
_SECTIONS = {*_ORDER, *_QUADRATIC, *_SENSE_SECTIONS, "NAME", "OBJNAME", "INDICATORS", "ENDATA"}
_SENSE_COMMENT = re.compile(r"\*\s*(?:obj(?:ective)?\s*)?sense\s*[:=]?\s*(max|min)(?:imi[sz]e)?\s*$", re.I)
_SENSE_WORD = re.compile(r"(max|min)(?:imi[sz]e|imum)?", re.I)
_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]
_BOUNDS_WITH_VALUE = {"UP", "LO", "FX", "LI", "UI", "SC", "SI"}
_BOUNDS_WITHOUT = {"FR", "MI", "PL", "BV"}
_INDENT = " " * 12  # text in the 13th column tells SCIP that a line is in free format


def looks_like_mps(first_word: str) -> bool:
    return first_word.upper() in {"NAME", "ROWS", "OBJNAME", *_SENSE_SECTIONS}


def normalise_mps(text: str) -> str:
    if not re.search(r"^[ \t]*ENDATA\b", text[-65536:], re.I | re.M) and "\nENDATA" not in text:
        raise TextError("is cut short: the MPS file has no ENDATA line")
    lines = text.split("\n")
    free = _Mps(str.split)
    try:
        return free.rewrite(lines)
    except TextError as error:
        fixed = _Mps(_fixed_fields)  # only fixed columns allow blanks in names
        try:
            return fixed.rewrite(lines)
        except TextError as other:
            raise (other if fixed.line_number > free.line_number else error) from None


def _fixed_fields(line: str) -> list[str]:
    if "'MARKER'" in line:
        return line.split()
    fields = [line[start:end].strip() for start, end in _FIXED_FIELDS]
    if "".join("".join(fields).split()) != "".join(line[:72].split()):
        raise TextError("the fields are not in the fixed columns that the lines before it use")
    return [field.replace(" ", "_") for field in fields if field]


class _Mps:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.line_number = 0
        self.sections: dict[str, list[str]] = {"ROWS": [], "COLUMNS": [], "RHS": []}
        self.rows: set[str] = set()
        self.free_rows: list[str] = []
        self.columns: set[str] = set()
        self.column = ""
        self.rows_of_column: set[str] = set()
        self.numbers: set[str] = set()  # those checked already: most files repeat a few
        self.vectors: dict[str, str] = {}
        self.sense = self.commented_sense = self.objective = ""

    def rewrite(self, lines: list[str]) -> str:
        try:
            self._read(lines)
        except TextError as error:
            raise TextError(f"line {self.line_number}: {error}") from None
        if self.sense and self.commented_sense not in ("", self.sense):
            raise TextError(f"OBJSENSE says {self.sense}, but a comment says {self.commented_sense}")
        if self.objective and self.objective not in self.free_rows:
            raise TextError(f"OBJNAME names {self.objective!r}, which is not an N row")
        output = ["NAME model", "OBJSENSE", _INDENT + (self.sense or self.commented_sense or "MIN")]
        if self.objective:
            output += ["OBJNAME", _INDENT + self.objective]
        rank = {name: index for index, name in enumerate(_ORDER)} | {"INDICATORS": len(_ORDER) + 1}
        for header in sorted(self.sections, key=lambda name: rank.get(name, len(_ORDER))):
            output.append(header)
            output += self.sections[header]
        return "\n".join([*output, "ENDATA", ""]).replace("$", mask("$"))

    def _read(self, lines: list[str]) -> None:
        section, body = "", list[str]()
        for self.line_number, line in enumerate(lines, 1):
            if not line or line.isspace():
                continue
            if line[0] == "*":
                if match := _SENSE_COMMENT.match(line):  # how PuLP states the sense
                    self.commented_sense = match[1].upper()
                continue
            if section == "ENDATA":
                raise TextError("there is more text after ENDATA")
            if not line[0].isspace() or not section or line.strip() in _SECTIONS:
                word, *rest = line.split()
                if word.upper() in _SECTIONS and (
                    len(rest) < 2 or (word.upper() == "NAME" and not self.rows)
                ):
                    section = word.upper()
                    if section in (*_ORDER, *_QUADRATIC, "INDICATORS"):
                        body = self.sections.setdefault(" ".join([section, *rest]), [])
                    elif rest and section != "NAME":
                        self._setting(section, rest)
                    continue
                if not rest and section not in (*_SENSE_SECTIONS, "OBJNAME"):
                    raise TextError(f"unknown section {word!r}{suggestion(word, _SECTIONS)}")
            if section in _SENSE_SECTIONS or section == "OBJNAME":
                self._setting(section, line.split())
                continue
            fields = self.split(line)
            if "$" in line:
                fields = self._without_comment(fields)
            body.append(_INDENT + " ".join(self._entry(section, fields)))

    def _without_comment(self, fields: list[str]) -> list[str]:
        """From the third field on, a "$" begins a comment, unless it begins a known name."""
        for index, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.rows and field not in self.columns:
                return fields[:index]
        return fields

    def _setting(self, section: str, words: list[str]) -> None:
        if section == "OBJNAME":
            self.objective = "_".join(words)
        elif match := _SENSE_WORD.fullmatch(" ".join(words)):
            self.sense = match[1].upper()
        else:
            raise TextError(f"{' '.join(words)!r} is not a sense: write MIN or MAX")

    def _entry(self, section: str, fields: list[str]) -> list[str]:
        if section == "COLUMNS":
            return self._column(fields)
        if section in ("ROWS", "USERCUTS", "LAZYCONS"):
            return self._row(fields)
        if section in ("RHS", "RANGES") and 2 <= len(fields) <= 5:
            named = len(fields) % 2
            self._pairs(fields[named:])
            return [self._vector(section, fields[:named]), *fields[named:]]
        if section == "BOUNDS":
            return self._bound(fields)
        if section == "INDICATORS" and len(fields) == 4:
            _known("row", fields[1], self.rows)
            _known("column", fields[2], self.columns)
        elif section in _QUADRATIC and len(fields) == 3:
            _known("column", fields[0], self.columns)
            _known("column", fields[1], self.columns)
            _number(fields[2])
        elif (
            section == "SOS"
            and fields[0] in ("S1", "S2")
            and (len(fields) != 2 or fields[0] not in self.columns)
        ):
            return [fields[0], f"sos{self.line_number}"]
        elif section == "SOS":
            *_, name, weight = ["", *" ".join(fields).replace(":", " ").split()]
            _known("column", name, self.columns)
            _number(weight)
            return [name, weight]
        else:
            raise TextError(f"{' '.join(fields)[:60]!r} is not an entry of the {section} section")
        return fields

    def _row(self, fields: list[str]) -> list[str]:
        kind = fields[0].upper()
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise TextError(f"{' '.join(fields)[:60]!r} is not a row: expected N, L, G or E, and a name")
        if fields[1] in self.rows:
            raise TextError(f"row {fields[1]!r} is declared twice")
        self.rows.add(_short(fields[1]))
        if kind == "N":
            self.free_rows.append(fields[1])
        return [kind, fields[1]]

    def _column(self, fields: list[str]) -> list[str]:
        if len(fields) == 3 and fields[1].strip("'\"").upper() == "MARKER" and fields[1] not in self.rows:
            marker = fields[2].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise TextError(f"unknown marker {fields[2]}")
            return ["MARKER", "'MARKER'", f"'{marker}'"]
        if len(fields) not in (3, 5):
            raise TextError(f"{' '.join(fields)[:60]!r} is not a column with one or two rows and values")
        if fields[0] != self.column:
            if fields[0] in self.columns:
                raise TextError(f"the entries of column {fields[0]!r} are not together")
            self.column, self.rows_of_column = fields[0], set()
            self.columns.add(_short(self.column))
        self._pairs(fields[1:])
        for row in fields[1::2]:
            if row in self.rows_of_column:
                raise TextError(f"column {self.column!r} has two values in row {row!r}")
            self.rows_of_column.add(row)
        return fields

    def _bound(self, fields: list[str]) -> list[str]:
        kind, rest, value = fields[0].upper(), fields[1:], []
        if kind not in _BOUNDS_WITH_VALUE | _BOUNDS_WITHOUT:
            raise TextError(f"unknown type of bound {fields[0]!r}")
        if (
            len(rest) == 3
            or (len(rest) == 2 and kind in _BOUNDS_WITH_VALUE and kind != "SC")
            or (len(rest) == 2 and rest[1] not in self.columns and is_number(rest[1]))
        ):
            value = [rest.pop()]
        if len(rest) not in (1, 2) or (kind in _BOUNDS_WITH_VALUE - {"SC"} and not value):
            raise TextError(f"{' '.join(fields)[:60]!r} is not a bound")
        _known("column", rest[-1], self.columns)
        for number in value:
            _number(number)
        return [kind, self._vector("BOUNDS", rest[:-1]), rest[-1], *value]

    def _pairs(self, fields: list[str]) -> None:
        for index in range(0, len(fields), 2):
            if fields[index] not in self.rows or fields[index + 1] not in self.numbers:
                _known("row", fields[index], self.rows)
                _number(fields[index + 1])
                self.numbers.add(fields[index + 1])

    def _vector(self, section: str, name: list[str]) -> str:
        """SCIP would keep the first named vector of a section, and drop the others without a word."""
        if name and self.vectors.setdefault(section, name[0]) != name[0]:
            raise TextError(f"{section} has a second set {name[0]!r} beside {self.vectors[section]!r}")
        return "set"


def _known(what: str, name: str, names: set[str]) -> None:
    if name not in names:
        hint = suggestion(name, names) if len(names) < 10_000 else ""
        raise TextError(f"{what} {name!r} is not declared{hint}")


def _short(name: str) -> str:
    if len(name) > 60 and len(name.replace("$", mask("$")).encode()) > 255:
        raise TextError(f"the name {name[:40]!r}... is longer than the 255 bytes that SCIP reads")
    return name


def _number(field: str) -> None:
    if not is_number(field):
        raise TextError(f"{field!r} is not a number")
