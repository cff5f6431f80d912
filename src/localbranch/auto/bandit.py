"""The online choice among workers, and among sub-solvers, by gain per second."""

import math
from collections.abc import Sequence

import numpy as np

from localbranch.auto import shares


class Bandit:
    """Picks the arm with the highest (recent rewards + priority) / recent seconds.

    So an arm keeps the core for as long as it gains fastest, and no arm starves. A usual gain earns 1.
    """

    def __init__(self, arms: int, by_gain: bool = True) -> None:
        self._by_gain = by_gain
        self._rewards, self._seconds = np.zeros(arms), np.full(arms, shares.HANDICAP)
        self._usual_gain = 0.0

    def choose(self, priorities: Sequence[float]) -> int:
        scores = (self._rewards + priorities) / np.maximum(self._seconds, 1e-9)
        return int(np.argmax(np.where(np.array(priorities) > 0, scores, -1)))

    def learn(self, arm: int, gain: float, seconds: float, elapsed: float) -> None:
        fading = math.exp(-seconds / max(shares.SHORTEST_MEMORY, shares.MEMORY * elapsed))
        self._rewards *= fading
        self._seconds *= fading
        self._seconds[arm] += seconds
        if gain and self._by_gain:
            # Gains shrink by orders of magnitude in a run, so each is judged against the recent ones.
            usual = self._usual_gain or gain
            self._rewards[arm] += 2 * gain / (gain + usual)
            self._usual_gain = usual**0.7 * gain**0.3
