"""The earlier models of a family, with their solutions. Variables are matched by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from localbranch.milp.problem import Indices, Problem, Solution
from localbranch.solvers.lp import Relaxed

TABLES = ("solutions", "costs", "relaxed")
_MOST_MODELS, _FEWEST_MODELS = 60, 8  # more take time before the first solution, and add little
_MOST_VALUES = 1e7  # in a table
_SIGN = re.compile("[^A-Za-z0-9]")


@dataclass(frozen=True, eq=False)
class Memory:
    """Each table has a row for each instance and a column for each name, with NaN where that had none."""

    instances: list[str]
    names: list[str]
    solutions: np.ndarray
    costs: np.ndarray  # to be minimised
    relaxed: np.ndarray  # a rough optimum of the LP relaxation

    @classmethod
    def of(cls, instance: str, problem: Problem, solution: Solution, relaxed: Relaxed) -> "Memory":
        costs, rough = (
            each.astype(np.float32) for each in (problem.sense.sign * problem.costs, relaxed.values)
        )
        return cls([instance], problem.names, solution.values[None], costs[None], rough[None])

    @classmethod
    def joined(cls, parts: Sequence["Memory"]) -> "Memory":
        """If they are too many, the first instances are forgotten."""
        names = list(dict.fromkeys(name for part in parts for name in part.names))
        first = -int(np.clip(_MOST_VALUES / max(len(names), 1), _FEWEST_MODELS, _MOST_MODELS))
        parts = [part.in_terms_of(names) for part in parts[first:]]
        tables = (np.vstack([getattr(part, table) for part in parts])[first:] for table in TABLES)
        return cls([instance for part in parts for instance in part.instances][first:], names, *tables)

    @classmethod
    def empty(cls) -> "Memory":
        return cls([], [], *(np.zeros((0, 0)) for _ in TABLES))

    def in_terms_of(self, names: list[str]) -> "Memory":
        if names == self.names:
            return self
        return self._taking(names, _places(names, self.names))

    def matched_to(self, names: list[str]) -> "Memory":
        """As `in_terms_of`, but a writer may have replaced the signs in a name: Pyomo's x[1,2] is x(1_2)."""
        if names == self.names:
            return self
        columns = _places(names, self.names)
        new, left = np.flatnonzero(columns < 0), np.setdiff1d(np.arange(len(self.names)), columns)
        spellings = (
            [_SIGN.sub("_", each[i]) for i in part] for each, part in ((names, new), (self.names, left))
        )
        columns[new] = np.append(left, -1)[_places(*spellings)]
        return self._taking(names, columns)

    def _taking(self, names: list[str], columns: Indices) -> "Memory":
        padded = (np.pad(getattr(self, table), ((0, 0), (0, 1)), constant_values=np.nan) for table in TABLES)
        return Memory(self.instances, names, *(table[:, columns] for table in padded))

    def without(self, instance: str) -> "Memory":
        rows = [row for row, name in enumerate(self.instances) if name != instance]
        tables = {table: getattr(self, table)[rows] for table in TABLES}
        return replace(self, instances=[self.instances[row] for row in rows], **tables)


def _places(names: list[str], among: list[str]) -> Indices:
    """With -1 for each that is not there."""
    known = {name: column for column, name in enumerate(among)}
    return np.array([known.get(name, -1) for name in names], dtype=np.intp)
