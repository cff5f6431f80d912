"""A subsolver that works on the whole model for as long as it likes, and is paused between its turns."""

from abc import abstractmethod
from contextlib import suppress

from localbranch.auto.pool import Finding, Pool
from localbranch.auto.processes.job import Job
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.errors import SolverError
from localbranch.milp.problem import Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.shifting import shifted

SHIFT_SECONDS = 0.5


class Helper(Subsolver[None]):
    """With `shift`, each of its solutions that is a new best is improved one variable at a time."""

    def __init__(self, name: str, pool: Pool, shift: bool) -> None:
        super().__init__(name, pool)
        self._shift, self._dismissed = shift, False
        self._job: Job | None = None
        self._turn: Turn | None = None

    @abstractmethod
    def work(self, clock: Clock) -> None:
        """All of it. It must tick the clock often, and end soon once that has no time left."""

    @property
    def finished(self) -> bool:
        return self._dismissed or bool(self._job and self._job.finished)

    def task(self, turn: Turn) -> None:
        self._turn, self._job = turn, self._job or Job(self.pool.problem, self._work, turn.clock)
        self._job.take_turn(turn.clock, turn.seconds)

    def update(self, result: None) -> None:
        pass

    def report(self, finding: Finding, clock: Clock) -> None:
        assert self._turn
        problem, best = self.pool.problem, self.pool.best
        self._turn.report(finding)
        if not (self._shift and isinstance(finding, Solution) and clock.remaining):
            return
        is_best = best is None or problem.improves(finding.objective, best.objective)
        if is_best and (better := shifted(problem, finding, clock, SHIFT_SECONDS)):
            self._turn.report(better)

    def dismiss(self) -> None:
        """Between its turns. What it had found but not yet reported still counts, unless runs must repeat."""
        self._dismissed = True
        if self._job:
            self._job.stop()

    def join(self) -> None:
        if self._job:
            self._job.join()

    def _work(self, clock: Clock) -> None:
        with suppress(SolverError, MemoryError):  # a solver's failure or crash ends only this helper
            self.work(clock)
