"""A linear policy over the seven numbers that describe how a sub-MILP ended."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from localbranch.milp.problem import Vector

N_STATE_FEATURES = 7


class Action(IntEnum):
    GROW = 0
    KEEP = 1
    SHRINK = 2
    RESET = 3


@dataclass(frozen=True, eq=False)
class Policy:
    """Untrained, it picks each action equally often."""

    weight: Vector = field(default_factory=lambda: np.zeros((len(Action), N_STATE_FEATURES)))
    bias: Vector = field(default_factory=lambda: np.zeros(len(Action)))

    def probabilities(self, state: Vector) -> Vector:
        logits = self.weight @ state + self.bias
        odds = np.exp(logits - logits.max())
        return odds / odds.sum()

    def sample(self, state: Vector, rng: np.random.Generator) -> Action:
        return Action(rng.choice(len(Action), p=self.probabilities(state)))
