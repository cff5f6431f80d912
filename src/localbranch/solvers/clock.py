"""The clock of one run, which another thread can stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext


class Meter:
    """Work in place of time, so that a run can be repeated. A unit is meant to take about a second.

    Whatever computes adds its work as it goes, by an estimate from sizes and counts alone.
    """

    repeatable = True

    def __init__(self, wall_seconds: float = math.inf, work: float = 0.0) -> None:
        self.work, self._ends_at = work, time.perf_counter() + wall_seconds
        self.paused: Callable[[], AbstractContextManager[object]] = nullcontext  # entered while `add` waits

    @property
    def wall_seconds(self) -> float:
        """Until the run's time limit, which holds whatever work is left."""
        return max(0.0, self._ends_at - time.perf_counter())

    def now(self) -> float:
        return self.work

    def add(self, work: float) -> None:
        self.work += work


class Clock:
    """It shows wall time, this process's CPU time multiplied by a `factor`, or what a `meter` shows."""

    def __init__(self, limit: float, factor: float | None = None, meter: Meter | None = None) -> None:
        self.limit, self.factor, self.meter = limit, factor, meter
        self.solver_seconds = 0.0  # the part of `elapsed` spent inside SCIP or HiGHS
        self._started = self._now()
        self._stopped = False
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return self._now() - self._started

    def _now(self) -> float:
        if self.meter:
            return self.meter.now()
        return time.perf_counter() if self.factor is None else self.factor * time.process_time()

    @property
    def remaining(self) -> float:
        if self._stopped or (self.meter and not self.meter.wall_seconds):
            return 0.0
        return max(0.0, self.limit - self.elapsed)

    @property
    def repeatable(self) -> bool:
        return bool(self.meter and self.meter.repeatable)

    def wall_limit(self, seconds: float = math.inf) -> float:
        """A solver's own limit in wall time, for a solve that may take `seconds` of this clock."""
        if not (seconds := min(seconds, self.remaining)):
            return 0.0
        return self.meter.wall_seconds if self.meter else seconds if self.factor is None else math.inf

    def tick(self, work: float) -> None:
        """Say that so much work was done, at a point where the work can be paused."""
        if self.meter:
            self.meter.add(work)

    def stop(self) -> None:
        """Leave no time, and interrupt the solves that are under way."""
        self._stopped = True
        with self._lock:
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def part(self, meter: Meter | None = None) -> Iterator["Clock"]:
        """A clock that shows the same time. It stops with this one, but can also be stopped alone.

        With a `meter` of its own, its work does not count on this one.
        """
        inner = Clock(self.limit, self.factor, meter or self.meter)
        inner._started = self._started
        with self.solving(inner.stop):
            inner._stopped |= self._stopped
            yield inner

    @contextmanager
    def solving(self, interrupt: Callable[[], object] = lambda: None) -> Iterator[None]:
        """Mark a call to a solver, which `interrupt` can end early."""
        with self._lock:
            self._interrupts.append(interrupt)
        began = self.elapsed
        try:
            yield
        finally:
            self.solver_seconds += self.elapsed - began
            with self._lock:
                self._interrupts.remove(interrupt)
