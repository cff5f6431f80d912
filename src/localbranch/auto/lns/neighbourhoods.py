"""Which variables a neighbourhood of size k frees. This is the extension point of `auto`.

To add a selector, write a function like these, and name it in `auto.neighbourhoods` as "module:function".
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from localbranch.auto.lns.landscape import Landscape
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.search.distance import Delta, Distance
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.restriction import restricted, with_row


@dataclass(frozen=True)
class Situation:
    landscape: Landscape
    reference: Solution
    rng: np.random.Generator
    clock: Clock
    t: float

    @property
    def problem(self) -> Problem:
        return self.landscape.problem

    def noise(self, spread: float) -> Vector:
        return np.exp(spread * self.rng.standard_normal(len(self.reference.values)))

    def draw(self, weights: Vector) -> int:
        """A column: an integer one in proportion to `weights`, or as often any, by what it costs."""
        weights = (weights + 1e-9) * self.landscape.integer
        if self.rng.random() < 0.5 and (excess := self.landscape.excess_cost(self.reference)).any():
            weights = excess
        return int(self.rng.choice(len(weights), p=weights / weights.sum()))

    @property
    def support(self) -> np.ndarray:
        """The integer columns that are not zero, or not at the bound nearest to it."""
        problem = self.problem
        return self.landscape.integer & (
            np.abs(self.reference.values - np.clip(0, problem.lower, problem.upper)) > 0.5
        )


class Selector(Protocol):
    def __call__(self, situation: Situation, k: int) -> np.ndarray:
        """For each column, whether to fix it at the reference's value."""


def all_but_best(among: np.ndarray, scores: Vector, k: int) -> np.ndarray:
    columns, fixed = np.flatnonzero(among), among.copy()
    fixed[columns[np.argsort(-scores[columns])[:k]]] = False
    return fixed


def at_random(situation: Situation, k: int) -> np.ndarray:
    return all_but_best(situation.landscape.integer, situation.noise(1), k)


def by_lp(situation: Situation, k: int) -> np.ndarray:
    """Those that differ from the LP optimum, as in RINS, and then those with low reduced costs."""
    scores = situation.landscape.disagreement(situation.reference) * situation.noise(0.7)
    return all_but_best(situation.landscape.integer, scores, k)


def _near(situation: Situation, among: np.ndarray, k: int, seeds: Vector) -> Vector:
    nearness = situation.landscape.nearness(situation.draw(seeds), among, k, situation.rng)
    return (nearness + 1e-30) * situation.noise(0.3)


def by_graph(situation: Situation, k: int) -> np.ndarray:
    """Those nearest to one variable in the constraint graph."""
    integer = situation.landscape.integer
    return all_but_best(integer, _near(situation, integer, k, situation.support), k)


def by_lp_and_graph(situation: Situation, k: int) -> np.ndarray:
    integer, disagreement = situation.landscape.integer, situation.landscape.disagreement(situation.reference)
    weights = np.maximum(disagreement, 0.3 * situation.support)
    return all_but_best(
        integer, _near(situation, integer, 2 * k, disagreement * situation.support) * weights, k
    )


def by_prediction(situation: Situation, k: int) -> np.ndarray:
    """Those whose value in the reference is the least likely."""
    scores = situation.landscape.surprise(situation.reference.values) * situation.noise(1)
    return all_but_best(situation.landscape.integer, scores, k)


def by_prediction_and_graph(situation: Situation, k: int) -> np.ndarray:
    integer, surprise = situation.landscape.integer, situation.landscape.surprise(situation.reference.values)
    weights = np.maximum(np.sqrt(surprise), 0.3 * situation.support)
    return all_but_best(integer, _near(situation, integer, 2 * k, surprise * situation.support) * weights, k)


def by_crossover(situation: Situation, k: int) -> np.ndarray:
    """Those in which another solution differs, from around one of them. The rest of k go to their neighbours.

    The other is from the pool. On a trained family it is an old one, and the rest go to unlikely ones.
    """
    landscape, values, rng = situation.landscape, situation.reference.values, situation.rng
    others = [each.values for each in landscape.pool.solutions if each is not situation.reference]
    other = landscape.old.draw(rng) if landscape.old else others[rng.integers(len(others))]
    differs = landscape.integer & (other != values)
    nearness = _near(situation, landscape.integer, k, differs & situation.support)
    rest = landscape.surprise(values) * situation.noise(1) if landscape.old else nearness
    return all_but_best(landscape.integer, np.where(differs, nearness, -1 / (1e-30 + rest)), k)


def by_support(situation: Situation, k: int) -> np.ndarray:
    """Some nearby nonzeros, and every zero: the fixing form of the asymmetric distance."""
    support, k = situation.support, max(2, k // 8)
    return all_but_best(support, _near(situation, support, k, support), k)


def by_patch(situation: Situation, k: int) -> np.ndarray:
    """As `by_graph`, but distant continuous variables are fixed too."""
    movable = situation.landscape.movable
    return all_but_best(movable, _near(situation, movable, 3 * k, situation.support), 3 * k)


def by_lb_relax(situation: Situation, k: int) -> np.ndarray:
    """Those that move in the LP relaxation of the local-branching sub-MILP (Huang et al., 2023)."""
    landscape, reference = situation.landscape, situation.reference
    promising = by_lp(situation, 4 * k) & ~situation.support  # the LP is solved over the others only
    part, columns = restricted(landscape.problem, reference.values, promising)
    row = Delta.around(part, part.solution(reference.values[columns]), Distance.SYMMETRIC).at_most(
        max(2, k // 6)
    )
    scores = 1e-3 * landscape.disagreement(reference)
    if optimum := relaxation(with_row(part, row), situation.clock, situation.t):
        scores[columns] += np.abs(optimum.values - reference.values[columns])
    return all_but_best(landscape.integer, scores * situation.noise(0.3), k)


SELECTORS: dict[str, Selector] = {
    "random": at_random,
    "lp": by_lp,
    "graph": by_graph,
    "lp-graph": by_lp_and_graph,
    "support": by_support,
    "patch": by_patch,
    "lb-relax": by_lb_relax,
    "crossover": by_crossover,
}
PREDICTED: dict[str, Selector] = {
    "unlikely": by_prediction,
    "unlikely-graph": by_prediction_and_graph,
}
NEED_THE_LP = (by_lp, by_lp_and_graph, by_lb_relax)
