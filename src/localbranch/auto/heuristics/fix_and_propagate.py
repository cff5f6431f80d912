"""Fixing the integers one by one, with propagation and learning, by kernel/tree.c. An LP sets the rest."""

import itertools
import math
import weakref
from dataclasses import replace

import numpy as np

from localbranch.auto.heuristics.fixing_orders import FixingOrders, Order
from localbranch.auto.heuristics.kernel.library import SLICE, Code, Lent
from localbranch.auto.heuristics.searched import Search, Searched
from localbranch.milp.problem import Kind, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints
from localbranch.solvers.lp import Guides

_SLICES = 10  # that the first order gets, or more on a large model
_GUIDED = 3  # times as many for an order that follows a new LP optimum
_GROWTH = 1.3  # of that, after each order that ran out of them
_GAIN = 1e-4  # the least by which it tries to improve on a solution, relatively
_FALSE_LEADS = 3  # assignments that no LP could complete, before continuous columns are fixed too


class Tree:
    def __init__(self, searched: Searched, whole: bool = False) -> None:
        """With `whole`, the continuous columns count as integers, so that conflicts among them teach it."""
        problem, lower, upper = searched.problem, searched.lower, searched.upper
        if whole:
            problem = replace(problem, kinds=np.minimum(problem.kinds, Kind.INTEGER))
            lower, upper = np.ceil(lower), np.floor(upper)
        self._searched, model = searched, Lent(problem, lower, upper)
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
        searched, no_targets = self._searched, np.full(len(self._searched.costs), np.nan)
        self.begin(Order(no_targets, no_targets), math.inf)
        while (code := self.advance()) is Code.PAUSED:
            pass
        taken = searched.integer & np.isfinite(searched.upper - searched.lower) & (code is Code.FOUND)
        lower, upper = self.bounds
        return np.where(taken, lower, searched.lower), np.where(taken, upper, searched.upper)


def fixed_and_propagated(searched: Searched, seed: int, clock: Clock, hints: Hints, guides: Guides) -> Search:
    """It ends once it sees no room for a better solution. That is no proof, since it boxes free columns."""
    orders, trees, improves = FixingOrders(searched, seed), [Tree(searched)], searched.original.improves
    slices, false_leads = max(_SLICES, 25 * searched.problem.matrix.nnz / SLICE), 0
    best: Solution | None = None
    found = False
    for count in itertools.count():
        if (hint := hints()) and (best is None or improves(hint.objective, best.objective)):
            best = hint
        tree, guide = trees[-1 if found or count % 4 else 0], guides()
        tree.begin(orders.next(best, guide), searched.cutoff(best, _GAIN))
        for _ in range(round(slices * (_GUIDED if guide else 1))):
            yield None
            if (code := tree.advance()) is not Code.PAUSED:
                break
        solution = searched.completion(tree.bounds[0], clock) if code is Code.FOUND else None
        if found := solution is not None and (best is None or improves(solution.objective, best.objective)):
            yield (best := solution)
        elif code is Code.PAUSED:
            slices *= _GROWTH
        elif code is Code.EXHAUSTED:
            if tree is trees[0]:
                return
            trees.pop()
        elif (false_leads := false_leads + 1) == _FALSE_LEADS and _has_whole_rows(searched):
            trees.append(Tree(searched, whole=True))


def _has_whole_rows(searched: Searched) -> bool:
    problem = searched.problem
    numbers = np.concatenate([problem.matrix.data, problem.row_lower, problem.row_upper])
    return searched.mixed and bool(np.mean(numbers == numbers.round()) > 0.99)
