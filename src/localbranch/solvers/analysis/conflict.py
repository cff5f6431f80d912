"""Why a model is infeasible: a few of its rows and bounds that cannot all hold.

It is a deletion filter (Chinneck and Dravnieks, 1991), begun from the rows of a Farkas ray if there is one.
A member leaves only when the rest is proved infeasible, so the search can be stopped at any time.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from localbranch.milp.problem import Indices, Problem
from localbranch.solvers.analysis.duals import farkas_ray
from localbranch.solvers.analysis.members import Mask, Members, WarmLp
from localbranch.solvers.clock import Clock

Finding = tuple[Mask, bool]  # a conflict, and whether it is irreducible

_SHOWN = 20  # members, in a message
_NODES = 500, 20_000  # for one trial: at first, and for the members that this leaves undecided
_SPARE_BOUNDS = 200  # that the ray does not need, and that stay in case they make rows needless
_TRIAL_SHARE = 0.25  # of the time that is left


@dataclass(frozen=True)
class Bound:
    variable: str
    side: str  # "lower" or "upper"
    value: float

    def __str__(self) -> str:
        return f"{self.variable} {'>=' if self.side == 'lower' else '<='} {self.value:.12g}"


@dataclass(frozen=True)
class Conflict:
    """Integers stay whole, and binaries between 0 and 1. Iterating gives the rows and bounds as text."""

    rows: list[str]  # and special constraints
    bounds: list[Bound]
    irreducible: bool  # without any one of them, the others are known to have a solution

    @classmethod
    def of(cls, members: Members, kept: Mask, irreducible: bool) -> "Conflict":
        problem, (rows, lower, upper, others) = members.problem, members.split(kept)
        bounds = [
            Bound(problem.names[column], side, float(values[column]))
            for column in np.flatnonzero(lower | upper).tolist()
            for side, has, values in (("lower", lower, problem.lower), ("upper", upper, problem.upper))
            if has[column]
        ]
        names = zip([*problem.row_names, *members.other_names], [*rows, *others], strict=True)
        return cls([name for name, is_kept in names if is_kept], bounds, irreducible)

    @property
    def heading(self) -> str:
        sizes = (len(self.rows), "row"), (len(self.bounds), "bound")
        counts = " and ".join(f"{count} {noun}{'s' * (count > 1)}" for count, noun in sizes if count)
        return f"{counts}, {'irreducible' if self.irreducible else 'perhaps more than are needed'}"

    def __iter__(self) -> Iterator[str]:
        yield from self.rows
        yield from map(str, self.bounds)

    def __len__(self) -> int:
        return len(self.rows) + len(self.bounds)

    def __str__(self) -> str:
        return (
            f"a conflict of {self.heading}: {', '.join(islice(self, _SHOWN))}{', ...' * (len(self) > _SHOWN)}"
        )


class ConflictSearch:
    """On a problem that is known to be infeasible. `listener` hears of each smaller conflict."""

    def __init__(self, problem: Problem, clock: Clock, listener: Callable[[Finding], object]) -> None:
        self._problem, self._clock, self._listener, self._members = problem, clock, listener, Members(problem)
        self._kept = self._members.all
        self._lp: WarmLp | None = None

    def run(self) -> None:
        """Rows are dropped before bounds, so that few rows are left."""
        members, problem = self._members, self._problem
        for column in np.flatnonzero(problem.lower > problem.upper)[:1]:
            self._listener((members.bounds_of(column), True))
            return
        ray = farkas_ray(problem, self._clock, 2 * _TRIAL_SHARE * self._clock.remaining)
        in_ray = members.all if ray is None else members.used_by(ray)
        rest = members.without_idle_bounds(members.with_bounds(in_ray))
        rest = rest if np.count_nonzero(rest & ~in_ray) <= _SPARE_BOUNDS else in_ray
        if ray is not None or members.is_lp(rest):  # only then is the LP likely to decide anything
            self._lp = WarmLp(members, rest, self._clock)
        by_ray = ray is not None and self._keeps(rest, _NODES[0]) is True
        self._lp = self._lp if by_ray or ray is None else None
        decided = self._filter(np.flatnonzero(self._kept & ~members.is_bound), by_ray)
        by_ray = by_ray and self._keeps(self._kept & in_ray, _NODES[0]) is True
        decided &= self._filter(np.flatnonzero(self._kept & members.is_bound), by_ray)
        self._listener((self._kept, decided))

    def _filter(self, candidates: Indices, singly: bool) -> bool:
        """Try to drop halves of them, then quarters and so on. True if all that are left are needed."""
        for nodes in _NODES:
            size = 2 if singly else 2 * len(candidates)
            undecided: list[int] = []
            while size > 1 and (candidates := candidates[self._kept[candidates]]).size:
                size = min(math.ceil(size / 2), len(candidates))
                for group in np.split(candidates, range(size, len(candidates), size)):
                    if not self._clock.remaining:
                        return False
                    rest = self._kept.copy()
                    rest[group] = False
                    if self._keeps(rest, nodes) is None and size == 1:
                        undecided += group.tolist()
            candidates, singly = np.array(undecided, dtype=np.intp), False
        return not self._kept[candidates].any()

    def _keeps(self, rest: Mask, nodes: int) -> bool | None:
        """Whether `rest` is still a conflict, which then takes the place of the last. None if undecided."""
        verdict = self._lp.is_infeasible(rest) if self._lp else None
        if verdict is None:
            seconds = _TRIAL_SHARE * self._clock.remaining
            verdict = self._members.is_infeasible(rest, self._clock, seconds, nodes)
        if verdict:
            self._kept = self._members.without_idle_bounds(rest)
            self._listener((self._kept, False))
        return verdict
