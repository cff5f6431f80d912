"""One iteration of local branching. Labels, training, evaluation, `solve` and the plug-in all use it."""

from collections import deque
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

import numpy as np

from localbranch.milp.problem import Problem, Row, Solution, Status, Vector
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Listener
from localbranch.solvers.scip import Scip


class Outcome(StrEnum):
    OPTIMAL = "optimal"  # solved, with a new reference
    INFEASIBLE = "infeasible"  # proved to hold nothing better
    IMPROVED = "improved"  # not solved, but with a new reference
    NOT_IMPROVED = "not_improved"


@dataclass(frozen=True)
class Step:
    """How one sub-MILP ended: all that a rule gets to see."""

    iteration: int  # from 0
    k: int
    t: float
    outcome: Outcome
    diversifying: bool  # the next iteration is a strong diversification
    seconds: float
    elapsed: float  # on the run's clock, at the end of this iteration
    best_before: float
    best: float
    neighbourhood: str = "ball"

    @property
    def gain(self) -> float:
        return abs(self.best - self.best_before)

    @property
    def relative_gain(self) -> float:
        return self.gain and self.gain / max(abs(self.best_before), abs(self.best))

    @property
    def state(self) -> Vector:
        """The policies' input: the paper's table 2."""
        return np.array(
            [
                *(self.outcome is outcome for outcome in Outcome),
                self.diversifying,
                max(0.0, 1 - self.seconds / self.t),
                self.relative_gain,
            ],
            dtype=np.float64,
        )


@dataclass(frozen=True)
class Finding:
    answer: Answer
    whole: bool = False  # the neighbourhood held every solution that could beat the best


class Neighbourhood(Protocol):
    name: str

    def explore(self, search: "LocalBranching", k: int, t: float) -> Finding:
        """Search around `search.reference` for at most t seconds, and `offer` each solution found."""


class LocalBranching:
    """The state of a search. Unless a step names another neighbourhood, it searches the paper's."""

    def __init__(
        self,
        around: Scip | Problem,
        start: Solution,
        clock: Clock,
        settings: Settings,
        listener: Listener | None = None,
    ) -> None:
        self.problem = around.problem if isinstance(around, Scip) else around
        self.clock = clock
        self.settings = settings
        self.reference = self.best = start
        self.status = Status.FEASIBLE
        self.trace = [(clock.elapsed, start.objective)]
        self._ball = Ball(around, settings) if isinstance(around, Scip) else None
        self._listener = listener
        self._iterations = 0

    @property
    def delta(self) -> Delta:
        return Delta.around(self.problem, self.reference, self.settings.distance)

    @property
    def diversifying(self) -> bool:
        return bool(self._ball and self._ball.diversifying)

    def step(self, k: int, t: float, neighbourhood: Neighbourhood | None = None) -> Step:
        """Solve the sub-MILP of size k around the reference, for at most t seconds."""
        neighbourhood = neighbourhood or self._ball
        assert neighbourhood
        began, best_before = self.clock.elapsed, self.best.objective
        finding = neighbourhood.explore(self, k, t)
        answer = finding.answer
        solved = answer.ending is Ending.SOLVED
        if answer.ending is Ending.UNBOUNDED:
            self.status = Status.UNBOUNDED
        elif solved and finding.whole:
            self.status = Status.OPTIMAL
        if answer.solution:
            self.reference = answer.solution
            outcome = Outcome.OPTIMAL if solved else Outcome.IMPROVED
        else:
            outcome = Outcome.INFEASIBLE if solved else Outcome.NOT_IMPROVED

        now = self.clock.elapsed
        self._iterations += 1
        return Step(
            self._iterations - 1,
            k,
            t,
            outcome,
            self.diversifying,
            now - began,
            now,
            best_before,
            self.best.objective,
            neighbourhood.name,
        )

    def offer(self, solution: Solution) -> None:
        if self.problem.improves(solution.objective, self.best.objective):
            self.best = solution
            self.trace.append((self.clock.elapsed, solution.objective))
            if self._listener:
                self._listener(solution)


class Ball:
    """The solutions within distance k. A region is cut off only once it is proved to hold nothing better."""

    name = "ball"

    def __init__(self, scip: Scip, settings: Settings) -> None:
        scip.use_fast_settings()
        self._scip = scip
        self._patience = settings.failures_to_diversify
        self._right_branches: deque[Row] = deque(maxlen=settings.max_right_branches)
        self._failures = 0

    @property
    def diversifying(self) -> bool:
        return self._failures >= self._patience

    def explore(self, search: LocalBranching, k: int, t: float) -> Finding:
        delta, rows = search.delta, list(self._right_branches)
        whole = k >= delta.largest  # all that is left of the problem
        diversifying = self.diversifying and not whole
        cutoff: float | None = search.reference.objective
        if whole:
            cutoff = search.best.objective
        elif diversifying:
            elsewhere = Delta.around(search.problem, search.reference, Distance.SYMMETRIC).at_least(1)
            rows += [delta.at_most(k), elsewhere]
            cutoff = None
        else:
            rows.append(delta.at_most(k))
        answer = self._scip.solve(search.clock, t, rows, cutoff, 1 if diversifying else -1, search.offer)
        # A diversification leaves the reference's own binaries unsearched.
        if answer.ending is Ending.SOLVED and not whole and not diversifying:
            self._right_branches.append(delta.at_least(k + 1))
        self._failures = 0 if answer.solution else self._failures + 1
        return Finding(answer, whole)
