import time
import warnings
from dataclasses import asdict
from math import ceil

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from localbranch import InputError
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import write_model
from localbranch.networks.policy import Action, Policy
from localbranch.search.settings import Settings
from localbranch.solvers import clock
from localbranch.training.environment import LocalBranchingEnv
from localbranch.training.episodes import play, trajectory
from localbranch.training.reward import Reward
from tests.helpers import HIKE_LP, scip_optimum, write

SMALL_STEPS = Settings(k_symmetric=2, min_k=1, node_time_limit=50, max_t=150)


@pytest.fixture(scope="module")
def empty_set():
    """Each sub-MILP is solved at once, and adds k nodes."""
    problem = generate("mis", 0, {"n_nodes": 80, "affinity": 2})
    return problem, problem.solution(np.zeros(80))


@pytest.mark.parametrize("control", ["k", "t", "both"])
def test_it_passes_gymnasiums_check_without_a_warning(tmp_path, control):
    for seed in range(2):
        write_model(generate("mis", seed, {"n_nodes": 30}), tmp_path / f"{seed}.lp")
    write(tmp_path / "README.md", "not a model")
    with warnings.catch_warnings(action="error"), LocalBranchingEnv(tmp_path, 60, control) as env:
        check_env(env)
        assert {env.reset(seed=seed)[1]["model"] for seed in range(6)} == {0, 1}


@pytest.mark.parametrize(
    ("control", "actions", "sizes"),
    [
        ("k", [0, 0, 1, 2, 3], [(3, 50), (5, 50), (5, 50), (3, 50), (2, 50)]),
        ("t", [0, 0, 2, 3], [(2, 100), (2, 150), (2, 75), (2, 50)]),
        ("both", [(0, 2), (1, 0)], [(3, 25), (3, 50)]),
    ],
)
def test_actions_and_rewards_worked_out_by_hand(empty_set, control, actions, sizes):
    with LocalBranchingEnv([empty_set], 600, control, settings=SMALL_STEPS) as env:
        nodes = env.reset(seed=0)[1]["step"].best
        for action, (k, t) in zip(actions, sizes, strict=True):
            state, reward, ended, truncated, info = env.step(action)
            nodes, step = nodes + k, info["step"]
            assert (step.k, step.t, step.best, ended, truncated) == (k, t, nodes, False, False)
            assert reward == pytest.approx(k / nodes * (600 - step.elapsed))
            assert state == pytest.approx([1, 0, 0, 0, 0, 1 - step.seconds / t, k / nodes])


def test_an_episode_ends_at_the_optimum_and_reinforce_sees_its_rewards(empty_set):
    with LocalBranchingEnv([empty_set], 600, settings=SMALL_STEPS) as env:
        env.reset(seed=0)
        rewards, ended = [], False
        while not ended:
            _, reward, ended, _, _ = env.step(Action.GROW)
            rewards.append(reward)
    assert env.trace[0] == (0, 0)
    assert env.trace[-1][1] == scip_optimum(empty_set[0])
    episode = {"steps": list(map(asdict, env.steps)), "actions": [0] * len(rewards)}
    assert trajectory(episode, Reward(600)).rewards.tolist() == rewards
    with pytest.raises(gym.error.ResetNeeded):
        env.step(0)


def test_the_policy_for_t_plays_under_the_frozen_one_for_k(empty_set):
    grow, shrink = (Policy(bias=99 * np.eye(4)[action]) for action in (Action.GROW, Action.SHRINK))
    episode = play(*empty_set, SMALL_STEPS, grow, shrink, 600, seed=0)
    first, second = episode["steps"][:2]
    assert (second["k"], second["t"]) == (ceil(1.5 * first["k"]), first["t"] / 2)
    assert episode["actions"] == [Action.SHRINK] * (len(episode["steps"]) - 1)


def test_the_clock_stands_still_while_the_agent_thinks(empty_set, monkeypatch):
    real, waited = time.perf_counter, [0.0]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: real() + waited[0])
    with LocalBranchingEnv([empty_set], 600, settings=SMALL_STEPS) as env:
        before = env.reset()[1]["step"]
        waited[0] = 3600
        _, _, ended, _, info = env.step(Action.KEEP)
    assert not ended
    assert before.elapsed < info["step"].elapsed < 600


@pytest.mark.parametrize("time_limit", [1e-9, 600])
def test_an_episode_that_is_over_after_its_first_sub_milp(hike, time_limit):
    with LocalBranchingEnv(hike, time_limit) as env:
        env.reset()
        assert env.step(0)[1:3] == (0, True)


def test_bad_input_names_its_cause(tmp_path, hike):
    for arguments, message in [
        ((tmp_path,), "has no model files"),
        ((tmp_path / "gone.lp",), "gone.lp: no such file"),
        (([],), "at least one model"),
        ((hike, 0), "time_limit must be a positive"),
        ((hike, 1, "kt"), "control must be one of k, t, both"),
    ]:
        with pytest.raises(InputError, match=message):
            LocalBranchingEnv(*arguments)
    with pytest.raises(InputError, match=r"none\.lp: has no start, as it is infeasible"):
        LocalBranchingEnv(write(tmp_path / "none.lp", HIKE_LP.replace("<= 9", "<= -1"))).reset()
