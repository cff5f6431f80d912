"""What is known of each integer variable before a search: its own data, its history and its LP value.

Each has an anchor: the lower bound of a binary, and the usual value of any other. A predictor gives the
chance that the variable leaves its anchor in a good solution.
"""

from dataclasses import dataclass

import numpy as np

from localbranch.auto.learned.precedents import Precedents
from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Vector
from localbranch.networks.graph import Features
from localbranch.solvers.lp import Relaxed

OWN, HISTORY, LP = 5, 9, 9  # the counts of features, which come in this order
FREQUENCY = OWN  # the place of the logit of how often a variable has left its anchor
_NEIGHBOURS = 3.0  # an old solution's weight falls to 1/e over so many places in a ranking
_FULL_SKILL = 0.6  # where models recur it is about this or more, and where they are drawn anew under 0.35
_PRIOR = 0.25  # old solutions that are imagined on either side


@dataclass(frozen=True, eq=False)
class Prediction:
    """For every column of a problem. Only the movable integer ones have any doubt."""

    values: Vector  # whole where they must be, and within the bounds
    doubt: Vector  # the chance that a good solution has another value
    mean: Vector  # like an optimum of the LP relaxation, it is fractional where there is doubt
    skill: float  # from 0 to 1: the share of the variance of the variables that it expects to explain

    @property
    def trust(self) -> float:
        """From 0 to 1: a factor on the time for a search that stakes all on it, or on the old solutions."""
        return min(self.skill / _FULL_SKILL, 1.0) ** 3


class VariableFeatures:
    def __init__(self, precedents: Precedents) -> None:
        problem, memory = precedents.problem, precedents.memory
        lower, upper = np.ceil(problem.lower - TOLERANCE), np.floor(problem.upper + TOLERANCE)
        self.columns = columns = np.flatnonzero(problem.is_integer & (lower < upper))
        self.problem, self.precedents = problem, precedents
        self._lower, self._upper = lower[columns], upper[columns]
        self._binary = self._upper - self._lower == 1
        self._known = ~np.isnan(memory.solutions[:, columns])
        old = precedents.points[:, columns].round()
        usual = np.sort(old, axis=0)[len(old) // 2] if len(old) else np.zeros(len(columns))
        self.anchor = np.where(self._binary, self._lower, usual.clip(self._lower, self._upper))
        self._left = ((old != self.anchor) & self._known).astype(np.float32)
        self._static = np.array([*self._own(), *self._history()], dtype=np.float32)

    def table(self, relaxed: Relaxed | None) -> Features:
        """A row for each of `columns`."""
        return (np.vstack([self._static, self._lp(relaxed)], dtype=np.float32) if relaxed else self._static).T

    def prediction(self, leaves: Vector, relaxed: Relaxed | None) -> Prediction:
        """From each one's chance to leave its anchor. A general integer leaves towards the LP optimum."""
        problem, precedents, columns = self.problem, self.precedents, self.columns
        if len(precedents.points):
            values = precedents.points[precedents.closest_first[0]].copy()
        else:
            values = np.clip(relaxed.values if relaxed else 0.0, problem.lower, problem.upper)
        elsewhere = (relaxed.values if relaxed else values)[columns].round().clip(self._lower, self._upper)
        elsewhere = np.where(self._binary, self._upper, elsewhere)
        values[problem.integers] = np.ceil(problem.lower - TOLERANCE)[problem.integers]
        mean, doubt = values.copy(), np.zeros(len(values))
        values[columns] = np.where(leaves > 0.5, elsewhere, self.anchor)
        mean[columns] = self.anchor + leaves * (elsewhere - self.anchor)
        doubt[columns] = np.where(self._binary, np.minimum(leaves, 1 - leaves), leaves)
        usual = leaves[self._binary].mean() if self._binary.any() else 0.0
        variance = np.where(self._binary, usual * (1 - usual), 0.25).sum()
        skill = 1 - (leaves * (1 - leaves)).sum() / max(variance, 1e-9)
        return Prediction(values, doubt, mean, float(max(skill, 0.01)))

    def away(self, values: np.ndarray) -> np.ndarray:
        """How far each of `columns` is from its anchor, up to 1."""
        return np.minimum(np.abs(values[..., self.columns] - self.anchor), 1)

    def _own(self) -> list[Vector]:
        problem = self.problem
        costs = (problem.sense.sign * problem.costs)[self.columns]
        degrees = np.bincount(problem.matrix.indices, minlength=len(problem.costs))[self.columns]
        return [
            ~self._binary,
            _squashed(costs),
            _squashed(costs / np.maximum(degrees, 1)),
            _squashed(degrees),
            self.anchor != 0,
        ]

    def _history(self) -> list[Vector]:
        precedents, seen, left = self.precedents, self._known.sum(axis=0), self._left.sum(axis=0)
        old_costs = np.nan_to_num(precedents.memory.costs[:, self.columns])
        usual_cost = old_costs.sum(axis=0) / np.maximum(seen, 1)
        spread = np.abs((old_costs - usual_cost) * self._known).sum(axis=0) / np.maximum(seen, 1)
        change = (self.problem.sense.sign * self.problem.costs)[self.columns] - usual_cost
        dearer = np.tanh(change / (3 * spread + 1e-3 * np.abs(usual_cost) + 1e-9)) * (seen > 0)
        return [
            np.log((left + _PRIOR) / (seen - left + _PRIOR)),
            left / np.maximum(seen, 1),
            (left == 0) & (seen > 0),
            (left == seen) & (seen > 0),
            seen == 0,
            self._among(self._left, precedents.closest_first),
            self._among(self._left, np.argsort(precedents.costs)),
            dearer,
            dearer * ((left > 0) & (left < seen)),
        ]

    def _lp(self, relaxed: Relaxed) -> list[np.ndarray]:
        away, old = self.away(relaxed.values), np.nan_to_num(self.away(self.precedents.memory.relaxed))
        alike = np.argsort(np.abs(old - away).sum(axis=1))
        resistance = _squashed(np.abs(relaxed.reduced_costs[self.columns]))
        return [
            away,
            np.log((away + 0.003) / (1.003 - away)) / 3,
            away > 0.001,
            resistance * (away < 0.5),
            resistance * (away >= 0.5),
            self._among(self._left, alike),
            self._among(old, alike),
            np.sqrt(old.sum(axis=0) / np.maximum(self._known.sum(axis=0), 1)),
            np.sqrt(away),
        ]

    def _among(self, table: np.ndarray, ranking: np.ndarray) -> Vector:
        """The mean of each column, with most weight on the first rows of the ranking."""
        weights = np.empty(len(ranking), dtype=np.float32)
        weights[ranking] = np.exp(-np.arange(len(ranking)) / _NEIGHBOURS)
        return np.einsum("i,ij->j", weights, table) / np.maximum(
            np.einsum("i,ij->j", weights, self._known), 1e-9
        )


def _squashed(numbers: np.ndarray) -> Vector:
    """In units of their usual size, on a scale that grows like a logarithm."""
    sizes = np.abs(numbers[np.abs(numbers) > 1e-9])
    return np.arcsinh(numbers / (np.median(sizes) if sizes.size else 1)).clip(-4, 4)
