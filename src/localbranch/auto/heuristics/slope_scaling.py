"""Slope scaling for fixed charges (Kim and Pardalos, 1999), on any model that has them.

With a big M the LP opens a set-up, an arc or a site by a fraction, and pays only that fraction of its charge.
Each round raises the price to what the last flow would really have paid, solves the LP again, and rounds up.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.heuristics.simplified import Simplified
from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Solution, Vector
from localbranch.milp.sparse import per_entry
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Simplex

_CHARGED = 0.5  # of the integers at least, since the others are only rounded to the nearest
_STEP = 0.5  # of the way to the new price, on a log scale; a whole step makes the flows oscillate
_PROGRESS, _PATIENCE = 0.01, 4  # it ends after so many rounds that gain less than this share


class FixedCharges:
    """The integers that make room in some row, and for that cost money or use up room in another."""

    def __init__(self, simplified: Simplified) -> None:
        self._simplified, problem = simplified, simplified.problem
        matrix = problem.matrix
        above, below = (
            per_entry(matrix, np.isfinite(side)) for side in (problem.row_upper, problem.row_lower)
        )
        self._uses_room = np.where(matrix.data > 0, above, below)
        makes_room = np.where(matrix.data > 0, below, above)
        uses, makes, tied = (
            np.bincount(matrix.indices[entries], minlength=matrix.shape[1]) > 0
            for entries in (self._uses_room, makes_room, self._uses_room & makes_room)
        )
        integer, costs = simplified.integer & simplified.movable, simplified.costs
        self.charged = integer & (simplified.lower >= 0) & makes & ~tied & (costs >= 0) & ((costs > 0) | uses)
        self.abound = simplified.mixed and self.charged.sum() > _CHARGED * integer.sum()

    def solutions(self, relaxed: Vector, clock: Clock) -> Iterator[Solution]:
        """From an optimum of the LP relaxation. Each is better than the one before."""
        simplified, charged = self._simplified, self.charged
        point, prices, tried = relaxed, np.ones(len(relaxed)), np.zeros(len(relaxed), bool)
        lp, best, fruitless = None, None, 0
        while fruitless < _PATIENCE and (opened := charged & (point > TOLERANCE)).any():
            paid = np.ceil(point[opened] - TOLERANCE) / point[opened]
            prices[opened] *= (paid / prices[opened]) ** _STEP
            tried |= opened
            # At their first price, those that no round has opened would draw all the flow in the next one.
            prices[charged & ~tried] = np.exp(np.log(prices[opened]).mean())
            lp = self._priced(prices, clock, lp)
            if not (optimum := lp.within(simplified.lower, simplified.upper)):
                return
            point, fruitless = optimum.values, fruitless + 1
            found = simplified.completion(np.where(charged, np.ceil(point - TOLERANCE), point), clock)
            if found and (not best or simplified.original.improves(found.objective, best.objective)):
                if not best or abs(found.objective - best.objective) > _PROGRESS * abs(best.objective):
                    fruitless = 0
                yield (best := found)

    def _priced(self, prices: Vector, clock: Clock, last: Simplex | None) -> Simplex:
        """The room that one uses up, such as a set-up time, is a part of its charge."""
        problem = self._simplified.problem
        matrix = problem.matrix
        entries = matrix.data * np.where(self._uses_room, prices[matrix.indices], 1.0)
        priced = csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)
        return Simplex(replace(problem, costs=problem.costs * prices, matrix=priced), clock, last)
