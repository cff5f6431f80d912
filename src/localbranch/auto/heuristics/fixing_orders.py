"""In which order the tree search fixes the integers, and to what. No one order suits all models."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from localbranch.auto.heuristics.simplified import Simplified
from localbranch.milp.problem import Solution, Vector
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.rounding import danger


@dataclass(frozen=True)
class Order:
    priorities: Vector  # the highest goes first; a conflict adds 1 or more
    targets: Vector
    saving: bool = True  # after a conflict, a column goes back to the value that it last had


class FixingOrders:
    def __init__(self, simplified: Simplified, seed: int) -> None:
        self._simplified, self._rng = simplified, np.random.default_rng(seed)
        self._guide: Relaxed | None = None
        self._binary = simplified.upper - simplified.lower <= 1
        self._zero = simplified.point(np.zeros(len(simplified.costs)))
        self._lower, self._upper = (
            np.where(np.isfinite(bound), bound, self._zero) for bound in (simplified.lower, simplified.upper)
        )
        afresh: list[Callable[[], Order]] = [
            self._greedy,
            self._safe,
            self._guided,
            self._dearest_out,
            self._shuffled,
            self._guided,
            self._all_up,
            self._shuffled,
        ]
        self._afresh, self._turns = itertools.cycle(afresh), itertools.count()

    def next(self, best: Solution | None, guide: Relaxed | None) -> Order:
        self._guide = guide or self._guide
        if guide:
            return self.rounding(guide, 0.5)
        turn = next(self._turns)
        if best is None or (turn < 2 or turn % 3 == 0):
            return next(self._afresh)()
        return self._around(best)

    @cached_property
    def _danger(self) -> Vector:
        return danger(self._simplified.problem)

    @cached_property
    def _dearness(self) -> Vector:
        """From 0 to 1, by the cost for each row that a column is in."""
        per_row = self._simplified.costs / np.maximum(np.diff(self._simplified.problem.by_column.indptr), 1)
        ranks = np.empty(len(per_row))
        ranks[np.argsort(per_row, kind="stable")] = np.linspace(0, 1, len(per_row))
        return ranks

    def _noise(self) -> Vector:
        return self._rng.random(len(self._zero))

    def _as_written(self) -> Vector:
        return self._binary + np.linspace(0.9, 0, len(self._zero))

    def _safe_values(self) -> Vector:
        return np.select([self._danger < 0, self._danger > 0], [self._upper, self._lower], self._zero)

    def _greedy(self) -> Order:
        """The cheapest go up first, which suits partitioning and packing."""
        up = (self._binary & (self._danger == 0)) | (self._simplified.costs < 0)
        return Order(self._binary + 1 - self._dearness, np.where(up, self._upper, self._zero))

    def _dearest_out(self) -> Order:
        """What is left for the rows to force is cheap, which suits covering."""
        return Order(
            self._binary + self._dearness, np.where(self._simplified.costs < 0, self._upper, self._zero)
        )

    def _safe(self) -> Order:
        """To the side that endangers fewer rows, which opens every fixed charge."""
        return Order(self._as_written(), self._safe_values())

    def _shuffled(self) -> Order:
        return Order(self._binary + self._noise(), self._safe_values())

    def _all_up(self) -> Order:
        return Order(self._as_written(), np.where(self._binary, self._upper, self._zero), saving=False)

    def _guided(self) -> Order:
        if self._guide is None:
            return Order(self._as_written(), self._zero, saving=False)
        threshold, saving = self._rng.choice([0.5, 0.3, 0.1, 0.01]), self._rng.random() < 0.7
        return self.rounding(self._guide, threshold, 0.02, saving)

    def rounding(self, guide: Relaxed, threshold: float, noise: float = 0.0, saving: bool = True) -> Order:
        """What the LP rounds up, surest first, and then the rest, dearest first."""
        values, dearness = guide.values, np.abs(guide.reduced_costs)
        down = np.floor(values + 1e-6)
        share = values - down
        up = share > threshold
        targets = self._simplified.point(down + up)
        later = 0.9 * (1 - share) + 0.1 * dearness / (dearness + dearness.mean() + 1e-9)
        priorities = np.where(targets > self._simplified.lower, 1 + np.where(up, share, 1), later) / 2
        return Order(self._binary + priorities + noise * self._noise(), targets, saving)

    def _around(self, best: Solution) -> Order:
        """Its values, so that the cutoff and the conflicts decide where to leave it."""
        return Order(self._noise(), self._simplified.point(best.values), saving=self._rng.random() < 0.5)
