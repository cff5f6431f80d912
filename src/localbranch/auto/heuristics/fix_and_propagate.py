"""Fixing the integers one by one, with propagation and learning, by kernel/tree.c. An LP sets the rest."""

import itertools
import math
import weakref
from dataclasses import replace

import numpy as np

from localbranch.auto.heuristics.fixing_orders import FixingOrders, Order
from localbranch.auto.heuristics.kernel.library import SLICE, Code, KernelModel
from localbranch.auto.heuristics.simplified import Simplified, Solutions
from localbranch.milp.problem import Kind, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints
from localbranch.solvers.lp import Guides, Relaxed

_SLICES = 10  # that the first order gets, or more on a large model
_GUIDED = 3  # times as many for an order that follows a new LP optimum
_GROWTH = 1.3  # of that, after each order that ran out of them
_GAIN = 1e-4  # the least by which it tries to improve on a solution, relatively
_FALSE_LEADS = 3  # assignments that no LP could complete, before continuous columns are fixed too


class FixAndPropagate:
    def __init__(self, simplified: Simplified, whole: bool = False) -> None:
        """With `whole`, the continuous columns count as integers, so that conflicts among them teach it."""
        problem, lower, upper = simplified.problem, simplified.lower, simplified.upper
        if whole:
            problem = replace(problem, kinds=np.minimum(problem.kinds, Kind.INTEGER))
            lower, upper = np.ceil(lower), np.floor(upper)
        self._simplified, model = simplified, KernelModel(problem, lower, upper)
        self._model = model
        self._bounds, self._handle = np.zeros(2 * len(lower)), model.kernel.tree_new(model.address)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, model.kernel.tree_free, self._handle).atexit = False

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        self._model.kernel.tree_bounds(self._handle, self._bounds)
        return self._bounds[::2].copy(), -self._bounds[1::2]

    def begin(self, order: Order, cutoff: float) -> None:
        """What it has learned stays, so the cutoff may only fall."""
        self._model.kernel.tree_from(self._handle, order.priorities, order.targets, cutoff, order.saving)

    def advance(self) -> Code:
        if (code := Code(self._model.kernel.tree_run(self._handle, SLICE))) is Code.OUT_OF_MEMORY:
            raise MemoryError
        return code

    def root_bounds(self) -> tuple[Vector, Vector]:
        """With those of the integers tightened by propagation."""
        simplified, no_targets = self._simplified, np.full(len(self._simplified.costs), np.nan)
        self.begin(Order(no_targets, no_targets), math.inf)
        while (code := self.advance()) is Code.PAUSED:
            pass
        taken = simplified.integer & np.isfinite(simplified.upper - simplified.lower) & (code is Code.FOUND)
        lower, upper = self.bounds
        return np.where(taken, lower, simplified.lower), np.where(taken, upper, simplified.upper)


def fixed_and_propagated(
    simplified: Simplified, seed: int, clock: Clock, hints: Hints, guides: Guides
) -> Solutions:
    """It ends once it sees no room for a better solution. That is no proof, since it boxes free columns."""
    orders, trees, improves = (
        FixingOrders(simplified, seed),
        [FixAndPropagate(simplified)],
        simplified.original.improves,
    )
    slices, false_leads = _slices(simplified), 0
    best: Solution | None = None
    found = False
    for count in itertools.count():
        if (hint := hints()) and (best is None or improves(hint.objective, best.objective)):
            best = hint
        tree, guide = trees[-1 if found or count % 4 else 0], guides()
        tree.begin(orders.next(best, guide), simplified.cutoff(best, _GAIN))
        for _ in range(round(slices * (_GUIDED if guide else 1))):
            yield None
            if (code := tree.advance()) is not Code.PAUSED:
                break
        solution = simplified.completion(tree.bounds[0], clock) if code is Code.FOUND else None
        if found := solution is not None and (best is None or improves(solution.objective, best.objective)):
            yield (best := solution)
        elif code is Code.PAUSED:
            slices *= _GROWTH
        elif code is Code.EXHAUSTED:
            if tree is trees[0]:
                return
            trees.pop()
        elif (false_leads := false_leads + 1) == _FALSE_LEADS and _has_whole_rows(simplified):
            trees.append(FixAndPropagate(simplified, whole=True))


def propagated_roundings(simplified: Simplified, relaxed: Relaxed, clock: Clock) -> Solutions:
    """To the nearest, and then mostly up. Where the LP is tight, even a rough optimum leads close to it."""
    tree, orders = FixAndPropagate(simplified), FixingOrders(simplified, 0)
    for threshold in (0.5, 0.1):
        tree.begin(orders.rounding(relaxed, threshold), math.inf)
        for _ in range(round(_slices(simplified))):
            yield None
            if (code := tree.advance()) is not Code.PAUSED:
                break
        if code is Code.FOUND:
            yield simplified.completion(tree.bounds[0], clock)


def _slices(simplified: Simplified) -> float:
    return max(_SLICES, 25 * simplified.problem.matrix.nnz / SLICE)


def _has_whole_rows(simplified: Simplified) -> bool:
    problem = simplified.problem
    numbers = np.concatenate([problem.matrix.data, problem.row_lower, problem.row_upper])
    return simplified.mixed and bool(np.mean(numbers == numbers.round()) > 0.99)
