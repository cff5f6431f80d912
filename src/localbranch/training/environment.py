"""Local branching as a Gymnasium environment. A step is one sub-MILP of the one loop."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec

from localbranch.errors import InputError
from localbranch.formats.model import read_model
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.networks.policy import N_STATE_FEATURES, Action
from localbranch.search.distance import usual_distance
from localbranch.search.loop import first_k, iterate
from localbranch.search.methods import Rules
from localbranch.search.rules import Context, KRule, TRule
from localbranch.search.rules.classic import ClassicK, FixedT
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Settings
from localbranch.search.starts import StartKind, find_start
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.solver import Scip
from localbranch.training.folder import model_files
from localbranch.training.reward import Reward

Model = str | os.PathLike[str] | Problem | tuple[Problem, Solution]  # the last comes with its start

_ROLES = {"k": ["k"], "t": ["t"], "both": ["k", "t"]}


class _EpisodeClock(Clock):
    """It stands still between steps, while an agent learns or other environments take theirs."""

    _shown = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        self._started = self._now() - self._shown
        yield
        self._shown = self.elapsed


@dataclass
class _Agent:
    """Hands the action that `step` was given to the rule that carries it out."""

    action: int = Action.KEEP

    def sample(self, state: Vector, rng: np.random.Generator) -> int:
        return self.action


class LocalBranchingEnv(gym.Env[np.ndarray, Any]):
    """An episode is a run of `time_limit` seconds on one of `models`: a folder, a file, or a list.

    `reset` draws a model, or takes `options={"model": index}`, and solves its first sub-MILP. An observation
    is `Step.state`, and `info["step"]` is the whole `Step`. An action is an `Action` on k or on t, as
    `control` says, or for "both" a pair. What the agent does not control is left to `k_rule` or `t_rule`.
    """

    def __init__(
        self,
        models: Model | Sequence[Model],
        time_limit: float = 60,
        control: str = "k",
        *,
        start: str = "first",  # or root, or second; found once for each model, and not on the clock
        start_time_limit: float = 60,
        settings: Settings | None = None,  # by default the paper's, with the distance that suits the model
        reward: Reward | None = None,
        k_rule: Callable[[Context], KRule] = ClassicK,
        t_rule: Callable[[Context], TRule] = FixedT,
        clock_factor: float | None = None,  # with one, the clock shows CPU time multiplied by it
    ) -> None:
        for name, value, choices in (("control", control, _ROLES), ("start", start, list(StartKind))):
            if value not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if not 0 < time_limit < np.inf:
            raise InputError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
        self.models = _listed(models)
        self.steps: list[Step] = []  # of this episode
        self._time_limit, self._factor, self._reward = time_limit, clock_factor, reward or Reward(time_limit)
        self._start, self._start_time_limit, self._settings = StartKind(start), start_time_limit, settings
        self._agents = {role: _Agent() for role in _ROLES[control]}
        self._k_rule = partial(ReinforcedK, policy=self._agents["k"]) if control != "t" else k_rule
        self._t_rule = partial(ReinforcedT, policy=self._agents["t"]) if control != "k" else t_rule
        self._starts: dict[int, Solution] = {}
        self._open = ExitStack()
        self._loop: Iterator[Step] | None = None

        highest = np.array([1] * (N_STATE_FEATURES - 1) + [2], np.float32)  # a gain across zero exceeds 1
        self.observation_space = gym.spaces.Box(np.zeros_like(highest), highest)
        self.action_space = (
            gym.spaces.MultiDiscrete([len(Action)] * 2)
            if control == "both"
            else gym.spaces.Discrete(len(Action))
        )
        twin = partial(
            LocalBranchingEnv,
            self.models,
            time_limit,
            control,
            start=start,
            start_time_limit=start_time_limit,
            settings=settings,
            reward=reward,
            k_rule=k_rule,
            t_rule=t_rule,
            clock_factor=clock_factor,
        )
        # What a sub-MILP reaches depends on the clock, so a seed does not fix an episode.
        self.spec = EnvSpec("LocalBranching-v0", lambda **changes: twin(**changes), nondeterministic=True)

    @property
    def trace(self) -> list[tuple[float, float]]:
        """The seconds and the objective of each new best in this episode, with the start at 0 s."""
        (_, start), *later = self._search.trace
        return [(0.0, start), *later]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        self.close()
        drawn, scip_seed = self.np_random.integers([len(self.models), 2**30]).tolist()
        problem, start = self._opened(index := (options or {}).get("model", drawn))
        settings = self._settings or Settings(distance=usual_distance(problem))
        context = Context(settings, self.np_random)
        rules = Rules(None, self._k_rule(context), self._t_rule(context))
        self._clock = _EpisodeClock(self._time_limit, self._factor)
        with self._clock.running():  # building SCIP's model counts, as in any run
            scip = self._open.enter_context(Scip(problem, scip_seed))
            self._search = LocalBranching(scip, start, self._clock, settings)
            self._loop = iterate(self._search, rules, first_k(self._search, None))
            self.steps = [next(self._loop, None) or self._search.step(settings.default_k, self._time_limit)]
        return self._observed(), {"step": self.steps[0], "model": index}

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """The time limit terminates an episode and does not truncate it, since no reward lies beyond it."""
        if self._loop is None:
            raise gym.error.ResetNeeded("call reset() before step()")
        for agent, chosen in zip(self._agents.values(), np.ravel(action).tolist(), strict=True):
            agent.action = Action(chosen)
        with self._clock.running():
            step = next(self._loop, None)  # none if the first sub-MILP settled the model
            ended = not (step and self._search.status is Status.FEASIBLE and self._clock.remaining)
        self.steps += [step] if step else []
        reward = float(self._reward([self.steps[0], step])[0]) if step else 0.0
        return self._observed(), reward, ended, False, {"step": self.steps[-1]}

    def close(self) -> None:
        self._loop = None
        self._open.close()

    def _observed(self) -> np.ndarray:
        return self.steps[-1].state.astype(np.float32)

    def _opened(self, index: int) -> tuple[Problem, Solution]:
        """A file is read again for each episode, so that memory does not grow with their number."""
        model = self.models[index]
        if isinstance(model, tuple):
            return model
        problem = model if isinstance(model, Problem) else read_model(Path(model))
        if index not in self._starts:
            found = find_start(problem, self._start, Clock(self._start_time_limit, self._factor))
            if found.solution is None:
                name = f"model {index}" if problem is model else model
                why = (
                    "none was found within start_time_limit"
                    if found.status is Status.UNKNOWN
                    else f"it is {found.status}"
                )
                raise InputError(f"{name}: has no start, as {why}")
            self._starts[index] = found.solution
        return problem, self._starts[index]


def _listed(models: Any) -> list[Model]:
    if isinstance(models, str | os.PathLike) and Path(models).is_dir():
        if not (files := model_files(Path(models))):
            raise InputError(f"{models}: has no model files")
        return list(files.values())
    alone = isinstance(models, str | os.PathLike | Problem)
    listed = [models] if alone else list(models)
    if not listed:
        raise InputError("the environment needs at least one model")
    for model in listed:
        if isinstance(model, str | os.PathLike) and not Path(model).is_file():
            raise InputError(f"{model}: no such file or folder")
    return [models] if isinstance(listed[-1], Solution) else listed
