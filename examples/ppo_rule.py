"""The policy from train_ppo.py as a rule for k. It needs neither torch nor the library that trained it."""

from pathlib import Path

import numpy as np
from scipy.special import softmax

from localbranch.search.rules import Context
from localbranch.search.rules.reinforced import ReinforcedK


class Ppo:
    def __init__(self, weights: Path, greedy: bool) -> None:
        self.arrays, self.greedy = dict(np.load(weights)), greedy

    def sample(self, state: np.ndarray, rng: np.random.Generator) -> int:
        for layer in ("mlp_extractor.policy_net.0", "mlp_extractor.policy_net.2", "action_net"):
            logits = self.arrays[f"{layer}.weight"] @ state + self.arrays[f"{layer}.bias"]
            state = np.tanh(logits)
        return int(logits.argmax() if self.greedy else rng.choice(len(logits), p=softmax(logits)))


def rule(context: Context, weights: Path, greedy: bool = False) -> ReinforcedK:
    """`ReinforcedK` carries out an action as the environment does."""
    return ReinforcedK(context, Ppo(weights, greedy))
