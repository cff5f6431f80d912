"""The solutions of the earlier models of a family, in terms of the columns of the latest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from localbranch.auto.learned.alignment.lineup import lined_up
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.lp import Relaxed

TABLES = ("solutions", "costs", "relaxed")
MOST_MODELS = 60  # more take time before the first solution, and add little
_MOST_VALUES = 5e6  # in a table, beyond which it takes no further row
_FAR = 2.0, 0.2  # a factor and a margin on the usual distance, beyond which a model is an outlier
_FADING = 0.98  # of the usual distance, which is the largest so far, with each model


def _no_table() -> np.ndarray:
    return np.zeros((0, 0), np.float32)


@dataclass(frozen=True, eq=False)
class Memory:
    """Each table has a row for each instance and a column for each name, with NaN where that had none."""

    instances: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    solutions: np.ndarray = field(default_factory=_no_table)
    costs: np.ndarray = field(default_factory=_no_table)  # to be minimised
    relaxed: np.ndarray = field(default_factory=_no_table)  # a rough optimum of the LP relaxation
    latest: Problem | None = None  # its columns come first; without it, only names can line a model up
    distance: float | None = None  # the usual one from a model to the next
    by_names: bool = True  # how `latest` was lined up
    is_outlier: bool = False  # it is far less like the model before than is usual

    def matched_to(self, problem: Problem, goes_on: Callable[[], object] = lambda: True) -> "Memory":
        """With that as the latest. Columns that it lacks are kept if they can be known again, by name."""
        usual = self.distance or 0.0
        lineup = lined_up(self.names, self.latest if self.instances else None, problem, usual, goes_on)
        absent = np.ones(len(self.names) + 1, dtype=bool)
        absent[lineup.columns] = False
        others = np.flatnonzero(absent[:-1] & lineup.by_names)
        columns, names = np.append(lineup.columns, others), problem.names + [self.names[c] for c in others]
        tables = [getattr(self, table) for table in TABLES]
        if not np.array_equal(columns, np.arange(len(self.names))):
            tables = [np.pad(each, ((0, 0), (0, 1)), constant_values=np.nan)[:, columns] for each in tables]
        solutions, costs, relaxed = tables
        if self.latest is None or not self.instances:
            return Memory(self.instances, names, solutions, costs, relaxed, problem)
        loses_most = 2 * np.count_nonzero(columns >= 0) < len(self.latest.costs)
        is_far = self.distance is not None and lineup.distance > _FAR[0] * usual + _FAR[1]
        usual = max(lineup.distance, _FADING * usual * (lineup.by_names == self.by_names))
        judged = usual, lineup.by_names, bool(loses_most or is_far)
        return Memory(self.instances, names, solutions, costs, relaxed, problem, *judged)

    @property
    def present(self) -> "Memory":
        """Only the columns of the latest."""
        return self._part(slice(None), slice(len(self.latest.costs) if self.latest else None))

    def without(self, *instances: str) -> "Memory":
        return self._part(np.flatnonzero([each not in instances for each in self.instances]), slice(None))

    def adding(self, instance: str, solution: Solution, relaxed: Relaxed | None) -> "Memory":
        """A solution of the latest."""
        assert self.latest
        costs = self.latest.sense.sign * self.latest.costs
        rough = relaxed.values if relaxed else np.full(len(costs), np.nan)
        with np.errstate(over="ignore"):
            rows = solution.values[None], costs[None].astype(np.float32), rough[None].astype(np.float32)
        return self.without(instance).followed_by(Memory([instance], self.latest.names, *rows))

    def followed_by(self, later: "Memory") -> "Memory":
        """`later` has our first columns. Where there is no room, they take the place of the oldest."""
        lacking = (0, 0), (0, len(self.names) - len(later.names))
        tables: dict[str, Any] = {
            table: np.vstack(
                [getattr(self, table), np.pad(getattr(later, table), lacking, constant_values=np.nan)]
            )
            for table in TABLES
        }
        both = replace(self, instances=self.instances + later.instances, **tables)
        room = int(np.clip(_MOST_VALUES / max(len(self.names), 1), 1, MOST_MODELS))
        rows = slice(-max(room, len(self.instances), len(later.instances)), None)
        needed = ~np.isnan(both.solutions[rows]).all(axis=0)
        needed[: len(later.names)] = True
        return both._part(rows, slice(None) if needed.all() else np.flatnonzero(needed))

    def _part(self, rows: slice | np.ndarray, columns: slice | np.ndarray) -> "Memory":
        tables = {table: getattr(self, table)[rows][:, columns] for table in TABLES}
        return replace(self, instances=_at(self.instances, rows), names=_at(self.names, columns), **tables)


def _at(names: list[str], places: slice | np.ndarray) -> list[str]:
    return names[places] if isinstance(places, slice) else [names[place] for place in places.tolist()]
