"""The best solution, shared by the threads of a search and its child processes."""

import mmap
import threading
from time import perf_counter

import numpy as np

from localbranch.heuristics.shifting import shifted
from localbranch.milp.problem import EPSILON, Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints, Listener

_SHIFT_SECONDS = 0.5


class Incumbent:
    def __init__(self, problem: Problem, listener: Listener, shift: bool) -> None:
        self.problem = problem
        self.best: Solution | None = None
        self._listener, self._shift = listener, shift
        self._lock = threading.Lock()
        self._began = self._found_at = perf_counter()
        self._bound = -np.inf  # of the objective as one to minimise
        # A count of writes, which is odd during one, and then the values. A lock would not do: a child
        # can be paused while it holds it.
        self._shared = np.frombuffer(mmap.mmap(-1, 8 * (1 + len(problem.costs))), dtype=np.float64)

    @property
    def stalled(self) -> bool:
        """There was no gain for half a second, nor in the last third of the run."""
        now = perf_counter()
        return now - self._found_at > max(0.5, (now - self._began) / 3)

    @property
    def gap(self) -> float:
        """Between the best solution and the best bound, relative to the first. It is never 0."""
        assert self.best
        objective = self.problem.sense.sign * self.best.objective
        return max(objective - self._bound, EPSILON) / max(abs(objective), EPSILON)

    def tighten(self, bound: float) -> None:
        self._bound = max(self._bound, self.problem.sense.sign * bound)

    def offer(self, solution: Solution) -> None:
        with self._lock:
            if self.best is None or self.problem.improves(solution.objective, self.best.objective):
                self.best, self._found_at = solution, perf_counter()
                self._shared[0] += 1
                self._shared[1:] = solution.values
                self._shared[0] += 1
                self._listener(solution)

    def offer_rough(self, solution: Solution, clock: Clock) -> None:
        """For one that comes from no sub-MILP, so that moving single variables may still improve it."""
        self.offer(solution)
        if (
            self._shift
            and self.best is solution
            and (better := shifted(self.problem, solution, clock, _SHIFT_SECONDS))
        ):
            self.offer(better)

    def hints(self) -> Hints:
        """For a child process: the best solution, each time that it is new."""
        seen = 0.0

        def newest() -> Solution | None:
            nonlocal seen
            if (count := self._shared[0]) == seen or count % 2:
                return None
            values = self._shared[1:].copy()
            if self._shared[0] != count:
                return None
            seen = count
            return self.problem.solution(values)

        return newest
