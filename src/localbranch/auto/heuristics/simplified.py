"""A problem as the compiled searches see it, and the way back from their points to checked solutions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from localbranch.auto.heuristics.kernel.library import SLICE_WORK
from localbranch.auto.heuristics.substitution import Substitution
from localbranch.milp.check import TOLERANCE, checked
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.milp.scaling import scaled_objective, scaled_values, unscaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.lp import completed

Solutions = Iterator[Solution | None]  # ever better solutions, and None every few milliseconds between them


def follow(search: Solutions, clock: Clock, listener: Listener) -> None:
    """To its end, or until no time is left."""
    for solution in search:
        if solution:
            listener(solution)
        else:
            clock.tick(SLICE_WORK)
        if not clock.remaining:
            return


class Simplified:
    """It is scaled. Its costs are to be minimised, and have no constant."""

    def __init__(self, original: Problem) -> None:
        self.original, self._substitution = original, Substitution(original.scaled)
        problem = self.problem = replace(self._substitution.problem, given_units=original.scaled.units)
        self.costs, self.integer = problem.sense.sign * problem.costs, problem.is_integer
        self.lower = np.where(self.integer, np.ceil(problem.lower - TOLERANCE), problem.lower)
        self.upper = np.where(self.integer, np.floor(problem.upper + TOLERANCE), problem.upper)
        self.movable = self.lower < self.upper
        self.mixed = bool((self.movable & ~self.integer).any())

    @cached_property
    def margin(self) -> float:
        """The least by which one solution is better than another."""
        paid = self.movable & (self.costs != 0)
        costs = self.costs[paid]
        if paid.any() and self.integer[paid].all() and (costs == costs.round()).all():
            return 0.99 * float(np.gcd.reduce(costs.clip(-1e18, 1e18).astype(np.int64)))
        return 1e-6

    def point(self, values: Vector) -> Vector:
        """The nearest that is whole and within the bounds, to these values of the original."""
        values = scaled_values(self.original, values)
        return np.where(self.integer, values.round(), values).clip(self.lower, self.upper)

    def cutoff(self, best: Solution | None, share: float = 1e-6) -> float:
        """The most that a point may cost, to be better than `best` by this share."""
        if best is None:
            return math.inf
        objective = scaled_objective(self.original, best.objective)
        cost = self.problem.sense.sign * (objective - self.problem.offset)
        return cost - max(self.margin, share * abs(objective))

    def restored(self, point: Vector) -> Vector:
        return unscaled_values(self.original, self._substitution.restored(point))

    def solution(self, point: Vector) -> Solution | None:
        return checked(self.original, self.restored(point))

    def completion(self, point: Vector, clock: Clock) -> Solution | None:
        """The best solution with the integers of `point`."""
        if not self.mixed:
            return self.solution(point)
        return completed(self.original, self.restored(point), clock)
