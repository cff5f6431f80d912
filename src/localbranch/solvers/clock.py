"""The clock of one run, which another thread can stop."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Clock:
    """It shows wall time or, given a `factor`, this process's CPU time multiplied by that."""

    def __init__(self, limit: float, factor: float | None = None) -> None:
        self.limit, self.factor = limit, factor
        self.solver_seconds = 0.0  # the part of `elapsed` spent inside SCIP or HiGHS
        self._started = self._now()
        self._stopped = False
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return self._now() - self._started

    def _now(self) -> float:
        return time.perf_counter() if self.factor is None else self.factor * time.process_time()

    @property
    def remaining(self) -> float:
        return 0.0 if self._stopped else max(0.0, self.limit - self.elapsed)

    def stop(self) -> None:
        """Leave no time, and interrupt the solves that are under way."""
        self._stopped = True
        with self._lock:
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def part(self) -> Iterator["Clock"]:
        """A clock that shows the same time. It stops with this one, but can also be stopped alone."""
        inner = Clock(self.limit, self.factor)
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
