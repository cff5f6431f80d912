"""Checks an LP file for what SCIP passes over, such as a missing end or a bound on a misspelt name."""

import re
from difflib import get_close_matches

import numpy as np

from localbranch.milp.files.names import mask, unmask
from localbranch.milp.files.text import TextError
from localbranch.milp.problem import Problem

_COMMENT = re.compile(r"\\[^\n]*")
_SENSE = re.compile(r"(\s*)(max|min)(?:imi[sz]e|imi[sz]ation|imum)?(?![^\s:])[ \t]*:?", re.IGNORECASE)
_NO_OBJECTIVE = re.compile(r"\s*(subject\s+to|such\s+that|s\.t\.|st\.?)\s", re.IGNORECASE)
_END = re.compile(r"end(?<![^\s+\-<>=:*]end)(?![^\s+\-<>=*])(?!\s*:)", re.IGNORECASE)
_BOUNDS = re.compile(r"^[ \t]*bounds?(?!\S)(?!\s*:)", re.IGNORECASE | re.MULTILINE)
_SOS = re.compile(r"^[ \t]*sos(?!\S).*", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_NAME = re.compile(r"[^\s\d.+\-<>=:*^\[\]][^\s+\-<>=:*^\[\]]*+")
_INDEXED_NAME = re.compile(rf"{_NAME.pattern}(\[[^\s\[\]]*\])+")  # as Gurobi writes them
_SLIPS = {
    "a second objective begins here": re.compile(
        r"\S\s*\n[ \t]*(max|min)(imi[sz]e|imum)?(?=[ \t]*\n)", re.IGNORECASE
    ),
    # SCIP would move the rest of such a line into the next constraint.
    "only a number may stand on the right of a constraint": re.compile(
        r"[<>=][ \t]*[+-]?[ \t]*(?>[\d.]+(e[+-]?\d+)?)[ \t]*[^\s<>=:][^\n<>=:]*(?=\n\s*[+-])", re.IGNORECASE
    ),
}


def strip_comments(text: str) -> str:
    """Keeps the line numbers, which SCIP's own messages cite."""
    return _COMMENT.sub("", text)


def looks_like_lp(text: str) -> bool:
    return bool(_SENSE.match(text) or _NO_OBJECTIVE.match(text))


def normalise_lp(text: str) -> str:
    """`text` is free of comments, and `looks_like_lp`."""
    if "[" in text:
        text = _INDEXED_NAME.sub(lambda name: mask(name[0]), text)
    end = _END.search(text)
    if end is None:
        if text.rstrip().endswith(";"):
            raise TextError("is in lp_solve's LP format, not in the CPLEX one; convert it to MPS")
        raise TextError("is cut short: the LP file has no End line")
    if text[end.end() :].strip():
        raise TextError(f"line {_line(end)}: {end[0]!r} ends the model, but there is more text after it")
    for cause, pattern in _SLIPS.items():
        if slip := pattern.search(text):
            raise TextError(f"line {_line(slip)}: {cause}")
    if sense := _SENSE.match(text):  # SCIP skips an objective whose heading it does not know
        text = f"{sense[1]}{sense[2]}imize {text[sense.end() :]}"
    return text + "\n"


def _line(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.end()) + 1


def unused_variable_notes(text: str, problem: Problem) -> tuple[str, ...]:
    """SCIP makes a new variable of any name under Bounds. Refuse a likely slip, and report the others."""
    idle = np.flatnonzero(
        (problem.costs == 0) & (np.bincount(problem.matrix.indices, minlength=len(problem.names)) == 0)
    )
    bounds = _BOUNDS.search(text) if idle.size else None
    if bounds is None:
        return ()
    used = set(map(unmask, _NAME.findall(text[: bounds.start()] + "".join(_SOS.findall(text, bounds.end())))))
    unused = [problem.names[column] for column in idle if problem.names[column] not in used]
    stems = {re.sub(r"\d+", "", name): name for name in used & problem.columns.keys()}
    for name in unused[:100]:
        stem = re.sub(r"\d+", "", name)
        if stem not in stems:  # x7 beside x1 and x2 is an idle variable, as modelling tools write them
            nearest = get_close_matches(stem, list(stems)[:10_000], n=1)
            hint = (
                f"did you mean {stems[nearest[0]]!r}?"
                if nearest
                else f"if it is meant, add '+ 0 {name}' there"
            )
            raise TextError(f"{name!r} has a bound, but is in no constraint and not in the objective; {hint}")
    if not unused:
        return ()
    return (f"{len(unused)} variables, such as {unused[0]!r}, are in no constraint and not in the objective",)
