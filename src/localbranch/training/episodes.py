"""An episode is a real run of local branching. This plays one, and works out its rewards."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from localbranch.milp.clock import Clock
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.models.policy import Policy
from localbranch.search.loop import run
from localbranch.search.methods import Rules
from localbranch.search.rules import Context
from localbranch.search.rules.classic import FixedT
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step


def play(
    problem: Problem,
    start: Solution,
    settings: Settings,
    k_policy: Policy,
    t_policy: Policy | None,
    time_limit: float,
    seed: int,
) -> dict[str, Any]:
    """The steps, the trace, and the actions of the policy in training: that for t if there is one."""
    context = Context(settings, np.random.default_rng(seed))
    k_rule = ReinforcedK(context, k_policy)
    t_rule = ReinforcedT(context, t_policy) if t_policy else None
    result = run(
        problem, start, Rules(None, k_rule, t_rule or FixedT(context)), settings, Clock(time_limit), seed
    )
    return {
        "sign": problem.sense.sign,
        "steps": [asdict(step) for step in result.steps],
        "actions": [int(action) for action in (t_rule or k_rule).actions][: len(result.steps) - 1],
        "trace": result.trace,
    }


def steps_of(episode: dict[str, Any]) -> list[Step]:
    return [Step(**step | {"outcome": Outcome(step["outcome"])}) for step in episode["steps"]]


def rewards(
    steps: Sequence[Step], time_limit: float, beta_gain: float = 1.0, beta_penalty: float = 0.0
) -> Vector:
    """The reward of each step but the first, which no action led to: beta_gain r_k - beta_penalty r_p."""
    scale = abs(steps[0].best) or 1.0 if steps else 1.0  # the objective when the policy takes over
    return np.array(
        [
            beta_gain * step.gain / scale * max(0.0, time_limit - step.elapsed)
            - beta_penalty * (step.outcome is Outcome.NOT_IMPROVED)
            for step in steps[1:]
        ]
    )
