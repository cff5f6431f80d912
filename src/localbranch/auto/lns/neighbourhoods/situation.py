"""What a neighbourhood gets to see, and the two steps that most of them share."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from localbranch.auto.lns.landscape import Landscape
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.solvers.clock import Clock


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


def near(situation: Situation, among: np.ndarray, k: int, seeds: Vector) -> Vector:
    nearness = situation.landscape.nearness(situation.draw(seeds), among, k, situation.rng)
    return (nearness + 1e-30) * situation.noise(0.3)
