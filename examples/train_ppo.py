"""Train a policy for k with Stable-Baselines3's PPO: python train_ppo.py [STEPS]

It needs the extra `examples`. ppo.yaml then evaluates ppo.npz as a method.
"""

import sys

import numpy as np
from stable_baselines3 import PPO

from localbranch.experiment.instances.families import generate
from localbranch.search.distance import Distance
from localbranch.search.settings import Settings
from localbranch.training.environment import LocalBranchingEnv


def train(steps: int = 512, rollout: int = 64) -> PPO:
    covers = [
        generate("sc", seed, {"n_rows": 400, "n_cols": 200}) for seed in range(4)
    ]  # of the training split
    settings = Settings(distance=Distance.ASYMMETRIC, node_time_limit=0.1)
    with LocalBranchingEnv(covers, time_limit=0.3, settings=settings) as env:
        agent = PPO("MlpPolicy", env, n_steps=rollout, batch_size=rollout, seed=0, device="cpu").learn(steps)
    # agent.save() would pickle.
    np.savez("ppo.npz", **{name: tensor.numpy() for name, tensor in agent.policy.state_dict().items()})
    return agent


if __name__ == "__main__":
    train(*map(int, sys.argv[1:]))
