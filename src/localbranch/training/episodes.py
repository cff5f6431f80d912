"""An episode is a real run of local branching. This plays one in the environment, for REINFORCE."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.networks.policy import Policy
from localbranch.search.rules.reinforced import ReinforcedK
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step
from localbranch.training.advantages import Trajectory
from localbranch.training.environment import LocalBranchingEnv
from localbranch.training.reward import Reward


def play(
    problem: Problem,
    start: Solution,
    settings: Settings,
    k_policy: Policy,
    t_policy: Policy | None,
    time_limit: float,
    seed: int,
    factor: float | None = None,
) -> dict[str, Any]:
    """The steps, the trace, and the actions of the policy in training: that for t if there is one."""
    control, policy, frozen = (
        "t" if t_policy else "k",
        t_policy or k_policy,
        partial(ReinforcedK, policy=k_policy),
    )
    with LocalBranchingEnv(
        [(problem, start)], time_limit, control, settings=settings, k_rule=frozen, clock_factor=factor
    ) as env:
        (state, _), actions, ended = env.reset(seed=seed), [], False
        while not ended:
            actions.append(int(policy.sample(state, env.np_random)))
            state, _, ended, _, _ = env.step(actions[-1])
    steps = [asdict(step) for step in env.steps]
    return {
        "sign": problem.sense.sign,
        "steps": steps,
        "actions": actions[: len(steps) - 1],
        "trace": env.trace,
    }


def trajectory(episode: dict[str, Any], reward: Reward) -> Trajectory:
    """An action sizes the next step of the same neighbourhood, so the steps are taken by neighbourhood."""
    steps = [Step.of(step) for step in episode["steps"]]
    acted: list[int] = []
    rewards: list[float] = []
    seconds: list[float] = []
    for name in dict.fromkeys(step.neighbourhood for step in steps):
        own = [index for index, step in enumerate(steps) if step.neighbourhood == name]
        if len(own) > 1:
            acted += own[:-1]
            rewards += list(reward([steps[index] for index in own]))
            seconds += [*(steps[index].seconds for index in own[1:-1]), np.inf]  # no later reward counts
    return Trajectory(
        states=np.array([steps[index].state for index in acted]),
        actions=np.array([episode["actions"][index] for index in acted]),
        rewards=np.array(rewards),
        seconds=np.array(seconds),
        situations=np.array(
            [_situation(steps[index], steps[0].best_before, reward.time_limit) for index in acted]
        ),
    )


def _situation(step: Step, start: float, time_limit: float) -> Vector:
    """Features for the critic, with a block for each outcome. None depends on what came later."""
    progress = np.log1p(abs(step.best - start) / max(min(abs(step.best), abs(start)), 1.0))
    used = step.elapsed / time_limit
    sizes = np.log(
        [step.k, step.t, step.seconds / step.t + 1e-3, step.relative_gain + 1e-3, max(1 - used, 0) + 0.02]
    )
    return np.outer(
        [step.outcome is outcome for outcome in Outcome], [1, used, progress, progress**2, *sizes]
    ).ravel()
