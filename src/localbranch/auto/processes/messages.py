"""What a run and a worker process say to each other, over the worker's standard input and output.

Besides these, a run sends hints, and a worker sends whatever its task finds. A worker imports only
what its tasks need.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Any

from localbranch.solvers.clock import Clock

Send = Callable[[Any], object]
Hints = Callable[[], Any]
Task = Callable[[Any, Clock, Hints, Send], Any]  # a function of this package, or a `partial` of one


@dataclass(frozen=True)
class Call:
    task: Task
    model: Any
    hint: Any
    wall_seconds: float
    work: float | None  # its limit, in a repeatable run


@dataclass(frozen=True)
class Tick:
    """In a repeatable run. The worker then waits for an `Order`."""

    work: float


@dataclass(frozen=True)
class Done:
    result: Any = None
    error: Exception | None = None


class Order(Enum):
    GO = auto()
    STOP = auto()


def write(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def read(pipe: IO[bytes]) -> Iterator[Any]:
    """Until the other side ends, which may be in the middle of a message."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
