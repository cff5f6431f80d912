"""The online choice among neighbourhoods, and among sub-solvers, by gain per second."""

import math
from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from localbranch.search.step import Neighbourhood, Step

_MEMORY = 0.3  # the share of the run so far over which a record's weight falls to 1/e
_SHORTEST_MEMORY = 1.0  # seconds
_HANDICAP = 0.05  # seconds that each arm is taken to have had at the outset


class Arm(Protocol):
    def priority(self) -> float:
        """Its share of the time while nothing gains. At 0 it cannot run."""


class NeighbourhoodArm(Arm, Neighbourhood, Protocol): ...


AnArm = TypeVar("AnArm", bound=Arm)


class Bandit(Generic[AnArm]):
    """Picks the arm with the highest (recent rewards + priority) / recent seconds.

    So an arm keeps the core for as long as it gains fastest, and no arm starves. A usual gain earns 1.
    """

    def __init__(self, arms: Sequence[AnArm], by_gain: bool = True) -> None:
        self._arms, self._by_gain = arms, by_gain
        self._rewards, self._seconds = np.zeros(len(arms)), np.full(len(arms), _HANDICAP)
        self._usual_gain = 0.0
        self._last = 0

    def choose(self) -> AnArm:
        priorities = np.array([arm.priority() for arm in self._arms])
        scores = (self._rewards + priorities) / np.maximum(self._seconds, 1e-9)
        self._last = int(np.argmax(np.where(priorities > 0, scores, -1)))
        return self._arms[self._last]

    def learn(self, gain: float, seconds: float, elapsed: float) -> None:
        """From the turn of the arm that was chosen last."""
        fading = math.exp(-seconds / max(_SHORTEST_MEMORY, _MEMORY * elapsed))
        self._rewards *= fading
        self._seconds *= fading
        self._seconds[self._last] += seconds
        if gain and self._by_gain:
            # Gains shrink by orders of magnitude in a run, so each is judged against the recent ones.
            usual = self._usual_gain or gain
            self._rewards[self._last] += 2 * gain / (gain + usual)
            self._usual_gain = usual**0.7 * gain**0.3


class NeighbourhoodBandit(Bandit[NeighbourhoodArm]):
    def next_neighbourhood(self, step: Step | None) -> Neighbourhood:
        if step:
            self.learn(step.gain, step.seconds, step.elapsed)
        return self.choose()
