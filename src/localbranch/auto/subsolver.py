"""What the schedule asks of anything that can be given a task."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from localbranch.auto.pool import Finding, Pool, Tally
from localbranch.solvers.clock import Clock

Result = TypeVar("Result")


@dataclass(frozen=True)
class Turn:
    clock: Clock
    seconds: float  # for a task that has no length of its own; in a repeatable run they are units of work
    seed: tuple[int, int]
    report: Callable[[Finding], None]  # to the pool: at once, or in a repeatable run after the batch
    apart: bool = False  # other threads are busy too, so a solver had better run in a process

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


class Subsolver(ABC, Generic[Result]):
    """Tasks run side by side, so one changes nothing that another reads. Updates come one at a time."""

    exclusive = True  # it has only one task at a time
    opens = True  # it may run in the first moments of a run
    length = 0.0  # that its next task needs, if it cannot be paused

    def __init__(self, name: str, pool: Pool) -> None:
        self.tally, self.pool = Tally(name), pool

    @abstractmethod
    def priority(self) -> float:
        """Its share of the time while nothing gains. At 0 it is not ready."""

    @abstractmethod
    def task(self, turn: Turn) -> Result: ...

    @abstractmethod
    def update(self, result: Result) -> None: ...
