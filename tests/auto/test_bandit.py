from collections import Counter
from dataclasses import dataclass

import pytest

from localbranch.auto.bandit import NeighbourhoodBandit
from localbranch.search.step import Outcome, Step


@dataclass(frozen=True)
class Arm:
    name: str
    share: float
    seconds: float
    gain: float = 0.0

    def priority(self):
        return self.share


def time_shares(arms, **options):
    bandit, step, spent = NeighbourhoodBandit(arms, **options), None, Counter()
    while spent.total() < 100:
        arm = bandit.next_neighbourhood(step)
        spent[arm.name] += arm.seconds
        step = Step(0, 1, 1, Outcome.OPTIMAL, False, arm.seconds, spent.total(), arm.gain, 0)
    return [spent[arm.name] for arm in arms]


def test_without_gains_time_goes_by_priority_whatever_a_turn_takes():
    arms = [Arm("a", 0.3, 0.1), Arm("b", 0.1, 0.5), Arm("unable", 0, 0.1)]
    assert time_shares(arms) == pytest.approx([75, 25, 0], abs=2)


def test_gain_per_second_wins_and_no_arm_starves():
    arms = [Arm("quick", 0.2, 0.1, 1.0), Arm("slow", 0.2, 1.0, 2.0), Arm("useless", 0.2, 0.1)]
    quick, slow, useless = time_shares(arms)
    assert quick > 90
    assert min(slow, useless) > 0.2
    assert time_shares(arms, by_gain=False) == pytest.approx([33.3] * 3, abs=4)
