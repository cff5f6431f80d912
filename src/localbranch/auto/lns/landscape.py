"""What is known of a problem's structure, for choosing which variables to free."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.heuristics.simplified import Simplified
from localbranch.auto.learned.old_solutions import OldSolutions
from localbranch.auto.pool import Pool
from localbranch.milp.problem import Indices, Solution, Vector
from localbranch.solvers.lp import Relaxed

_MAX_HOPS = 40


class Landscape:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.problem = pool, pool.problem
        self.movable = self.problem.lower < self.problem.upper
        self.integer = self.problem.is_integer & self.movable
        self.old: OldSolutions | None = None
        self._cheapness: tuple[Relaxed, Vector] | None = None

    @property
    def relaxed(self) -> Relaxed | None:
        return self.pool.relaxed

    @cached_property
    def simplified(self) -> Simplified:
        return Simplified(self.problem)

    @cached_property
    def _graph(self) -> tuple[csr_array, csr_array, Vector]:
        matrix = self.problem.matrix
        pattern = csr_array((np.ones(matrix.nnz, np.float32), matrix.indices, matrix.indptr), matrix.shape)
        return pattern, pattern.T.tocsr(), (1 / np.maximum(np.diff(matrix.indptr), 1)).astype(np.float32)

    def nearness(
        self, seed: int | Indices, among: np.ndarray, wanted: int, rng: np.random.Generator
    ) -> Vector:
        """Where a random walk from the columns `seed` gets to, once it has reached `wanted` of `among`.

        It steps from a column to one of its rows, and on to one of that row's columns. So a long row,
        which ties its columns only loosely, counts for little.
        """
        rows_of, columns_of, weights = self._graph
        weights = weights * rng.random(len(weights), np.float32) ** 2
        mass = np.zeros(len(among), np.float32)
        mass[seed], reached = 1 / max(np.size(seed), 1), 0
        for hop in range(_MAX_HOPS):
            spread = columns_of @ (weights * (rows_of @ mass))
            mass += spread / max(2 * spread.sum(), 1e-30)
            before, reached = reached, int(np.count_nonzero(mass))
            if reached == before or (hop and np.count_nonzero(mass[among]) >= 2 * wanted):
                break
        return mass.astype(np.float64)

    def disagreement(self, solution: Solution) -> Vector:
        """From 0 to 1: how much the LP optimum speaks for changing each variable."""
        relaxed, cheapness = self.relaxed, self._cheapness
        assert relaxed
        if not cheapness or cheapness[0] is not relaxed:
            cheapness = self._cheapness = relaxed, self._ranked(relaxed.reduced_costs)
        distance = np.minimum(np.abs(relaxed.values - solution.values), 1)
        return np.where(distance > 1e-3, 0.2 + 0.8 * distance, 0.1 * cheapness[1])

    def surprise(self, values: Vector) -> Vector:
        """From 0 to 1: the predicted chance that a good solution differs from these in each variable."""
        if not (prediction := self.pool.prediction):
            return np.full(len(values), 0.5)
        doubt = prediction.doubt
        return np.where(values == prediction.values, doubt, np.maximum(doubt, 1 - doubt))

    def excess_cost(self, solution: Solution) -> Vector:
        """What each variable costs beyond its cost in the LP optimum, or until that is known, at zero."""
        problem = self.problem
        base = self.relaxed.values if self.relaxed else np.clip(0, problem.lower, problem.upper)
        return np.maximum(problem.sense.sign * problem.costs * (solution.values - base), 0)

    def _ranked(self, reduced_costs: Vector) -> Vector:
        """From 1, falling with the rank of the reduced cost."""
        costs = np.abs(reduced_costs)
        ranked = np.sort(costs[self.integer & (costs > 1e-6)])
        return 1 / (1 + np.searchsorted(ranked, costs) / 100) ** 2
