"""Rules that sample a policy's action on k or on t. Without weights, the policy is an untrained one."""

from math import ceil
from typing import Protocol

import numpy as np

from localbranch.milp.problem import Vector
from localbranch.networks.policy import Action, Policy
from localbranch.networks.weights import load_weights
from localbranch.search.rules import Context
from localbranch.search.step import Step


class Actor(Protocol):
    def sample(self, state: Vector, rng: np.random.Generator) -> int:
        """The `Action` to take, given a step's `state`."""


class _Reinforced:
    def __init__(self, context: Context, policy: Actor | None = None) -> None:
        if policy is None:
            policy = Policy(**load_weights(context.weights, "policy")[0]) if context.weights else Policy()
        self.policy = policy
        self.settings = context.settings
        self.rng = context.rng
        self.actions: list[Action] = []
        self.answers: dict[int, Action] = {}  # by iteration; the loop does not ask after each

    def act(self, step: Step) -> Action:
        action = self.answers[step.iteration] = Action(self.policy.sample(step.state, self.rng))
        self.actions.append(action)
        return action


class ReinforcedK(_Reinforced):
    def next_k(self, step: Step) -> int:
        settings = self.settings
        k = {
            Action.GROW: ceil(step.k * (1 + settings.k_step)),
            Action.KEEP: step.k,
            Action.SHRINK: ceil(step.k * (1 - settings.k_step)),
            Action.RESET: settings.default_k,
        }[self.act(step)]
        return max(k, settings.min_k)


class ReinforcedT(_Reinforced):
    def next_t(self, step: Step) -> float:
        settings = self.settings
        t = {
            Action.GROW: step.t * settings.t_step,
            Action.KEEP: step.t,
            Action.SHRINK: step.t / settings.t_step,
            Action.RESET: settings.node_time_limit,
        }[self.act(step)]
        return min(max(t, settings.min_t), settings.max_t)
