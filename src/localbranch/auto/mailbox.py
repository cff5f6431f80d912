"""The latest of a series of vectors, in memory that child processes share."""

import mmap
from collections.abc import Callable

import numpy as np

from localbranch.milp.problem import Vector


class Mailbox:
    def __init__(self, size: int) -> None:
        # A count of writes, which is odd during one, and then the values. A lock would not do: a child
        # can be paused while it holds it.
        self._shared = np.frombuffer(mmap.mmap(-1, 8 * (1 + size)), dtype=np.float64)

    def put(self, values: Vector) -> None:
        """From one thread at a time."""
        self._shared[0] += 1
        self._shared[1:] = values
        self._shared[0] += 1

    def reader(self) -> Callable[[], Vector | None]:
        """It gives the latest vector, each time that this is new."""
        seen = 0.0

        def newest() -> Vector | None:
            nonlocal seen
            if (count := self._shared[0]) == seen or count % 2:
                return None
            values = self._shared[1:].copy()
            if self._shared[0] != count:
                return None
            seen = count
            return values

        return newest
