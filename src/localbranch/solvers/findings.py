"""What one solve has found, apart from what its solver only believes that it has found."""

import numpy as np

from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.lp import completed

_SAME_ABSOLUTE, _SAME_RELATIVE = 1e-5, 1e-7  # a solver's tolerances explain a difference of so much


class Findings:
    def __init__(
        self, problem: Problem, clock: Clock, cutoff: float | None, listener: Listener | None
    ) -> None:
        self.best: Solution | None = None
        self.to_beat = cutoff
        self._problem, self._clock, self._listener = problem, clock, listener
        self._claimed: Solution | None = None

    def consider(self, values: Vector, polish: bool = False) -> bool:
        """Take the solver's new best point, repaired if it must be. True if that gives a better solution.

        With `polish`, the continuous part is solved again even if the point would pass.
        """
        problem = self._problem
        if self._claimed and np.array_equal(values, self._claimed.values):
            return False
        self._claimed = problem.solution(values)
        if not self._beats(self._claimed.objective):
            return False
        solution = (not polish and checked(problem, values)) or completed(problem, values, self._clock)
        if solution is None or not self._beats(solution.objective):
            return False
        self.best, self.to_beat = solution, solution.objective
        if self._listener:
            self._listener(solution)
        return True

    @property
    def false_point(self) -> Vector | None:
        """The solver's best point, if no real solution is as good. A proof that rests on it is none."""
        claimed, problem = self._claimed, self._problem
        if claimed is None:
            return None
        margin = _SAME_ABSOLUTE + _SAME_RELATIVE * abs(claimed.objective - problem.offset)
        return claimed.values if self._beats(claimed.objective + problem.sense.sign * margin) else None

    def forget_claim(self) -> None:
        self._claimed = None

    def _beats(self, objective: float) -> bool:
        return self.to_beat is None or self._problem.improves(objective, self.to_beat)
