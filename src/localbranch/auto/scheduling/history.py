"""How a number has changed with the seconds that were spent on it."""

from bisect import bisect_right


class History:
    def __init__(self, first: float) -> None:
        self._seconds, self._values = [0.0], [first]

    def add(self, seconds: float, value: float) -> None:
        self._seconds.append(seconds)
        self._values.append(value)

    @property
    def seconds(self) -> float:
        return self._seconds[-1]

    @property
    def latest(self) -> float:
        return self._values[-1]

    @property
    def halfway(self) -> float:
        """What it was after half of those seconds."""
        return self._values[bisect_right(self._seconds, self.seconds / 2) - 1]
