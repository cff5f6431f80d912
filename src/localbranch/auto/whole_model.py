"""The worker for a solver or a heuristic on the whole model."""

import math
from inspect import isgeneratorfunction
from typing import Any

from localbranch.auto import shares
from localbranch.auto.hosts import Lazy
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.landscape import Landscape
from localbranch.auto.settings import AutoSettings
from localbranch.auto.tasks import TASKS, Assignment, Bound
from localbranch.auto.worker import Tally
from localbranch.milp.problem import Solution, Status
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed


class WholeModel:
    exclusive = True

    def __init__(
        self,
        name: str,
        incumbent: Incumbent,
        landscape: Landscape,
        settings: AutoSettings,
        seed: int,
        may_fork: bool = True,
    ) -> None:
        self.tally = Tally(name)
        self._incumbent, self._landscape, self._settings = incumbent, landscape, settings
        self._task = task = TASKS[name]
        self.endless, self.steady = task.compiled, shares.WHOLE_MODEL[name].steady
        self.host = Lazy(
            lambda clock, send: task.run(Assignment(landscape, seed, clock, incumbent.hints(), send)),
            isgeneratorfunction(task.run),
            may_fork,
        )

    def priority(self) -> float:
        incumbent, task, relaxed = self._incumbent, self._task, self._landscape.relaxed
        if self.host.finished:
            return 0.0
        share, seconds = shares.WHOLE_MODEL[self.tally.name], self.tally.seconds
        usual = share.at(seconds, bool(incumbent.best))
        if incumbent.best is None:
            return usual
        pointless = usual < shares.SLIGHT and not seconds and incumbent.problem.matrix.nnz > shares.LARGE
        if (pointless and not incumbent.problem.extras) or not self.host.is_due(incumbent.age):
            return 0.0
        if self.tally.name == "gradient" and not relaxed:
            return shares.FOR_A_GUIDE
        if task.solves_lp and relaxed:
            if relaxed.missed is None:
                return shares.FOR_RENS
            return usual if relaxed.missed < shares.GOOD_LP else shares.FOR_THE_LP
        if task.proves and seconds < shares.TURN and incumbent.problem.matrix.nnz <= shares.TINY:
            return shares.FIRST_TRY[self.tally.name]
        if seconds < shares.EASY_PROOF.get(self.tally.name, 0):  # cheap once the gap is small or gains stop
            gap = math.inf if (gap_now := incumbent.gap) is None else max(gap_now, 1e-9)
            return shares.URGENT if incumbent.stalled else min(usual + shares.CLOSE / gap, shares.URGENT)
        return usual * (shares.WHEN_STALLED if task.proves and incumbent.stalled else 1)

    def take_turn(self, clock: Clock) -> Status | None:
        incumbent, proof = self._incumbent, None

        def receive(message: Any) -> None:
            nonlocal proof
            if isinstance(message, Solution):
                incumbent.offer(message, self.tally)
                if self._settings.shift and incumbent.best is message and self.tally.name != "walk":
                    incumbent.shift(clock, self.tally)
            elif isinstance(message, Relaxed):
                self._landscape.guide_by(message)
            elif isinstance(message, Bound):
                incumbent.tighten(self.tally.name, message.objective)
            else:
                proof = self._proof(message)
                self.host.close()

        self.host.run(clock, shares.TURN if incumbent.best else shares.RACING_TURN, receive)
        return proof

    def _proof(self, answer: Answer) -> Status | None:
        """A solver's numerical trouble shows as a proof that a checked solution contradicts."""
        best, found = self._incumbent.best, answer.solution
        if answer.ending is not Ending.SOLVED:
            return Status.UNBOUNDED if answer.ending is Ending.UNBOUNDED else None
        if best is None:
            return Status.INFEASIBLE
        agrees = found and math.isclose(found.objective, best.objective, rel_tol=1e-7, abs_tol=1e-5)
        return Status.OPTIMAL if agrees else None
