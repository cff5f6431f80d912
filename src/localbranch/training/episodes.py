"""An episode is a real run of local branching. This plays one, and works out its rewards."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.networks.policy import Policy
from localbranch.search.loop import run
from localbranch.search.methods import Rules
from localbranch.search.rules import Context
from localbranch.search.rules.classic import FixedT
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step
from localbranch.solvers.clock import Clock
from localbranch.training.advantages import Trajectory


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
    context = Context(settings, np.random.default_rng(seed))
    k_rule = ReinforcedK(context, k_policy)
    t_rule = ReinforcedT(context, t_policy) if t_policy else None
    rules = Rules(None, k_rule, t_rule or FixedT(context))
    result = run(problem, start, rules, settings, Clock(time_limit, factor), seed)
    return {
        "sign": problem.sense.sign,
        "steps": [asdict(step) for step in result.steps],
        "actions": [int(action) for action in (t_rule or k_rule).actions][: len(result.steps) - 1],
        "trace": result.trace,
    }


@dataclass(frozen=True)
class Reward:
    """beta_gain r_k - beta_penalty r_p, where r_k is the relative gain times the seconds left."""

    time_limit: float
    gain_relative_to: str = "takeover"  # the objective when the policy takes over, or the "incumbent"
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


def trajectory(episode: dict[str, Any], reward: Reward) -> Trajectory:
    """An action sizes the next step of the same neighbourhood, so the steps are taken by neighbourhood."""
    steps = [Step(**step | {"outcome": Outcome(step["outcome"])}) for step in episode["steps"]]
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
