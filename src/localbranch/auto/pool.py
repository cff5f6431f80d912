"""All that a run knows: its best solutions, the bound, and the LP optimum. Every subsolver reads from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from localbranch.auto.learned.features import Prediction
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Hints, Listener
from localbranch.solvers.lp import Guides, Relaxed
from localbranch.solvers.proofs.gate import margin

T = TypeVar("T")

OPTIMAL_GAP = 1e-4  # within this relative gap a solution is optimal, as in HiGHS and Gurobi
SIZE = 10  # solutions, unless the caller asks for more
_BOUND_ERROR = 100  # times the margin of a proof; a bound that passes a step by less is not rounded up
_CONTRADICTION = 1e-6  # a bound that a solution beats by more, relatively, comes from numerical trouble


@dataclass
class Tally:
    name: str
    seconds: float = 0.0
    calls: int = 0
    solutions: int = 0  # that were a new best
    gain: float = 0.0  # in the objective; the first solution of a run has none


@dataclass(frozen=True)
class Bound:
    """No solution is better than this."""

    objective: float
    nodes: int = 0  # that the solver had searched


@dataclass(frozen=True, eq=False)
class Fractional:
    """An LP optimum that is worth a search among its roundings."""

    values: Vector


# A `Solution` has passed the check. An `Answer` is a solver's word on the whole problem.
Finding = Solution | Bound | Relaxed | Fractional | Prediction | Answer


def relative_gap(objective: float, bound: float) -> float:
    """Relative to the objective, as in HiGHS and Gurobi. So it is infinite if only that is zero."""
    difference = abs(objective - bound)
    return difference and (difference / abs(objective) if objective else math.inf)


class Pool:
    """It stops the clock once the run has its answer. One thread at a time may add to it."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        listener: Listener = lambda _: None,
        gap: float = OPTIMAL_GAP,
        size: int = SIZE,
        absolute_gap: float | None = None,
        target: float | None = None,
    ) -> None:
        self.problem, self.clock, self.wanted_gap = problem, clock, gap
        self.solutions: list[Solution] = []  # the best first; no two have the same integers
        self.best: Solution | None = None
        self.reference: Solution | None = None  # the latest one that is as good, to search around
        self.finder = ""  # the name of the subsolver that found the best
        self.found: list[tuple[str, float, float]] = []  # that name, the time and the objective, of each best
        self.bounder = ""  # the name of the one that gave the bound
        self.relaxed: Relaxed | None = None
        self.fractional: list[Fractional] = []  # that no search has rounded yet
        self.prediction: Prediction | None = None
        self.infeasible_since = math.inf  # when a solver proved that
        self.proof: Answer | None = None  # of the best's optimality
        self.claimed = False  # a solver has finished, without a proof
        self._listener, self._size, self._absolute_gap, self._target = listener, size, absolute_gap, target
        self._guide: Relaxed | None = None
        self._bounds: dict[str, float] = {}  # by their source, and of the objective as one to minimise
        self._proved: Status | None = None

    @property
    def bound(self) -> float | None:
        """No solution is better. A source that a solution has contradicted does not count."""
        sign, best = self.problem.sense.sign, self.best
        if best and self._proved is Status.OPTIMAL:
            return best.objective
        objective = sign * best.objective if best else math.inf
        limit = objective + _CONTRADICTION * max(self.problem.units.objective, abs(objective))
        credible = [bound for bound in list(self._bounds.values()) if bound <= limit]
        return sign * min(max(credible), objective) + 0.0 if credible else None

    @property
    def gap(self) -> float:
        best, bound = self.best, self.bound
        return math.inf if best is None or bound is None else relative_gap(best.objective, bound)

    @property
    def within_gap(self) -> bool:
        best, bound, most = self.best, self.bound, self._absolute_gap
        if best and bound is not None and most is not None and abs(best.objective - bound) <= most:
            return True
        return bool(best and bound is not None and relative_gap(best.objective, bound) <= self.wanted_gap)

    @property
    def at_target(self) -> bool:
        best, target = self.best, self._target
        return bool(best and target is not None and not self.problem.improves(target, best.objective))

    @property
    def is_closed(self) -> bool:
        """Nothing is left of the gap, as far as a solver can tell."""
        best, bound = self.best, self.bound
        return bool(best and bound is not None and abs(best.objective - bound) <= margin(self.problem, bound))

    @property
    def status(self) -> Status:
        if self._proved:
            return self._proved
        if self.best:
            return Status.OPTIMAL if self.gap <= min(self.wanted_gap, OPTIMAL_GAP) else Status.FEASIBLE
        return Status.UNKNOWN if self.infeasible_since == math.inf else Status.INFEASIBLE

    @property
    def has_the_lp(self) -> bool:
        """The exact optimum, and not only a rough one."""
        return bool(self.relaxed and self.relaxed.missed is None)

    def add(self, finding: Finding, finder: Tally | None = None) -> None:
        before = self.bound
        if isinstance(finding, Solution):
            self._offer(finding, finder)
        elif isinstance(finding, Bound) and math.isfinite(finding.objective):
            source, bound = finder.name if finder else "", self._raised(finding.objective)
            self._bounds[source] = max(self._bounds.get(source, -math.inf), bound)
        elif isinstance(finding, Relaxed) and not self.has_the_lp:
            self.relaxed = self._guide = finding
        elif isinstance(finding, Fractional):
            self.fractional.append(finding)
        elif isinstance(finding, Prediction):  # the compiled searches take it as an LP optimum, and repair it
            self.prediction, self._guide = finding, Relaxed(finding.mean, -np.log(finding.doubt + 1e-9))
        elif isinstance(finding, Answer):
            self._weigh(finding)
        if finder and isinstance(finding, Bound | Answer) and self.bound != before:
            self.bounder = finder.name
        if self._proved or self.within_gap or self.at_target:
            self.clock.stop()

    def hints(self) -> Hints:
        """For one solver: the best solution, each time that it is new."""
        return _when_new(lambda: self.best)

    def guides(self, least_trust: float = 0.0) -> Guides:
        """For one search: the LP optimum or the prediction, each time that it is new."""
        return _when_new(
            lambda: self.relaxed if self.prediction and self.prediction.trust < least_trust else self._guide
        )

    def _offer(self, solution: Solution, finder: Tally | None) -> None:
        problem, best = self.problem, self.best
        is_best = best is None or problem.improves(solution.objective, best.objective)
        self._keep(solution, is_best)
        if best and not is_best:
            if not problem.improves(best.objective, solution.objective):
                self.reference = solution
            return
        if best and self._proved is Status.OPTIMAL and not self._agree(solution, best):
            self._proved = self.proof = None
        self.reference = self.best = solution
        self.finder = finder.name if finder else ""
        self.found.append((self.finder, self.clock.elapsed, solution.objective))
        if finder:
            finder.solutions += 1
            finder.gain += abs(solution.objective - best.objective) if best else 0.0
        self._listener(solution)

    def _keep(self, solution: Solution, is_best: bool) -> None:
        sign, integers, kept = self.problem.sense.sign, self.problem.integers, list(self.solutions)
        own = solution.values[integers]
        for twin in [each for each in kept if np.array_equal(each.values[integers], own)]:
            if not is_best and (twin is self.best or sign * twin.objective <= sign * solution.objective):
                return
            kept.remove(twin)
        first, *others = [solution, *kept] if is_best else [*kept, solution]
        self.solutions = [first, *sorted(others, key=lambda each: sign * each.objective)][: self._size]

    def _raised(self, bound: float) -> float:
        """As one to minimise, and up to the next objective that a solution can have."""
        problem, sign = self.problem, self.problem.sense.sign
        if not (step := problem.objective_step):
            return sign * bound
        steps = (sign * (bound - problem.offset) - _BOUND_ERROR * margin(problem, bound)) / step
        return max(sign * bound, sign * problem.offset + step * math.ceil(steps))

    def _weigh(self, answer: Answer) -> None:
        """A solver's numerical trouble shows as a proof that a checked solution contradicts."""
        if answer.ending is Ending.CLAIMED:
            self.claimed = True
        elif answer.ending is Ending.UNBOUNDED:
            self._proved = Status.UNBOUNDED
        elif answer.ending is Ending.SOLVED and self.best is None:
            self.infeasible_since = min(self.infeasible_since, self.clock.elapsed)
        elif answer.ending is Ending.SOLVED and self._agree(answer.solution, self.best):
            self._proved, self.proof = self._proved or Status.OPTIMAL, answer

    def _agree(self, one: Solution | None, other: Solution | None) -> bool:
        if one is None or other is None:
            return False
        return abs(one.objective - other.objective) <= margin(self.problem, other.objective)


def _when_new(latest: Callable[[], T | None]) -> Callable[[], T | None]:
    seen: T | None = None

    def newest() -> T | None:
        nonlocal seen
        return None if (current := latest()) is seen else (seen := current)

    return newest
