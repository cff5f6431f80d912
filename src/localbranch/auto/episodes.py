"""A run of `auto` as an episode, so that the paper's policies can be trained to size its sub-MILPs."""

from dataclasses import asdict
from typing import Any

import numpy as np

from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.milp.problem import Problem, Solution
from localbranch.networks.policy import Policy
from localbranch.search.rules import Context
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.step import Step
from localbranch.solvers.clock import Clock


def play_auto(
    problem: Problem,
    settings: AutoSettings,
    k_policy: Policy,
    t_policy: Policy | None,
    time_limit: float,
    seed: int,
) -> dict[str, Any]:
    """As `training.episodes.play`, from no start. Its steps are the turns of its neighbourhoods."""
    context = Context(settings.search, np.random.default_rng(seed))
    k_rule = ReinforcedK(context, k_policy)
    t_rule = ReinforcedT(context, t_policy) if t_policy else None
    clock, steps, trace = Clock(time_limit), list[Step](), list[tuple[float, float]]()

    def note(solution: Solution) -> None:
        trace.append((clock.elapsed, solution.objective))

    run_auto(problem, None, clock, settings, note, steps.append, seed, k=k_rule, t=t_rule)
    if not trace:
        return {"error": "no solution was found"}
    return {
        "sign": problem.sense.sign,
        "steps": [asdict(step) for step in steps],
        "actions": [int(action) for action in (t_rule or k_rule).actions],
        "trace": trace,
    }
