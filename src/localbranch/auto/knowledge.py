"""What is known of a problem's structure, for choosing which variables to free."""

import threading
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto import shares
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.auto.learned.features import Prediction
from localbranch.auto.mailbox import Mailbox
from localbranch.auto.old_solutions import OldSolutions
from localbranch.milp.problem import Indices, Problem, Solution, Vector
from localbranch.solvers.lp import Guides, Relaxed

_MAX_HOPS = 40


class Knowledge:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.movable = problem.lower < problem.upper
        self.integer = (problem.is_integer) & self.movable
        self.relaxed: Relaxed | None = None
        self._lp_objective: float | None = None
        self.prediction: Prediction | None = None
        self.old: OldSolutions | None = None
        self._cheapness: Vector = np.zeros(len(problem.costs))
        self._mailbox, self._lock = Mailbox(2 * len(problem.costs)), threading.Lock()

    def guide_by(self, relaxed: Relaxed) -> None:
        with self._lock:
            if self.relaxed is None or self.relaxed.missed is not None:  # an exact optimum stays
                self._cheapness = self._ranked(relaxed.reduced_costs)  # first, as another thread may look
                self._lp_objective = self.problem.solution(relaxed.values).objective
                self.relaxed = relaxed
                self._mailbox.put(np.append(relaxed.values, relaxed.reduced_costs))

    def steer_by(self, prediction: Prediction) -> None:
        """The compiled searches take it as they take an LP optimum, and so repair it."""
        with self._lock:
            self.prediction = prediction
            self._mailbox.put(np.append(prediction.mean, -np.log(prediction.doubt + 1e-9)))

    def lp_gap(self, best: Solution | None, bound: float | None) -> float:
        """From 0 to 1: how far a solution is from the bound or, if that is nearer, the LP's objective."""
        relaxed = self.relaxed
        trusted = bound is None or (relaxed and (relaxed.missed or 0) < shares.GOOD_LP)
        ends = [end for end in (bound, self._lp_objective if trusted else None) if end is not None]
        if best is None or not ends:
            return 1.0
        least = 1e-9 * self.problem.units.objective
        return min(1.0, *(abs(best.objective - z) / max(abs(best.objective), abs(z), least) for z in ends))

    def guides(self) -> Guides:
        """For a search, in this process or a child: the LP optimum, each time that it is new."""
        newest = self._mailbox.reader()
        return lambda: None if (both := newest()) is None else Relaxed(*both.reshape(2, -1))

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
        assert self.relaxed
        distance = np.minimum(np.abs(self.relaxed.values - solution.values), 1)
        return np.where(distance > 1e-3, 0.2 + 0.8 * distance, 0.1 * self._cheapness)

    def surprise(self, values: Vector) -> Vector:
        """From 0 to 1: the predicted chance that a good solution differs from these in each variable."""
        if not (prediction := self.prediction):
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
