"""The old solutions in a run, which its workers mend one by one."""

import numpy as np

from localbranch.auto.learned.precedents import Precedents
from localbranch.milp.problem import Solution, Vector


class OldSolutions:
    """They are numbered from the closest to the model's data."""

    def __init__(self, precedents: Precedents) -> None:
        problem, order = precedents.problem, precedents.closest_first
        self.points, self._sign = precedents.points[order], problem.sense.sign
        holds = precedents.violations[order] == 0
        self._costs = np.where(holds, precedents.costs[order] + self._sign * problem.offset, np.inf)
        self.holding = np.flatnonzero(holds).tolist()
        mixed = len(problem.integers) < len(problem.costs)
        completable = precedents.completable[order] if mixed else np.zeros(len(order), dtype=bool)
        self.to_complete = np.flatnonzero(completable).tolist()  # by an LP
        self.to_repair = np.flatnonzero(~holds & ~completable).tolist()  # by a sub-MILP

    def mended(self, number: int, solution: Solution) -> None:
        self.points[number], self._costs[number] = solution.values, self._sign * solution.objective

    def draw(self, rng: np.random.Generator) -> Vector:
        """Most often one of the best that hold."""
        ranking = np.argsort(self._costs, kind="stable")
        point: Vector = self.points[ranking[int(rng.random() ** 2 * len(ranking))]]
        return point
