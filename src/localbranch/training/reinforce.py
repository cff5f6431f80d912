"""REINFORCE for a linear policy. It knows nothing of local branching."""

from collections.abc import Sequence

import numpy as np
import torch

from localbranch.networks.policy import Policy
from localbranch.training.advantages import Advantages, Trajectory


class Reinforce:
    def __init__(self, learning_rate: float, advantages: Advantages) -> None:
        self._advantages = advantages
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
        advantages = self._advantages(trajectories)
        states = torch.tensor(np.concatenate([each.states for each in trajectories]))
        actions = torch.tensor(np.concatenate([each.actions for each in trajectories]))
        logits = torch.nn.functional.linear(states, self._parameters["weight"], self._parameters["bias"])
        log_probabilities = torch.distributions.Categorical(logits=logits).log_prob(actions)
        loss = -(log_probabilities * torch.tensor(advantages)).sum() / len(trajectories)
        self._optimizer.zero_grad()
        loss.backward()
        self._optimizer.step()
