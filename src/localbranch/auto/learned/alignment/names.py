"""Lining up columns by their names."""

import re

import numpy as np

from localbranch.milp.problem import Indices

_SIGN = re.compile("[^A-Za-z0-9]")


def by_name(old: list[str], new: list[str]) -> Indices:
    """For each new name the old place, or -1. A writer may have replaced signs: Pyomo's x[1,2] is x(1_2)."""
    if new == old[: len(new)]:
        return np.arange(len(new))
    columns = _places(old, new)
    missing, left = np.flatnonzero(columns < 0), np.setdiff1d(np.arange(len(old)), columns)
    if missing.size and left.size:
        spellings = ([_SIGN.sub("_", each[i]) for i in part] for each, part in ((old, left), (new, missing)))
        columns[missing] = np.append(left, -1)[_places(*spellings)]
    return columns


def _places(old: list[str], new: list[str]) -> Indices:
    """No place is given twice."""
    known = {name: column for column, name in enumerate(old)}
    return np.array([known.pop(name, -1) for name in new], dtype=np.intp)
