"""One iteration of local branching. Labels, training, evaluation, `solve` and the plug-in all use it."""

from collections import deque
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any

import numpy as np

from localbranch.milp.problem import Row, Solution, Status, Vector
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Listener
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.proofs.gate import Care, care_needed
from localbranch.solvers.proofs.proving import beaten_or_proved
from localbranch.solvers.scip.solver import Scip


class Outcome(StrEnum):
    OPTIMAL = "optimal"  # solved, with a new reference
    INFEASIBLE = "infeasible"  # proved to hold nothing better
    IMPROVED = "improved"  # not solved, but with a new reference
    NOT_IMPROVED = "not_improved"

    @classmethod
    def of(cls, solved: bool, improved: bool) -> "Outcome":
        if improved:
            return cls.OPTIMAL if solved else cls.IMPROVED
        return cls.INFEASIBLE if solved else cls.NOT_IMPROVED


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
    neighbourhood: str = "ball"  # another only where the rule sizes the neighbourhoods of `auto`

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Step":
        own: dict[str, Any] = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        own["outcome"] = Outcome(own["outcome"])
        return cls(**own)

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
    """The state of a search. A region is cut off only once SCIP has found nothing better in it."""

    def __init__(
        self, scip: Scip, start: Solution, clock: Clock, settings: Settings, listener: Listener | None = None
    ) -> None:
        scip.use_fast_settings(settings.cuts)
        self.problem = scip.problem
        self.clock = clock
        self.settings = settings
        self.reference = self.best = start
        self.status = Status.FEASIBLE
        self.trace = [(clock.elapsed, start.objective)]
        self.failures = 0  # iterations in a row without a new reference
        self.relaxed: Relaxed | None = None  # if the method needed the LP relaxation
        self._scip, self._listener = scip, listener
        self._right_branches: deque[Row] = deque(maxlen=settings.max_right_branches)
        self._iterations = 0

    @property
    def delta(self) -> Delta:
        return Delta.around(self.problem, self.reference, self.settings.distance)

    @property
    def diversifying(self) -> bool:
        return self.failures >= self.settings.failures_to_diversify

    def step(self, k: int, t: float) -> Step:
        """Solve the sub-MILP within distance k of the reference, for at most t seconds."""
        began, best_before = self.clock.elapsed, self.best.objective
        answer = self._search_ball(k, t)
        self.reference = answer.solution or self.reference
        self.failures = 0 if answer.solution else self.failures + 1
        outcome = Outcome.of(answer.finished, answer.solution is not None)
        now, best = self.clock.elapsed, self.best.objective
        self._iterations += 1
        return Step(
            self._iterations - 1, k, t, outcome, self.diversifying, now - began, now, best_before, best
        )

    def jump_to(self, solution: Solution) -> None:
        """Go on from a solution that was found elsewhere, if it is a new best."""
        if self.problem.improves(solution.objective, self.best.objective):
            self._offer(solution)
            self.reference = solution

    def _search_ball(self, k: int, t: float) -> Answer:
        delta, rows = self.delta, list(self._right_branches)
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
        if whole and care_needed(self.problem) is Care.INDICATORS:  # its right branches are no proofs
            answer = beaten_or_proved(self.problem, self.best, self.clock, t, self._offer)
        else:
            answer = self._scip.solve(self.clock, t, rows, cutoff, 1 if diversifying else -1, self._offer)
        if answer.ending is Ending.UNBOUNDED:
            self.status = Status.UNBOUNDED
        elif answer.ending is Ending.SOLVED and whole:
            self.status = Status.OPTIMAL
        elif answer.finished and not (whole or diversifying):  # which skips the reference's own binaries
            self._right_branches.append(delta.at_least(k + 1))
        return answer

    def _offer(self, solution: Solution) -> None:
        if self.problem.improves(solution.objective, self.best.objective):
            self.best = solution
            self.trace.append((self.clock.elapsed, solution.objective))
            if self._listener:
                self._listener(solution)
