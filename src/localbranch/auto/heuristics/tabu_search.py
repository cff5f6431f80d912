"""Local search over whole assignments, by kernel/tabu_search.c. It needs no solution to start from."""

import itertools
import math
import weakref
from collections.abc import Iterator

import numpy as np

from localbranch.auto.heuristics.fix_and_propagate import FixAndPropagate
from localbranch.auto.heuristics.kernel.library import SLICE, Code, KernelModel
from localbranch.auto.heuristics.simplified import Simplified, Solutions
from localbranch.milp.check import is_strained
from localbranch.milp.problem import Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints
from localbranch.solvers.lp import Guides

_STYLES = (2, 1, 4, 3, 0, 5)  # of scoring a move, as in tabu_search.c; each is the best on some models
_SLICES = 30  # in the first round, or more on a large model
_GROWTH = 1.3  # of that, after a round without a gain
_STEADY = 0.8  # a round that gains this share of what the last did simply goes on
_PAUSE = 0.15  # between two reports, as a share of the time so far
_LP_SHARE = 0.4  # of the time, at most, for the best continuous values of its solutions


class TabuSearch:
    def __init__(self, simplified: Simplified, seed: int, *bounds: Vector) -> None:
        """`bounds` may be tighter lower and upper ones."""
        self._simplified, self._bounds = simplified, bounds or (simplified.lower, simplified.upper)
        model = self._model = KernelModel(simplified.problem, *self._bounds)
        self.best = np.zeros(len(simplified.costs))
        self._handle = model.kernel.tabu_new(model.address, self.best, simplified.margin, seed)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, model.kernel.tabu_free, self._handle).atexit = False

    def begin(self, values: Vector, cutoff: float, style: int) -> None:
        point = np.clip(self._simplified.point(values), *self._bounds)
        self._model.kernel.tabu_from(self._handle, point, cutoff, style)

    def advance(self) -> bool:
        """Whether `best` is new."""
        return bool(self._model.kernel.tabu_run(self._handle, SLICE) == Code.FOUND)


def tabu_searched(simplified: Simplified, seed: int, clock: Clock, hints: Hints, guides: Guides) -> Solutions:
    """A round begins at a new LP optimum or at the best solution. It keeps a style that gains well."""
    walk, reports, styles = (
        TabuSearch(simplified, seed),
        _Reports(simplified, clock),
        itertools.cycle(_STYLES),
    )
    origin, guide = np.zeros(len(simplified.costs)), None
    slices, gain, last_gain = max(_SLICES, 30 * simplified.problem.matrix.nnz / SLICE), 0.0, 0.0
    for count in itertools.count():
        newest = guides()
        guide, best = newest or guide, reports.hear(hints())
        if count == 1 and best is None:
            walk = TabuSearch(simplified, seed, *FixAndPropagate(simplified).root_bounds())
        if newest or gain <= _STEADY * last_gain:
            start, style = newest or best or (guide if count % 3 else None), next(styles)
            walk.begin(start.values if start else origin, simplified.cutoff(best), style)
        before, pending = reports.gain, False
        for left in reversed(range(round(slices))):
            pending |= walk.advance()
            if pending and (reports.is_due or not left):
                pending = False
                yield from reports.of(walk.best)
            if (count or reports.best) and (hint := hints()) and reports.hear(hint) is hint:
                walk.begin(hint.values, simplified.cutoff(hint), style)
            yield None
        yield from reports.polished()
        gain, last_gain = reports.gain - before, gain if count else math.inf
        slices *= 1 if gain else _GROWTH


class _Reports:
    """A point costs far more to check and to pass on than to find, so only some are reported."""

    def __init__(self, simplified: Simplified, clock: Clock) -> None:
        self.best: Solution | None = None
        self.gain = 0.0  # by its own solutions
        self._simplified, self._clock = simplified, clock
        self._began, self._next, self._lp_seconds = clock.elapsed, -math.inf, 0.0
        self._rough: Vector | None = None

    @property
    def is_due(self) -> bool:
        return self._clock.elapsed >= self._next

    def hear(self, solution: Solution | None) -> Solution | None:
        """The best, which may be this one."""
        improves = self._simplified.original.improves
        if solution and (self.best is None or improves(solution.objective, self.best.objective)):
            self.best = solution
        return self.best

    def of(self, point: Vector) -> Iterator[Solution]:
        solution, first = self._simplified.solution(point), self.best is None
        self._rough = point.copy() if self._simplified.mixed else None
        if solution and self._simplified.mixed and is_strained(self._simplified.original, solution.values):
            solution = None  # the LP will set it right
        yield from self._if_better(solution)
        if not (first and solution):
            yield from self.polished()
        self._next = self._clock.elapsed + _PAUSE * (self._clock.elapsed - self._began)

    def polished(self) -> Iterator[Solution]:
        began = self._clock.elapsed
        if self._rough is not None and self._lp_seconds <= _LP_SHARE * (began - self._began):
            solution, self._rough = self._simplified.completion(self._rough, self._clock), None
            self._lp_seconds += self._clock.elapsed - began
            yield from self._if_better(solution)

    def _if_better(self, solution: Solution | None) -> Iterator[Solution]:
        before = self.best
        if solution and self.hear(solution) is solution:
            self.gain += abs(solution.objective - (before or solution).objective)
            yield solution
