"""Solution files in the styles of MIPLIB, SCIP, Gurobi, HiGHS, CBC and CPLEX, and MIPLIB's .solu lists."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from itertools import chain, islice
from pathlib import Path
from xml.parsers import expat

import numpy as np

from localbranch.errors import suggestion
from localbranch.formats.text import Checkpoint, LineError, Text, TextError, is_number, read_text, reading
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.storage import write_text

_Line = tuple[int, list[str]]  # its number, and its words

_HEADER = re.compile(r"(=obj=|objective value:|solution status:)", re.IGNORECASE)
_NO_SOLUTION = re.compile(r"(=infeas=|no solution available)", re.IGNORECASE)
_CBC_HEADER = re.compile(r"(\bobjective value| - objective) \S+$")
_SCIP_REMARK = re.compile(rb"\(obj:[^()]*\)\s*$")
_XML = re.compile(rb"\s*<(\?xml|!|CPLEXSolution)")


def read_solution(path: Path, problem: Problem, checkpoint: Checkpoint = lambda: None) -> Vector:
    """The value of each column, with NaN where the file gives none, and for those that the reader added."""
    values = np.full(len(problem.names), np.nan)
    with reading(path):
        text = b"".join(Text(path, checkpoint=checkpoint))
        if not text.strip():
            raise TextError("the file is empty")
        entries = (
            _xml_entries(text, problem, checkpoint) if _XML.match(text) else _entries(_lines(text), problem)
        )
        helpers = _HelperNames(problem)
        for number, words in entries:
            checkpoint()
            name, value = " ".join(words[:-1]), words[-1]
            if name not in problem.columns:  # blanks in MPS names are read as underscores
                name = "_".join(words[:-1])
            if not name or (name not in problem.columns and not is_number(value)):
                raise LineError(number, f"expected a name and a value, found {' '.join(words)[:60]!r}")
            if not is_number(value) or not math.isfinite(float(value)):
                raise LineError(number, f"the value {value!r} of {name!r} is not a finite number")
            if name not in problem.columns:
                if name in helpers:
                    continue
                hint = suggestion(name[:80], problem.names[:10_000])
                raise LineError(number, f"the model has no variable {' '.join(words[:-1])!r}{hint}")
            column = problem.columns[name]
            if not math.isnan(values[column]) and values[column] != float(value):
                raise LineError(number, f"{name!r} is given two different values")
            values[column] = float(value)
        if np.isnan(values).all() and not re.search(b"obj", text, re.IGNORECASE):
            raise TextError("holds no values")
    values[list(problem.added)] = np.nan
    return values


class _HelperNames:
    """The variables that another solver's reader would add to this model, and list in its solutions."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _two_sided_rows(self) -> set[str]:
        width = self._problem.row_upper - self._problem.row_lower
        return {self._problem.row_names[row] for row in np.flatnonzero(np.isfinite(width))}

    def __contains__(self, name: str) -> bool:
        if name.startswith("indslack_"):
            return bool(self._problem.slacks)
        if name in ("quadobjvar", "qmatrixvar"):
            return self._problem.quadratic_cost is not None
        prefix, _, row = name.partition("Rg")
        return prefix in ("", "MPS_") and row in self._two_sided_rows


def write_solution(path: Path, problem: Problem, solution: Solution) -> None:
    """MIPLIB's format: the objective, then the variables that are not zero, to full precision."""
    lines = [f"=obj= {_exact(solution.objective)}"]
    lines += [f"{problem.names[j]} {_exact(solution.values[j])}" for j in np.flatnonzero(solution.values)]
    write_text(path, "\n".join(lines) + "\n")


def _exact(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _lines(text: bytes) -> Iterator[_Line]:
    for number, line in enumerate(BytesIO(text), 1):
        if b"(obj:" in line:
            line = _SCIP_REMARK.sub(b"", line)
        if words := line.split():
            yield number, [word.decode() for word in words]


def _entries(lines: Iterator[_Line], problem: Problem) -> Iterator[_Line]:
    head = list(islice(lines, 10))
    first = " ".join(head[0][1]) if head else ""
    if first == "Model status" or any(words[:2] == ["#", "Columns"] for _, words in head):
        yield from _highs_entries(chain(head, lines))
    elif _CBC_HEADER.search(first) and not first.startswith("#"):
        yield from _cbc_entries(chain(head[1:], lines))
    else:
        for number, words in chain(head, lines):
            line = " ".join(words[:3])
            if _NO_SOLUTION.match(line):
                raise TextError(f"holds no solution: it says {line!r}")
            comment = words[0].startswith("#") and not (len(words) == 2 and words[0] in problem.columns)
            if not comment and not _HEADER.match(line):
                yield number, words


def _highs_entries(lines: Iterator[_Line]) -> Iterator[_Line]:
    for number, words in lines:
        if words[:2] == ["#", "Dual"]:
            break
        if words[:2] == ["#", "Columns"]:
            if not (heading := re.fullmatch(r"(-?)([0-9]{1,12})( sparse)?( \w+)?", " ".join(words[2:]))):
                raise LineError(number, "the number of columns is missing")
            sparse, count, found = heading[1] or heading[3], int(heading[2]), 0
            for number, entry in islice(lines, count):
                found += 1
                yield number, entry[:-1] or entry if sparse else entry  # there an index follows each value
            if found < count:
                raise TextError(f"is cut short: it has {found} of {count} columns")
            return
    raise TextError("holds no solution: HiGHS wrote no primal values")


def _cbc_entries(lines: Iterator[_Line]) -> list[_Line]:
    """python-mip writes its starts in this style too."""
    entries: list[_Line] = []
    for number, words in lines:
        words = " ".join(words).removeprefix("**").strip().split(" ")  # CBC's flag on an infeasible value
        if len(words) < 3 or not words[0].isdecimal():
            raise LineError(number, "expected CBC's index, name, value and reduced cost")
        if words[0] == "0":  # if there were entries before, they were the rows
            entries = []
        entries.append((number, words[1:-1] if len(words) > 3 else words[1:]))
    return entries


def _xml_entries(text: bytes, problem: Problem, checkpoint: Checkpoint) -> list[_Line]:
    """The variables of the first solution in CPLEX's .sol or .mst."""
    parser = expat.ParserCreate("utf-8")
    solutions: list[list[_Line]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        checkpoint()
        if tag == "CPLEXSolution":
            solutions.append([])
        elif tag == "variable" and len(solutions) == 1:
            if "name" not in attributes or "value" not in attributes:
                raise LineError(parser.CurrentLineNumber, "a variable needs a name and a value")
            name, index = attributes["name"], attributes.get("index", "")
            # If LP forbids one of a model's names, CPLEX writes them all with their index.
            spellings = (name, f"{name}#{index}", f"_{name}#{index}", f"_{name}")
            name = next(filter(problem.columns.__contains__, spellings), name)
            solutions[0].append((parser.CurrentLineNumber, [*name.split(" "), attributes["value"]]))

    def refuse_doctype(*_: object) -> None:
        raise LineError(parser.CurrentLineNumber, "a DOCTYPE is not read, since it can define entities")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    try:
        parser.Parse(text.lstrip(b" \t"), True)
    except expat.ExpatError as error:
        raise LineError(
            error.lineno, f"the XML is cut short or damaged: {expat.ErrorString(error.code)}"
        ) from None
    if not solutions:
        raise TextError("is XML, but no solution as CPLEX writes it")
    if not solutions[0]:
        raise TextError("holds no values")
    return solutions[0]


@dataclass(frozen=True)
class Published:
    objective: float
    optimal: bool


def read_solu(path: Path) -> dict[str, Published]:
    """The published objective of each instance, from lines such as "=opt= air04 56137"."""
    values = {}
    lines = read_text(path).split("\n")
    with reading(path):
        for number, line in enumerate(lines, 1):
            tag, *rest = line.split() or ["#"]
            tag = tag.lower()
            if tag.startswith("#") or tag in ("=inf=", "=unbd=", "=unkn=", "=feas=", "=bestdual="):
                continue
            if tag not in ("=opt=", "=best=") or len(rest) < 2 or not is_number(rest[-1]):
                raise TextError(f"line {number}: expected '=opt= NAME VALUE' or '=best= NAME VALUE'")
            values[" ".join(rest[:-1])] = Published(float(rest[-1]), tag == "=opt=")
    return values
