"""The policies' reward."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.milp.problem import Vector
from localbranch.search.step import Outcome, Step


@dataclass(frozen=True)
class Reward:
    """beta_gain r_k - beta_penalty r_p, where r_k is the relative gain times the seconds left."""

    time_limit: float
    gain_relative_to: str = "incumbent"  # or the objective at the policy's "takeover"
    beta_gain: float = 1.0
    beta_penalty: float = 0.0

    def __call__(self, steps: Sequence[Step]) -> Vector:
        """The reward of each step but the first, which no action led to."""
        rewards = []
        for step in steps[1:]:
            takeover = self.gain_relative_to == "takeover"
            gain = step.gain / (abs(steps[0].best) or 1.0) if takeover else step.relative_gain
            r_k, r_p = gain * max(0.0, self.time_limit - step.elapsed), step.outcome is Outcome.NOT_IMPROVED
            rewards.append(self.beta_gain * r_k - self.beta_penalty * r_p)
        return np.array(rewards)
