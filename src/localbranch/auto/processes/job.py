"""Long work in a thread that computes only during its turns. It pauses where it ticks its clock."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from time import perf_counter

from localbranch.milp.problem import Problem
from localbranch.solvers.clock import Clock, Meter
from localbranch.solvers.solver_threads import in_thread_for


class Job(Meter):
    """The clock that the work gets shows only its own turns, in the run's measure: work or wall time."""

    def __init__(self, problem: Problem, work: Callable[[Clock], object], run: Clock) -> None:
        super().__init__(run.wall_limit())
        self.repeatable = run.repeatable
        self.seconds = 0.0  # of its turns so far
        self._idle, self._until = perf_counter(), 0.0
        self._go, self._back = threading.Semaphore(0), threading.Semaphore(0)
        self._clock = Clock(math.inf, meter=self)
        self._done: Future[object] | None = None
        self._start = lambda: in_thread_for(problem, lambda: work(self._clock))

    @property
    def finished(self) -> bool:
        return bool(self._done and self._done.done())

    def now(self) -> float:
        return self.work if self.repeatable else perf_counter() - self._idle

    def add(self, work: float) -> None:
        self.work += work
        if self.now() >= self._until and self._clock.remaining:
            with self.paused():
                began = perf_counter()
                self._back.release()
                self._go.acquire()
                self._idle += perf_counter() - began

    def take_turn(self, clock: Clock, seconds: float) -> None:
        """It lasts until the first tick after `seconds`. An error in the work is raised here."""
        before, began = self.work, clock.elapsed
        self._until = self.work + seconds if self.repeatable else math.inf
        with clock.solving(self._clock.stop):
            if not clock.remaining:
                return
            if self._done:
                self._go.release()
            else:
                self._done = self._start()
                self._done.add_done_callback(lambda _: self._back.release())
            if not self._back.acquire(timeout=None if self.repeatable else seconds):
                self._until = -math.inf
                self._back.acquire()
        clock.tick(self.work - before)
        self.seconds += clock.elapsed - began
        if self.finished:
            self._done.result()

    def stop(self) -> None:
        """Between turns. The work winds up in the background."""
        self._clock.stop()
        self._go.release()

    def join(self) -> None:
        if self._done and not self._done.cancel():
            self._done.exception()
