import numpy as np
import pytest

from localbranch.networks.policy import Action, Policy
from localbranch.search.rules import Context
from localbranch.search.rules.classic import ClassicK
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step

CONTEXT = Context(Settings(), np.random.default_rng(0))


def step(outcome=Outcome.OPTIMAL, k=35, t=8.0, diversifying=False, before=-10.0, best=-40.0):
    return Step(0, k, t, outcome, diversifying, 2.0, 5.0, before, best)


@pytest.mark.parametrize(
    ("outcome", "diversifying", "k"),
    [
        (Outcome.OPTIMAL, False, 20),
        (Outcome.IMPROVED, False, 20),
        (Outcome.INFEASIBLE, False, 53),
        (Outcome.NOT_IMPROVED, False, 18),
        (Outcome.NOT_IMPROVED, True, 53),
    ],
)
def test_the_classic_rule(outcome, diversifying, k):
    assert ClassicK(CONTEXT).next_k(step(outcome, diversifying=diversifying)) == k


def test_the_state():
    assert step(Outcome.IMPROVED).state.tolist() == [0, 0, 1, 0, 0, 0.75, 0.75]
    assert step(Outcome.NOT_IMPROVED, t=1, diversifying=True, before=0, best=0).state.tolist() == [
        0,
        0,
        0,
        1,
        1,
        0,
        0,
    ]


@pytest.mark.parametrize(
    ("action", "before", "after"),
    [
        (Action.GROW, (35, 8), (53, 16)),
        (Action.GROW, (35, 16), (53, 20)),
        (Action.KEEP, (35, 8), (35, 8)),
        (Action.SHRINK, (35, 8), (18, 4)),
        (Action.SHRINK, (12, 0.15), (10, 0.1)),
        (Action.RESET, (35, 8), (20, 10)),
    ],
)
def test_actions_and_their_limits(action, before, after):
    certain, last = Policy(bias=1e3 * np.eye(4)[action]), step(Outcome.OPTIMAL, *before)
    assert (ReinforcedK(CONTEXT, certain).next_k(last), ReinforcedT(CONTEXT, certain).next_t(last)) == after
