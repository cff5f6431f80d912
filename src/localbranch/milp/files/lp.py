"""Checks an LP file for what SCIP passes over: a missing start or end, and bounds on names used nowhere."""

import re
from difflib import get_close_matches

import numpy as np

from localbranch.milp.files.text import TextError
from localbranch.milp.problem import Problem

_COMMENT = re.compile(r"\\[^\n]*")
_SENSE = re.compile(r"(\s*)(max|min)(?:imi[sz]e|imi[sz]ation|imum)?(?![^\s:])[ \t]*:?", re.IGNORECASE)
_NO_OBJECTIVE = re.compile(r"\s*(subject\s+to|such\s+that|s\.t\.|st\.?)\s", re.IGNORECASE)
_END = re.compile(r"end(?<![^\s+\-<>=:*]end)(?![^\s+\-<>=*])(?!\s*:)", re.IGNORECASE)
_BOUNDS = re.compile(r"^[ \t]*bounds?(?!\S)(?!\s*:)", re.IGNORECASE | re.MULTILINE)
_NAME = re.compile(r"[^\s\d.+\-<>=:*^][^\s+\-<>=:*^]*")


def strip_comments(text: str) -> str:
    """Keeps the line numbers, which SCIP's own messages cite."""
    return _COMMENT.sub("", text)


def looks_like_lp(text: str) -> bool:
    return bool(_SENSE.match(text) or _NO_OBJECTIVE.match(text))


def normalise_lp(text: str) -> str:
    """`text` is free of comments, and `looks_like_lp`."""
    end = _END.search(text)
    if end is None:
        if text.rstrip().endswith(";"):
            raise TextError("is in lp_solve's LP format, not in the CPLEX one; convert it to MPS")
        raise TextError("is cut short: the LP file has no End line")
    if text[end.end() :].strip():
        line = text.count("\n", 0, end.start()) + 1
        raise TextError(f"line {line}: {end[0]!r} ends the model, but there is more text after it")
    if sense := _SENSE.match(text):  # SCIP skips an objective whose heading it does not know
        text = f"{sense[1]}{sense[2]}imize {text[sense.end() :]}"
    return text + "\n"


def unused_variable_notes(text: str, problem: Problem) -> tuple[str, ...]:
    """SCIP makes a new variable of any name under Bounds. Refuse a likely slip, and report the others."""
    idle = np.flatnonzero(
        (problem.costs == 0) & (np.bincount(problem.matrix.indices, minlength=len(problem.names)) == 0)
    )
    bounds = _BOUNDS.search(text) if idle.size else None
    if bounds is None:
        return ()
    used = set(_NAME.findall(text, 0, bounds.start()))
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
