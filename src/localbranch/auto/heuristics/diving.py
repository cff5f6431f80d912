"""Diving: round some fractional integers, propagate, solve the LP again, and so on until none is left."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from localbranch.auto.heuristics.fix_and_propagate import FixAndPropagate
from localbranch.auto.heuristics.fixing_orders import Order
from localbranch.auto.heuristics.kernel.library import Code
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Vector
from localbranch.solvers.lp import Simplex

_SLICES = 20  # of propagation in a round, at most
_ROUNDS = 6  # at most, times the rounds that a dive would take if the LP made nothing fractional anew


@dataclass(frozen=True)
class Dive:
    share: float  # of the fractional integers that a round fixes, the surest first
    up_from: float = 0.0  # the fraction above which one is rounded up


# The quickest first. Rounding up keeps covering rows and fixed charges feasible.
DIVES = (Dive(1.0), Dive(0.4), Dive(0.4, 0.5), Dive(0.15), Dive(0.1, 0.5), Dive(0.05, 0.2))


def dived(
    simplified: Simplified, lp: Simplex, root: Vector, dive: Dive, cutoff: Callable[[], float]
) -> Vector | None:
    """The last LP optimum, which is still fractional at a dead end. None once it is beyond the cutoff.

    A round that leaves no room is tried again with fewer columns, and with one the other way round.
    """
    tree, point, share, flipped = FixAndPropagate(simplified), root, dive.share, False
    targets, priorities = np.full(len(root), np.nan), np.zeros(len(root))
    for later in reversed(range(round(_ROUNDS / dive.share))):
        if not (
            fractional := np.flatnonzero(simplified.integer & (np.abs(point - point.round()) > TOLERANCE))
        ).size:
            break
        fraction = point[fractional] % 1
        up = fraction > dive.up_from
        sureness = np.where(up, fraction, 1 - fraction)
        chosen = np.argsort(-sureness, kind="stable")[: max(1, int(share * len(fractional)))]
        columns, tried = fractional[chosen], targets.copy()
        tried[columns] = np.floor(point[columns]) + (up[chosen] ^ flipped)
        priorities[columns] = later + sureness[chosen]
        tree.begin(Order(priorities, tried, saving=False), math.inf)
        code = next((code for _ in range(_SLICES) if (code := tree.advance()) is not Code.PAUSED), None)
        lower, upper = tree.bounds
        if code is Code.FOUND and (optimum := lp.within(lower, upper)):
            point, targets = optimum.values, np.where(np.isnan(tried), np.nan, lower)
            share, flipped = min(dive.share, 2 * share), False
            if simplified.costs @ point > cutoff():
                return None
        elif len(chosen) > 1:
            share = len(chosen) / len(fractional) / 4
        elif flipped:
            break
        else:
            flipped = True
    return point
