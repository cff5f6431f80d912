"""REINFORCE for a linear policy. It knows nothing of local branching."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from localbranch.milp.problem import Vector
from localbranch.models.policy import Policy


@dataclass(frozen=True, eq=False)
class Trajectory:
    states: Vector  # (steps, features)
    actions: np.ndarray
    rewards: Vector  # each earned by the action beside it


def discounted_returns(rewards: Vector, gamma: float) -> Vector:
    returns = np.array(rewards, dtype=np.float64)
    for index in reversed(range(len(returns) - 1)):
        returns[index] += gamma * returns[index + 1]
    return returns


def standardised(returns: Vector) -> Vector:
    """Zero where there is nothing to compare, as in an episode of one step."""
    spread = returns.std()
    return (returns - returns.mean()) / spread if spread > 1e-12 else np.zeros_like(returns)


class Reinforce:
    def __init__(self, learning_rate: float, gamma: float) -> None:
        self.gamma = gamma
        self._parameters = {
            name: torch.tensor(array, requires_grad=True) for name, array in vars(Policy()).items()
        }
        self._optimizer = torch.optim.Adam(self._parameters.values(), lr=learning_rate)

    @property
    def policy(self) -> Policy:
        return Policy(**{name: tensor.detach().numpy().copy() for name, tensor in self._parameters.items()})

    def update(self, trajectories: Sequence[Trajectory]) -> None:
        """One gradient step, on trajectories sampled from the current `policy`."""
        trajectories = [each for each in trajectories if len(each.actions)]
        if not trajectories:
            return
        advantages = np.concatenate(
            [standardised(discounted_returns(each.rewards, self.gamma)) for each in trajectories]
        )
        states = torch.tensor(np.concatenate([each.states for each in trajectories]))
        actions = torch.tensor(np.concatenate([each.actions for each in trajectories]))
        logits = torch.nn.functional.linear(states, self._parameters["weight"], self._parameters["bias"])
        log_probabilities = torch.distributions.Categorical(logits=logits).log_prob(actions)
        loss = -(log_probabilities * torch.tensor(advantages)).sum() / len(trajectories)
        self._optimizer.zero_grad()
        loss.backward()
        self._optimizer.step()
