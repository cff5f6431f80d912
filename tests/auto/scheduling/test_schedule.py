"""The prover's share, with stand-ins for the solvers, on a clock that only they advance."""

import numpy as np
import pytest

from localbranch.auto import prover
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.auto.pool import Bound, Pool
from localbranch.auto.prover import Prover
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.subsolver import Subsolver
from localbranch.milp.problem import Solution
from localbranch.solvers.clock import Clock, Meter
from tests.helpers import hard_cover

COVER = hard_cover()


class Gaining(Subsolver):
    def __init__(self, pool, objective):
        super().__init__("gaining", pool)
        self._objective = objective

    def priority(self):
        return shares.USUAL

    def task(self, turn):
        turn.clock.tick(turn.seconds)
        if objective := self._objective(self.tally.seconds):
            turn.report(Solution(np.zeros(len(COVER.costs)), objective))

    def update(self, result):
        pass


class Neighbourhood(Gaining):
    length = 0.2

    def priority(self):
        return shares.SLIGHT

    def task(self, turn):
        turn.clock.tick(self.length)


def share_of_the_prover(
    monkeypatch, objective, bound, nodes, seconds=8, threads=1, more=lambda pool: [], tuned=None
):
    """`objective` and `bound` are functions of the seconds that their side has had."""

    def solve(terms, problem, clock, hints, send):
        while clock.remaining:
            send(Bound(bound(clock.elapsed), nodes))
            clock.tick(0.05)

    monkeypatch.setitem(prover.SOLVERS, "highs", solve)
    pool = Pool(COVER, Clock(seconds, meter=Meter()))
    pool.prediction = tuned and object()
    lead = Prover("highs", pool, False, 0, threads)
    try:
        Turns(
            Schedule(pool, [lead], [Gaining(pool, objective), *more(pool)], tuned=tuned), 0, threads
        ).give_all()
    finally:
        lead.dismiss()
        lead.join()
    return lead.tally.seconds / pool.clock.elapsed


def crawl(seconds):
    return 1000 - seconds


CASES = {
    "its bound will reach the best": (crawl, lambda s: 800 + 60 * s, 1, 0.75, 1),
    "its bound stands still": (crawl, lambda s: 800, 1, 0.2, 0.4),
    "and so do the subsolvers": (lambda s: 1000, lambda s: 800, 1, 0.75, 1),
    "it is in its root node": (crawl, lambda s: 990, 0, 0.8, 1),
    "with a gap of a twentieth": (crawl, lambda s: 950, 0, 0.6, 0.8),
    "with a wide gap": (crawl, lambda s: 800, 0, 0.4, 0.6),
    "and the subsolvers leap": (lambda s: 1000 * 0.75**s, lambda s: 100, 0, 0.2, 0.4),
    "there is no solution": (lambda s: None, lambda s: 800, 1, 0.35, 0.55),
}


@pytest.mark.parametrize("case", CASES)
def test_on_one_core(monkeypatch, case):
    *sides, least, most = CASES[case]
    assert least < share_of_the_prover(monkeypatch, *sides) < most


@pytest.mark.parametrize(("bound", "nodes", "tried"), [(800, 0, True), (999, 0, False), (800, 1, False)])
def test_a_wide_gap_in_the_root_gets_each_neighbourhood_a_turn(monkeypatch, bound, nodes, tried):
    neighbourhoods = []

    def more(pool):
        neighbourhoods.extend(Neighbourhood(pool, None) for _ in range(7))
        return neighbourhoods

    share_of_the_prover(monkeypatch, lambda s: 1000, lambda s: bound, nodes, more=more)
    assert all(each.tally.calls for each in neighbourhoods) == tried


@pytest.mark.parametrize(
    ("proves", "early", "least", "most"),
    [(0, 0, 0.15, 0.35), (0.3, 0, 0.4, 0.6), (1, 0, 0.85, 1), (1, 1, 0.6, 0.75)],
)
def test_with_a_prediction_the_share_follows_how_earlier_runs_ended(monkeypatch, proves, early, least, most):
    tuned = TunedSettings(seconds=8, proves=proves, early=early)
    assert least < share_of_the_prover(monkeypatch, crawl, lambda s: 800, 0, tuned=tuned) < most


def test_a_long_root_node_gives_way(monkeypatch):
    assert share_of_the_prover(monkeypatch, crawl, lambda s: 800, 0, seconds=60) < 0.4


def test_from_two_threads_on_it_has_a_core(monkeypatch):
    assert share_of_the_prover(monkeypatch, crawl, lambda s: 800, 1, threads=2) > 0.95


def test_the_schedule_has_at_most_25_numbers():
    assert sum(name.isupper() for name in vars(shares)) <= 25
