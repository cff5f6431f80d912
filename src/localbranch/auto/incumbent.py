"""The best solution and the best bound of a run, shared by its threads and child processes."""

import math
import threading
from time import perf_counter

from localbranch.auto.heuristics.shifting import shifted
from localbranch.auto.mailbox import Mailbox
from localbranch.auto.worker import Tally
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints, Listener

_SHIFT_SECONDS = 0.5
_CONTRADICTION = 1e-6  # a bound that a solution beats by more, relatively, comes from numerical trouble


def relative_gap(objective: float, bound: float) -> float:
    """Relative to the objective, as in HiGHS and Gurobi. So it is infinite if only that is zero."""
    difference = abs(objective - bound)
    return difference and (difference / abs(objective) if objective else math.inf)


class Incumbent:
    def __init__(self, problem: Problem, listener: Listener = lambda _: None) -> None:
        self.problem = problem
        self.best: Solution | None = None
        self.reference: Solution | None = None  # the latest one that is as good, to search around
        self.finder = ""  # the name of the worker that found the best
        self._listener = listener
        self._lock = threading.Lock()
        self._began = self._found_at = perf_counter()
        self._bounds: dict[str, float] = {}  # by their source, and of the objective as one to minimise
        self._mailbox = Mailbox(len(problem.costs))

    @property
    def age(self) -> float:
        """The seconds since the run began."""
        return perf_counter() - self._began

    @property
    def stalled(self) -> bool:
        """There was no gain for a second, nor in the last third of the run."""
        return perf_counter() - self._found_at > max(1.0, self.age / 3)

    @property
    def bound(self) -> float | None:
        """No solution is better. A source that a solution has contradicted does not count."""
        sign, best = self.problem.sense.sign, self.best
        objective = sign * best.objective if best else math.inf
        limit = objective + _CONTRADICTION * max(self.problem.units.objective, abs(objective))
        credible = [bound for bound in list(self._bounds.values()) if bound <= limit]
        return sign * min(max(credible), objective) + 0.0 if credible else None

    @property
    def gap(self) -> float | None:
        best, bound = self.best, self.bound
        return None if best is None or bound is None else relative_gap(best.objective, bound)

    def tighten(self, source: str, bound: float) -> None:
        if math.isfinite(bound):
            self._bounds[source] = max(self._bounds.get(source, -math.inf), self.problem.sense.sign * bound)

    def offer(self, solution: Solution, finder: Tally | None = None) -> None:
        with self._lock:
            best = self.best
            if best and not self.problem.improves(solution.objective, best.objective):
                if not self.problem.improves(best.objective, solution.objective):
                    self.reference = solution
                return
            self.reference = self.best = solution
            self._found_at, self.finder = perf_counter(), finder.name if finder else ""
            self._mailbox.put(solution.values)
            if finder:
                finder.solutions += 1
                finder.gain += abs(solution.objective - best.objective) if best else 0.0
            self._listener(solution)

    def shift(self, clock: Clock, finder: Tally | None = None) -> None:
        """Improve the best one variable at a time, which pays unless it comes from a sub-MILP."""
        if self.best and (better := shifted(self.problem, self.best, clock, _SHIFT_SECONDS)):
            self.offer(better, finder)

    def hints(self) -> Hints:
        """For a solver, in this process or a child: the best solution, each time that it is new."""
        newest = self._mailbox.reader()
        return lambda: None if (values := newest()) is None else self.problem.solution(values)
