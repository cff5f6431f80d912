"""Solution files in the styles of MIPLIB, SCIP, Gurobi, HiGHS and CBC, and MIPLIB's .solu lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from localbranch.errors import suggestion
from localbranch.milp.files.text import TextError, is_number, read_text, reading
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.storage import write_text

_Line = tuple[int, list[str]]  # its number, and its words

_HEADER = re.compile(r"(=obj=|objective value:|solution status:)", re.IGNORECASE)
_NO_SOLUTION = re.compile(r"(=infeas=|no solution available)", re.IGNORECASE)
_CBC_HEADER = re.compile(r".*\bobjective value\s+\S+$")
_SCIP_REMARK = re.compile(r"\s*\(obj:[^)]*\)\s*$")


def read_solution(path: Path, problem: Problem) -> Vector:
    """The value of each column, with NaN where the file gives none."""
    text = read_text(path)
    lines = [
        (n, words)
        for n, line in enumerate(text.split("\n"), 1)
        if (words := _SCIP_REMARK.sub("", line).split())
    ]
    values = np.full(len(problem.names), np.nan)
    with reading(path):
        if not lines:
            raise TextError("the file is empty")
        for number, words in _entries(lines, problem):
            name, value = "_".join(words[:-1]), words[-1]  # blanks in MPS names are read as underscores
            if not name or (name not in problem.columns and not is_number(value)):
                raise TextError(f"line {number}: expected a name and a value, found {' '.join(words)[:60]!r}")
            if not is_number(value) or not np.isfinite(float(value)):
                raise TextError(f"line {number}: the value {value!r} of {name!r} is not a finite number")
            if name not in problem.columns:
                hint = suggestion(name, problem.names[:10_000])
                raise TextError(f"line {number}: the model has no variable {' '.join(words[:-1])!r}{hint}")
            column = problem.columns[name]
            if not np.isnan(values[column]) and values[column] != float(value):
                raise TextError(f"line {number}: {name!r} is given two different values")
            values[column] = float(value)
        if np.isnan(values).all() and not re.search("obj", text, re.IGNORECASE):
            raise TextError("holds no values")
    return values


def write_solution(path: Path, problem: Problem, solution: Solution) -> None:
    """MIPLIB's format: the objective, then the variables that are not zero, to full precision."""
    lines = [f"=obj= {_exact(solution.objective)}"]
    lines += [f"{problem.names[j]} {_exact(solution.values[j])}" for j in np.flatnonzero(solution.values)]
    write_text(path, "\n".join(lines) + "\n")


def _exact(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _entries(lines: list[_Line], problem: Problem) -> Iterator[_Line]:
    first = " ".join(lines[0][1])
    if first == "Model status" or any(words[:2] == ["#", "Columns"] for _, words in lines[:10]):
        yield from _highs_entries(lines)
    elif _CBC_HEADER.match(first) and not first.startswith("#"):
        yield from _cbc_entries(lines[1:])
    else:
        for number, words in lines:
            line = " ".join(words[:3])
            if _NO_SOLUTION.match(line):
                raise TextError(f"holds no solution: it says {line!r}")
            comment = words[0].startswith("#") and not (len(words) == 2 and words[0] in problem.columns)
            if not comment and not _HEADER.match(line):
                yield number, words


def _highs_entries(lines: list[_Line]) -> list[_Line]:
    for index, (number, words) in enumerate(lines):
        if words[:2] == ["#", "Dual"]:
            break
        if words[:2] == ["#", "Columns"]:
            if not re.fullmatch(r"-?\d+", words[-1]):
                raise TextError(f"line {number}: the number of columns is missing")
            count = int(words[-1])
            entries = lines[index + 1 : index + 1 + abs(count)]
            if len(entries) < abs(count):
                raise TextError(f"is cut short: it has {len(entries)} of {abs(count)} columns")
            # A negative count marks the sparse style, in which an index follows each value.
            return [(n, entry[:-1] or entry) for n, entry in entries] if count < 0 else entries
    raise TextError("holds no solution: HiGHS wrote no primal values")


def _cbc_entries(lines: list[_Line]) -> list[_Line]:
    entries: list[_Line] = []
    previous = -1
    for number, words in lines:
        words = " ".join(words).removeprefix("**").split()  # CBC's flag on an infeasible value
        if len(words) < 4 or not words[0].isdecimal():
            raise TextError(f"line {number}: expected CBC's index, name, value and reduced cost")
        if int(words[0]) == 0 and previous >= 0:  # the rows came first, and now the columns begin
            entries = []
        previous = int(words[0])
        entries.append((number, words[1:-1]))
    return entries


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
