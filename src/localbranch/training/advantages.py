"""How much better than usual an action turned out. REINFORCE is only as good as this estimate."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from localbranch.milp.problem import Vector


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One row per action."""

    states: Vector  # what the policy saw
    actions: np.ndarray
    rewards: Vector  # of the step that the action led to
    seconds: Vector  # that this step took
    situations: Vector  # all that was known before the action, for a critic


class Advantages(Protocol):
    def __call__(self, trajectories: Sequence[Trajectory]) -> Vector:
        """One number per action, in order."""


def discounted_returns(rewards: Vector, discounts: Vector) -> Vector:
    """`discounts[i]` is what passing step i does to all later rewards."""
    returns = np.array(rewards, dtype=np.float64)
    for index in reversed(range(len(returns) - 1)):
        returns[index] += discounts[index] * returns[index + 1]
    return returns


def _standardised(values: Vector) -> Vector:
    """Zero where there is nothing to compare, as in an episode of one step."""
    spread = values.std()
    return (values - values.mean()) / spread if spread > 1e-12 else np.zeros_like(values)


@dataclass(frozen=True)
class StandardisedReturns:
    """The authors' estimate: returns discounted per iteration, and standardised within each episode."""

    gamma: float

    def __call__(self, trajectories: Sequence[Trajectory]) -> Vector:
        returns = (
            discounted_returns(each.rewards, np.full(len(each.rewards), self.gamma)) for each in trajectories
        )
        return np.concatenate([_standardised(each) for each in returns])


class Critic:
    """Returns, less what a linear model of recent episodes expected in the same situation.

    Most of a return is settled by how far the search has come, whatever the action, so returns standardised
    within an episode mostly say "early" or "late". A critic takes that part out. Returns are discounted per
    second, which charges an action for the time it takes, and are compared on a logarithmic scale, so that
    the small gains late in a run teach as much as the large early ones.
    """

    _EPISODES_REMEMBERED = 16  # older ones come from too different a policy
    _NEGLIGIBLE_GAIN = 1e-3  # of the objective; where the logarithmic scale turns linear
    _RIDGE = 0.1

    def __init__(self, horizon: float, time_limit: float) -> None:
        self._horizon = horizon
        self._negligible = self._NEGLIGIBLE_GAIN * time_limit
        self._memory: deque[tuple[Vector, Vector]] = deque(maxlen=self._EPISODES_REMEMBERED)

    def __call__(self, trajectories: Sequence[Trajectory]) -> Vector:
        batch = []
        for each in trajectories:
            returns = discounted_returns(each.rewards, np.exp(-each.seconds / self._horizon))
            batch.append((each.situations, np.arcsinh(returns / self._negligible)))
        inputs, targets = map(np.concatenate, zip(*self._memory, *batch, strict=True))
        self._memory.extend(batch)
        weights = np.linalg.solve(
            inputs.T @ inputs + self._RIDGE * np.eye(inputs.shape[1]), inputs.T @ targets
        )
        return np.concatenate([returns - situations @ weights for situations, returns in batch])
