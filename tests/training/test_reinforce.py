from dataclasses import asdict

import numpy as np
import pytest

from localbranch.networks.policy import Action
from localbranch.search.step import Outcome, Step
from localbranch.training.advantages import Critic, StandardisedReturns, Trajectory, discounted_returns
from localbranch.training.episodes import trajectory
from localbranch.training.reinforce import Reinforce
from localbranch.training.reward import Reward


def toy(states, actions, rewards):
    return Trajectory(
        states, np.array(actions), np.array(rewards, dtype=float), np.ones(len(actions)), states
    )


@pytest.mark.parametrize("advantages", [StandardisedReturns(gamma=0.5), Critic(horizon=1, time_limit=10)])
def test_it_learns_the_right_action_in_each_state_of_a_toy(advantages):
    right = {0: Action.GROW, 3: Action.SHRINK}
    rng, trainer = np.random.default_rng(0), Reinforce(0.1, advantages)

    def episode():
        situations = rng.choice(list(right), 10)
        states = np.eye(7)[situations]
        actions = np.array([trainer.policy.sample(state, rng) for state in states])
        return toy(states, actions, actions == [right[each] for each in situations])

    for _ in range(60):
        trainer.update([episode(), episode()])
    for situation, action in right.items():
        assert trainer.policy.probabilities(np.eye(7)[situation])[action] > 0.9


def test_the_critic_credits_the_action_and_not_the_situation():
    rich, poor = np.eye(7)[:1], np.eye(7)[1:2]
    episodes = [toy(rich, [0], [200]), toy(rich, [1], [100]), toy(poor, [0], [2]), toy(poor, [1], [1])] * 50
    half = np.log(2) / 2
    assert Critic(horizon=1, time_limit=1)(episodes)[:4] == pytest.approx(
        [half, -half, half, -half], abs=0.02
    )


def test_episodes_of_one_step_or_none_leave_the_policy_finite():
    trainer = Reinforce(0.1, StandardisedReturns(0.99))
    trainer.update([toy(np.ones((1, 7)), [2], [5]), toy(np.ones(0), [], [])])
    assert np.isfinite(trainer.policy.weight).all()


def test_returns_worked_out_by_hand():
    assert discounted_returns(np.array([1.0, 0, 4]), np.array([0.25, 0.5, 0.9])).tolist() == [1.5, 2, 4]


@pytest.mark.parametrize(
    ("takeover", "relative_to", "gain"),
    [(-50.0, "takeover", 10 / 50), (0.0, "takeover", 10), (-50.0, "incumbent", 10 / 60)],
)
def test_rewards_worked_out_by_hand(takeover, relative_to, gain):
    steps = [
        Step(0, 20, 10, Outcome.OPTIMAL, False, 5, 5, 99, takeover),
        Step(1, 20, 10, Outcome.IMPROVED, False, 15, 20, takeover, takeover - 10),
        Step(2, 20, 10, Outcome.NOT_IMPROVED, False, 10, 30, takeover - 10, takeover - 10),
    ]
    assert Reward(60, relative_to)(steps) == pytest.approx([gain * 40, 0])
    assert Reward(60, relative_to, beta_gain=2, beta_penalty=1)(steps) == pytest.approx([2 * gain * 40, -1])


def test_an_action_is_credited_with_the_next_step_of_its_own_neighbourhood():
    turns = [("a", 100, 100), ("b", 100, 80), ("a", 80, 40), ("once", 40, 40), ("b", 40, 40), ("a", 40, 30)]
    steps = [
        asdict(Step(index, 20, 1, Outcome.OPTIMAL, False, 0.5, index, before, after, name))
        for index, (name, before, after) in enumerate(turns)
    ]
    played = trajectory({"steps": steps, "actions": [0, 1, 2, 3, 3, 3]}, Reward(10, "incumbent"))
    assert played.actions.tolist() == [0, 2, 1]
    assert played.rewards.tolist() == [0.5 * 8, 0.25 * 5, 0]
    assert played.seconds.tolist() == [0.5, np.inf, np.inf]
