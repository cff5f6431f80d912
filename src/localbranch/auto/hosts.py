"""Where a task on the whole model runs: in a child process if that can be paused, or else in this one."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from localbranch.auto import shares
from localbranch.errors import SolverError
from localbranch.solvers.child_process import ChildProcess, can_pause_children
from localbranch.solvers.clock import Clock

Receive = Callable[[Any], None]
Steps = Iterator[None]
Work = Callable[[Clock, Receive], Steps | None]  # it does all at once, or gives its steps, which are short


class Host(Protocol):
    @property
    def finished(self) -> bool: ...

    def is_due(self, elapsed: float) -> bool:
        """Whether its next turn is short enough to keep the neighbourhoods waiting for it."""

    def run(self, clock: Clock, seconds: float, receive: Receive) -> None:
        """A solver's failure or crash only ends this task. Any other error is raised."""

    def close(self) -> None: ...


class Lazy:
    """It forks at its first turn, if that ever comes."""

    def __init__(self, work: Work, in_steps: bool, may_fork: bool) -> None:
        self._work, self._in_process, self._may_fork = work, Stepped if in_steps else Restarted, may_fork
        self._host: Host | None = None

    @property
    def finished(self) -> bool:
        return bool(self._host and self._host.finished)

    def prepare(self) -> Host:
        if not self._host and self._may_fork and can_pause_children():
            with suppress(OSError):  # such as a limit on processes or memory
                self._host = Paused(self._work)
        self._host = self._host or self._in_process(self._work)
        return self._host

    def is_due(self, elapsed: float) -> bool:
        return not self._host or self._host.is_due(elapsed)

    def run(self, clock: Clock, seconds: float, receive: Receive) -> None:
        self.prepare().run(clock, seconds, receive)

    def close(self) -> None:
        if self._host:
            self._host.close()


class Paused(ChildProcess):
    """It loses nothing between its turns."""

    def __init__(self, work: Work) -> None:
        super().__init__(lambda send: deque(work(Clock(np.inf), send) or (), maxlen=0))

    def is_due(self, elapsed: float) -> bool:
        return True

    def run(self, clock: Clock, seconds: float, receive: Receive) -> None:
        for message in self.resume(clock, seconds):
            if not isinstance(message, Exception):
                receive(message)
            elif not isinstance(message, SolverError | MemoryError):
                raise message
            if self.finished:
                break


class Stepped:
    """It loses nothing either, but a turn can end only between two steps."""

    def __init__(self, work: Work) -> None:
        self.finished = False
        self._work = work
        self._receive: Receive = lambda _: None
        self._steps: Steps | None = None

    def is_due(self, elapsed: float) -> bool:
        return True

    def run(self, clock: Clock, seconds: float, receive: Receive) -> None:
        deadline, self._receive = clock.elapsed + seconds, receive
        self._steps = self._steps or self._work(clock, lambda message: self._receive(message)) or iter(())
        with suppress(SolverError, MemoryError):
            for _ in self._steps:
                if clock.elapsed >= deadline or not clock.remaining:
                    return
        self.close()

    def close(self) -> None:
        self.finished, self._steps = True, None


class Restarted:
    """Each turn is a new attempt with more time, until one ends by itself."""

    def __init__(self, work: Work) -> None:
        self.finished = False
        self._work, self._seconds = work, shares.FIRST_ATTEMPT
        self._clock = Clock(0)

    def is_due(self, elapsed: float) -> bool:
        return self._seconds <= max(shares.FIRST_ATTEMPT, shares.ATTEMPT_SHARE * elapsed)

    def run(self, clock: Clock, seconds: float, receive: Receive) -> None:
        with clock.part() as self._clock:
            self._clock.limit = min(clock.limit, clock.elapsed + self._seconds)
            try:
                self._work(self._clock, receive)
            except (SolverError, MemoryError):
                self.close()
            self.finished |= (
                self._clock.remaining > 0.1 * self._seconds
            )  # a solver may give up a little early
        self._seconds *= shares.ATTEMPT_GROWTH

    def close(self) -> None:
        self.finished = True
        self._clock.stop()
