import numpy as np
import pytest

from localbranch.models.policy import Action
from localbranch.search.step import Outcome, Step
from localbranch.training.episodes import rewards
from localbranch.training.reinforce import Reinforce, Trajectory, discounted_returns


def test_it_learns_the_right_action_in_each_state_of_a_toy():
    right = {0: Action.GROW, 3: Action.SHRINK}
    rng, trainer = np.random.default_rng(0), Reinforce(learning_rate=0.1, gamma=0.5)

    def episode():
        situations = rng.choice(list(right), 10)
        states = np.eye(7)[situations]
        actions = np.array([trainer.policy.sample(state, rng) for state in states])
        return Trajectory(states, actions, 1.0 * (actions == [right[each] for each in situations]))

    for _ in range(60):
        trainer.update([episode(), episode()])
    for situation, action in right.items():
        assert trainer.policy.probabilities(np.eye(7)[situation])[action] > 0.9


def test_episodes_of_one_step_or_none_leave_the_policy_finite():
    trainer = Reinforce(0.1, 0.99)
    trainer.update(
        [
            Trajectory(np.ones((1, 7)), np.array([2]), np.array([5.0])),
            Trajectory(np.ones(0), np.ones(0), np.ones(0)),
        ]
    )
    assert np.isfinite(trainer.policy.weight).all()


def test_returns_worked_out_by_hand():
    assert discounted_returns(np.array([1.0, 0, 4]), 0.5).tolist() == [2, 2, 4]


@pytest.mark.parametrize(("takeover", "gain_reward"), [(-50.0, 10 / 50 * 40), (0.0, 10 * 40)])
def test_rewards_worked_out_by_hand(takeover, gain_reward):
    steps = [
        Step(0, 20, 10, Outcome.OPTIMAL, False, 5, 5, 99, takeover),
        Step(1, 20, 10, Outcome.IMPROVED, False, 15, 20, takeover, takeover - 10),
        Step(2, 20, 10, Outcome.NOT_IMPROVED, False, 10, 30, takeover - 10, takeover - 10),
    ]
    assert rewards(steps, 60) == pytest.approx([gain_reward, 0])
    assert rewards(steps, 60, beta_gain=2, beta_penalty=1) == pytest.approx([2 * gain_reward, -1])
