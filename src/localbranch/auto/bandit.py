"""The online choice among workers, and among sub-solvers, by gain per second."""

import math
from collections.abc import Sequence

import numpy as np

from localbranch.auto import shares


class Bandit:
    """Picks the arm with the highest (recent rewards + priority) / recent seconds.

    So an arm keeps the core for as long as it gains fastest, and no arm starves. A usual gain earns 1.
    Its record over the whole run scales its priority, unless it is `steady` and keeps its share.
    """

    def __init__(self, arms: int, by_gain: bool = True, steady: Sequence[bool] | bool = False) -> None:
        self._by_gain, self._steady = by_gain, steady
        self._rewards, self._seconds = np.zeros(arms), np.full(arms, shares.HANDICAP)
        self._all_rewards, self._all_seconds = np.zeros(arms), np.zeros(arms)
        self._usual_gain = 0.0

    def choose(self, priorities: Sequence[float]) -> int:
        expected = self._all_seconds * self._all_rewards.sum() / max(self._all_seconds.sum(), 1e-9)
        record = np.clip((self._all_rewards + 2) / (expected + 2), *shares.RECORD)
        thinning = 1 + self._rewards.sum() / max(sum(priorities), 1e-9)
        scores = (self._rewards + np.where(self._steady, thinning, record) * priorities) / np.maximum(
            self._seconds, 1e-9
        )
        return int(np.argmax(np.where(np.array(priorities) > 0, scores, -1)))

    def learn(self, arm: int, gain: float, seconds: float, elapsed: float, least_usual: float = 0.0) -> None:
        """A gain far below `least_usual` earns little, however small the recent ones were."""
        fading = math.exp(-seconds / max(shares.SHORTEST_MEMORY, shares.MEMORY * elapsed))
        self._rewards *= fading
        self._seconds *= fading
        self._seconds[arm] += seconds
        self._all_seconds[arm] += seconds
        if gain and self._by_gain:
            # Gains shrink by orders of magnitude in a run, so each is judged against the recent ones.
            usual = self._usual_gain or gain
            self._rewards[arm] += (reward := 2 * gain / (gain + max(usual, least_usual)))
            self._all_rewards[arm] += reward
            self._usual_gain = usual**0.7 * gain**0.3
