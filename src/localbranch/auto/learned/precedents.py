"""Old solutions held against a new model: which still hold, and which come closest."""

from functools import cached_property

import numpy as np

from localbranch.auto.learned.memory import Memory
from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Indices, Problem, Vector
from localbranch.milp.sparse import activity_range


class Precedents:
    def __init__(self, problem: Problem, memory: Memory) -> None:
        """`memory` is in terms of the problem's names."""
        self.problem, self.memory = problem, memory
        old = np.where(np.isnan(memory.solutions), 0, memory.solutions)
        self.points = old.clip(problem.lower, problem.upper)  # one in each row
        self.costs = self.points @ (problem.sense.sign * problem.costs)
        activity = problem.matrix @ self.points.T
        self.violations = self._excess(activity, activity)

    @cached_property
    def closest_first(self) -> Indices:
        """Those that hold come first, by their cost."""
        return np.lexsort((self.costs, self.violations))

    @cached_property
    def completable(self) -> np.ndarray:
        """For each, whether no single row rules out its integers, whatever the continuous variables do."""
        problem, integer = self.problem, self.problem.is_integer
        bounds = (np.where(integer, 0, bound) for bound in (problem.lower, problem.upper))
        least, most = activity_range(problem.matrix, *bounds)
        activity = problem.matrix @ (self.points * integer).T
        return self._excess(activity + least[:, None], activity + most[:, None]) == 0

    def _excess(self, least: np.ndarray, most: np.ndarray) -> Vector:
        """The sum over the rows of a relative violation, which is at most 1 for each."""
        total = np.zeros(least.shape[1])
        for sign, activity, side in ((1, least, self.problem.row_upper), (-1, most, self.problem.row_lower)):
            scale = np.where(np.isfinite(side), 1 + np.abs(side), 1)
            limit = (side + sign * TOLERANCE * scale)[:, None]
            rows, points = np.nonzero(activity > limit if sign > 0 else activity < limit)
            shares = np.minimum(np.abs(activity[rows, points] - side[rows]) / scale[rows], 1)
            total += np.bincount(points, shares, len(total))
        return total
