"""Training a policy in real episodes.

Only finished episodes are saved. A resumed job replays its updates from them, which gives the same weights.
"""

from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from localbranch.auto.episodes import play_auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.experiment.report.metrics import primal_integral, shifted_geometric_mean
from localbranch.experiment.stages.instances import open_instance
from localbranch.experiment.stages.running.isolation import run_tasks
from localbranch.experiment.stages.running.parquet import Record
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.running.speed import measure_speed, trained_at
from localbranch.experiment.stages.starts import Case, cases
from localbranch.networks.policy import Policy
from localbranch.networks.weights import load_weights, save_weights
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome
from localbranch.training import episodes
from localbranch.training.advantages import Advantages, Critic, StandardisedReturns
from localbranch.training.reinforce import Reinforce
from localbranch.training.reward import Reward


def fit_policy(request: Request) -> None:
    settings = request.settings["training"]
    training, validation = _split(request)
    frozen = [Policy(**load_weights(path, "policy")[0]) for path in request.inputs["frozen"]]
    reward = Reward(**{f.name: settings[f.name] for f in fields(Reward) if f.name in settings})
    advantages: Advantages = StandardisedReturns(settings["gamma"])
    if settings["advantages"] == "critic":
        advantages = Critic(settings["horizon"] * settings["time_limit"], settings["time_limit"])
    trainer = Reinforce(settings["learning_rate"], advantages)
    rng = np.random.default_rng(settings["seed"])
    queue: list[Case] = []
    checkpoints: dict[int, tuple[Policy, list[Record]]] = {}
    curve: list[Record] = []
    timings: list[Record] = [{"clock": request.clock}]

    with request.progress() as progress:

        def play(label: str, chosen: list[Case], seeds: list[int]) -> list[Record]:
            policies = (frozen[0], trainer.policy) if frozen else (trainer.policy, None)
            tasks = {
                f"{label}/{index}/{case.name}": partial(_episode, case, request.settings, policies, seed)
                for index, (case, seed) in enumerate(zip(chosen, seeds, strict=True))
            }
            played = run_tasks(tasks, progress, settings["time_limit"], request.threads, request.clock)
            timings.extend({"clock_factor": each.get("clock_factor")} for each in played)
            failed = [
                f"{case.name}: {each['error']}"
                for case, each in zip(chosen, played, strict=True)
                if "error" in each
            ]
            curve[-1]["failures"] += failed
            return played

        for update in range(settings["updates"] + 1):  # update 0 only measures the untrained policy
            curve.append({"step": update, "failures": []})
            if update:
                while len(queue) < settings["episodes_per_update"]:
                    queue += [training[index] for index in rng.permutation(len(training))]
                chosen = [queue.pop(0) for _ in range(settings["episodes_per_update"])]
                played = play(f"update {update}", chosen, rng.integers(2**30, size=len(chosen)).tolist())
                trajectories = [episodes.trajectory(each, reward) for each in played if "error" not in each]
                trainer.update(trajectories)
                curve[-1]["training"] = float(np.mean([each.rewards.sum() for each in trajectories] or [0]))
                outcomes = [step["outcome"] for each in played for step in each.get("steps", ())]
                curve[-1] |= {outcome.value: outcomes.count(outcome) for outcome in Outcome}
            if update % settings["validate_every"] == 0 or update == settings["updates"]:
                seeds = [settings["seed"] + index for index in range(len(validation))]
                checkpoints[update] = trainer.policy, play(f"validation {update}", validation, seeds)

        scores = _validation_scores({update: played for update, (_, played) in checkpoints.items()}, settings)
        kept = min((update for update in scores if update), key=lambda update: (scores[update], -update))
        for row in curve:
            row |= {"validation": scores.get(row["step"]), "kept": row["step"] == kept}
        if request.clock == "wall":  # not applied, but the policy fits this speed only
            timings.append({"clock_factor": measure_speed(3)})
        details = {"settings": settings, "instances": len(training)} | trained_at(timings)
        details |= {key: request.settings[key] for key in ("search", "auto") if key in request.settings}
        save_weights(request.output, "policy", vars(checkpoints[kept][0]), curve=curve, **details)


def _split(request: Request) -> tuple[list[Case], list[Case]]:
    splits: dict[str, list[Case]] = {"training": [], "validation": []}
    first = request.settings["names"][0][0]  # the instances of any other dataset are named with it
    for case in cases(request):
        dataset = case.record["dataset"]
        key = f"{dataset}/{case.name}" if dataset != first else case.name
        splits["validation" if key in request.settings["held_out"] else "training"].append(case)
    for name, members in splits.items():
        splits[name] = [case for case in members if not case.dropped]
        if not splits[name]:
            cause = f" ({members[0].name}: {members[0].dropped})" if members else ""
            raise InputError(
                f"the {request.settings['role']} policy has no {name} instance with a start{cause}"
            )
    return splits["training"], splits["validation"]


def _episode(
    case: Case,
    settings: dict[str, Any],
    policies: tuple[Policy, Policy | None],
    seed: int,
    factor: float | None = None,
) -> Record:
    limit = settings["training"]["time_limit"]
    if "auto" in settings:
        problem = open_instance(case.file)
        return play_auto(problem, AutoSettings(**settings["auto"]), *policies, limit, seed)
    search = Settings(**settings["search"])
    search = replace(
        search, distance=settings.get("distances", {}).get(case.record["dataset"], search.distance)
    )
    return episodes.play(*case.open(), search, *policies, limit, seed, factor)


def _validation_scores(checkpoints: dict[int, list[Record]], settings: dict[str, Any]) -> dict[int, float]:
    """Each checkpoint's primal integral, against the best that any of them found on the same instance."""
    integrals: dict[int, list[float]] = {update: [] for update in checkpoints}
    for played in zip(*checkpoints.values(), strict=True):
        if not any("error" in each for each in played):
            best = min((each["trace"][-1][1] for each in played), key=lambda value: played[0]["sign"] * value)
            for update, each in zip(checkpoints, played, strict=True):
                integrals[update].append(primal_integral(each["trace"], best, settings["time_limit"]))
    if not integrals[0]:
        raise InputError("the solver failed on every validation instance, so no checkpoint can be chosen")
    return {update: shifted_geometric_mean(values) for update, values in integrals.items()}
