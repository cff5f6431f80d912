"""The worker for a solver or a heuristic on the whole model."""

import math
from inspect import isgeneratorfunction
from typing import Any

from localbranch.auto import shares
from localbranch.auto.hosts import Lazy
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.knowledge import Knowledge
from localbranch.auto.settings import AutoSettings
from localbranch.auto.tasks import TASKS, Assignment, Bound
from localbranch.auto.worker import Tally
from localbranch.milp.problem import Solution, Status
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.proof import margin


class WholeModel:
    exclusive = True

    def __init__(
        self,
        name: str,
        incumbent: Incumbent,
        knowledge: Knowledge,
        settings: AutoSettings,
        seed: int,
        may_fork: bool = True,
    ) -> None:
        self.tally = Tally(name)
        self._incumbent, self._knowledge, self._settings = incumbent, knowledge, settings
        self._lp_at: float | None = None  # its seconds when it had solved the LP
        self._task = task = TASKS[name]
        self.endless, self.steady = task.compiled, shares.WHOLE_MODEL[name].steady
        self.host = Lazy(
            lambda clock, send: task.run(Assignment(knowledge, seed, clock, incumbent.hints(), send)),
            isgeneratorfunction(task.run),
            may_fork,
        )

    def priority(self) -> float:
        incumbent, seconds = self._incumbent, self.tally.seconds
        problem, solved = incumbent.problem, bool(incumbent.best)
        if self.host.finished or (solved and not self.host.is_due(incumbent.age)):
            return 0.0
        lp_gap = self._knowledge.lp_gap(incumbent.best, incumbent.bound)
        share = shares.WHOLE_MODEL[self.tally.name]
        slowness = max(1, problem.matrix.nnz / (shares.MODERATE if share.sweeps and solved else shares.HUGE))
        priority = share.at(seconds / slowness, solved, lp_gap)
        costly = solved and not seconds and problem.matrix.nnz > shares.LARGE and not problem.special_kinds
        if self._task.solves_lp:
            priority = self._for_the_lp(priority, solved, lp_gap)
        if costly and priority < shares.SLIGHT:
            return 0.0
        return self._for_a_proof(priority) if self._task.proves and solved else priority

    def _for_the_lp(self, usual: float, solved: bool, lp_gap: float) -> float:
        name, relaxed, matrix = self.tally.name, self._knowledge.relaxed, self._incumbent.problem.matrix
        if self._lp_at is not None:
            return shares.AFTER_THE_LP[name].at(self.tally.seconds - self._lp_at, solved, lp_gap)
        if relaxed and relaxed.missed is None:
            usual = shares.FOR_A_SECOND_LP[name]
        if name == "simplex":
            return usual * shares.hope_for_simplex(matrix.shape[0], matrix.nnz)
        if name == "gradient":
            return shares.FOR_A_GUIDE if solved and not relaxed else usual
        good = relaxed and (relaxed.missed or 0) < shares.GOOD_LP
        waited = self._incumbent.age > shares.LP_PATIENCE * max(1, matrix.nnz / shares.LARGE)
        return shares.FOR_THE_LP if solved and waited and not good else usual

    def _for_a_proof(self, usual: float) -> float:
        incumbent, name, seconds = self._incumbent, self.tally.name, self.tally.seconds
        if seconds < shares.TURN and incumbent.problem.matrix.nnz <= shares.TINY:
            return shares.FIRST_TRY[name]
        gap = math.inf if (gap_now := incumbent.gap) is None else max(gap_now, 1e-9)
        close, urgent = shares.current(shares.PROOF[name], seconds)
        return max(usual, urgent if incumbent.stalled else min(usual + close / gap, urgent))

    def take_turn(self, clock: Clock) -> Status | None:
        incumbent, proof = self._incumbent, None

        def receive(message: Any) -> None:
            nonlocal proof
            if isinstance(message, Solution):
                incumbent.offer(message, self.tally)
                if self._settings.shift and incumbent.best is message and self.tally.name != "walk":
                    incumbent.shift(clock, self.tally)
            elif isinstance(message, Relaxed):
                self._knowledge.guide_by(message)
                if message.missed is None:
                    self._lp_at = self.tally.seconds
            elif isinstance(message, Bound):
                incumbent.tighten(self.tally.name, message.objective)
            else:
                proof = self._proof(message)
                self.host.close()

        self.host.run(clock, shares.TURN if incumbent.best else shares.RACING_TURN, receive)
        return proof

    def _proof(self, answer: Answer) -> Status | None:
        """A solver's numerical trouble shows as a proof that a checked solution contradicts."""
        problem, best, found = self._incumbent.problem, self._incumbent.best, answer.solution
        if answer.ending is Ending.CLAIMED:
            return Status.UNKNOWN
        if answer.ending is not Ending.SOLVED:
            return Status.UNBOUNDED if answer.ending is Ending.UNBOUNDED else None
        if best is None:
            return Status.INFEASIBLE
        agrees = found and abs(found.objective - best.objective) <= margin(problem, best.objective)
        return Status.OPTIMAL if agrees else None
