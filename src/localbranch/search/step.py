"""One iteration of local branching. Labels, training, evaluation, `solve` and the plug-in all use it."""

from collections import deque
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from localbranch.milp.clock import Clock
from localbranch.milp.problem import Row, Solution, Status, Vector
from localbranch.milp.scip import Ending, Listener, Scip
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings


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


class LocalBranching:
    """The state of a search. A region is cut off only once it is proved to hold nothing better."""

    def __init__(
        self, scip: Scip, start: Solution, clock: Clock, settings: Settings, listener: Listener | None = None
    ) -> None:
        scip.use_fast_settings()
        self.problem = scip.problem
        self.clock = clock
        self.settings = settings
        self.reference = self.best = start
        self.status = Status.FEASIBLE
        self.trace = [(clock.elapsed, start.objective)]
        self._scip = scip
        self._listener = listener
        self._right_branches: deque[Row] = deque(maxlen=settings.max_right_branches)
        self._failures = 0
        self._iterations = 0

    @property
    def delta(self) -> Delta:
        return Delta.around(self.problem, self.reference, self.settings.distance)

    @property
    def diversifying(self) -> bool:
        return self._failures >= self.settings.failures_to_diversify

    def step(self, k: int, t: float) -> Step:
        """Solve the sub-MILP within distance k of the reference, for at most t seconds."""
        began, best_before, delta = self.clock.elapsed, self.best.objective, self.delta
        rows = list(self._right_branches)
        whole = k >= delta.largest  # all that is left of the problem
        diversifying = self.diversifying and not whole
        cutoff: float | None = self.reference.objective
        if whole:
            cutoff = self.best.objective
        elif diversifying:
            elsewhere = Delta.around(self.problem, self.reference, Distance.SYMMETRIC).at_least(1)
            rows += [delta.at_most(k), elsewhere]
            cutoff = None
        else:
            rows.append(delta.at_most(k))
        answer = self._scip.solve(self.clock, t, rows, cutoff, 1 if diversifying else -1, self._offer)

        solved = answer.ending is Ending.SOLVED
        if answer.ending is Ending.UNBOUNDED:
            self.status = Status.UNBOUNDED
        elif solved and whole:
            self.status = Status.OPTIMAL
        elif solved and not diversifying:  # a diversification leaves the reference's own binaries unsearched
            self._right_branches.append(delta.at_least(k + 1))
        if answer.solution:
            self.reference, self._failures = answer.solution, 0
            outcome = Outcome.OPTIMAL if solved else Outcome.IMPROVED
        else:
            self._failures += 1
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
        )

    def _offer(self, solution: Solution) -> None:
        if self.problem.improves(solution.objective, self.best.objective):
            self.best = solution
            self.trace.append((self.clock.elapsed, solution.objective))
            if self._listener:
                self._listener(solution)
