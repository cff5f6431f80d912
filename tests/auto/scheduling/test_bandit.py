from dataclasses import dataclass

import pytest

from localbranch.auto.scheduling.bandit import Bandit


@dataclass(frozen=True)
class Arm:
    name: str
    share: float
    seconds: float
    gain: float = 0.0


def time_shares(arms, **options):
    bandit, spent = Bandit(len(arms), **options), [0.0] * len(arms)
    while sum(spent) < 100:
        chosen = bandit.choose([arm.share for arm in arms])
        spent[chosen] += arms[chosen].seconds
        bandit.learn(chosen, arms[chosen].gain, arms[chosen].seconds, sum(spent))
    return spent


def test_without_gains_time_goes_by_priority_whatever_a_turn_takes():
    arms = [Arm("a", 0.3, 0.1), Arm("b", 0.1, 0.5), Arm("unable", 0, 0.1)]
    assert time_shares(arms) == pytest.approx([75, 25, 0], abs=2)


def test_gain_per_second_wins_and_no_arm_starves():
    arms = [Arm("quick", 0.2, 0.1, 1.0), Arm("slow", 0.2, 1.0, 2.0), Arm("useless", 0.2, 0.1)]
    quick, slow, useless = time_shares(arms)
    assert quick > 90
    assert min(slow, useless) > 0
    assert time_shares(arms, by_gain=False) == pytest.approx([33.3] * 3, abs=4)


@pytest.mark.parametrize(("least_usual", "chosen"), [(0.0, 0), (1.0, 1)])
def test_a_crawl_does_not_keep_the_core(least_usual, chosen):
    bandit = Bandit(2)
    for arm, gain in [(0, 1e-3), (0, 1e-3), (1, 0.0)]:
        bandit.learn(arm, gain, 0.1, 10, least_usual)
    assert bandit.choose([0.2, 0.2]) == chosen
