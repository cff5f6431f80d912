"""The online choice among subsolvers, and among the solvers of a sub-MILP, by gain per second."""

import math
from collections.abc import Sequence

import numpy as np

from localbranch.auto.scheduling import shares


class Bandit:
    """Picks the arm with the highest (recent rewards + priority) / recent seconds.

    So an arm keeps the core for as long as it gains fastest, and no arm starves. A usual gain earns 1.
    """

    def __init__(self, arms: int, by_gain: bool = True) -> None:
        self._by_gain, self._usual_gain = by_gain, 0.0
        self._rewards, self._seconds = np.zeros(arms), np.zeros(arms)

    def choose(self, priorities: Sequence[float], pending: Sequence[float] | float = 0.0) -> int:
        """`pending` has the seconds of the turns that are under way, and half of the next one."""
        scores = (self._rewards + priorities) / (self._seconds + pending + shares.SHORTEST_TURN)
        return int(np.argmax(np.where(np.array(priorities) > 0, scores, -1)))

    def learn(self, arm: int, gain: float, seconds: float, elapsed: float, least_usual: float = 0.0) -> None:
        """A gain far below `least_usual` earns little, however small the recent ones were."""
        fading = math.exp(-seconds / max(1.0, shares.MEMORY * elapsed))
        self._rewards *= fading
        self._seconds *= fading
        self._seconds[arm] += seconds
        if gain and self._by_gain:
            # Gains shrink by orders of magnitude in a run, so each is judged against the recent ones.
            usual = self._usual_gain or gain
            self._rewards[arm] += 2 * gain / (gain + max(usual, least_usual))
            self._usual_gain = usual ** (1 - shares.MEMORY) * gain**shares.MEMORY
