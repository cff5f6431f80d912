"""What one solve has found, apart from what its solver only believes that it has found."""

import numpy as np

from localbranch.milp.check import checked, is_strained
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.milp.scaling import unscaled_objective, unscaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, BoundListener, Ending, Listener
from localbranch.solvers.lp import completed
from localbranch.solvers.proofs.gate import Care, Claim


class Findings:
    def __init__(
        self, problem: Problem, clock: Clock, cutoff: float | None, listener: Listener | None
    ) -> None:
        self.best: Solution | None = None
        self.to_beat = cutoff
        self._problem, self._clock, self._listener = problem, clock, listener
        self._claimed: Solution | None = None

    def consider(self, point: Vector, polish: bool = False) -> bool:
        """Take the solver's new best point, repaired if it must be. True if that gives a better solution.

        With `polish`, the continuous part is solved again if the point passes only through the tolerance.
        """
        problem = self._problem
        values = unscaled_values(problem, point)
        if self._claimed and np.array_equal(values, self._claimed.values):
            return False
        self._claimed = problem.solution(values)
        if not self._beats(self._claimed.objective):
            return False
        as_it_is = not (polish and is_strained(problem, values)) and checked(problem, values)
        solution = as_it_is or completed(problem, values, self._clock)
        if solution is None or not self._beats(solution.objective):
            return False
        self.best, self.to_beat = solution, solution.objective
        if self._listener:
            self._listener(solution)
        return True

    @property
    def false_point(self) -> Vector | None:
        """The solver's best point, if no real solution is as good. A proof that rests on it is none."""
        claim = Claim(Care.NONE, self._claimed)
        return claim.point.values if claim.point and claim.is_false(self._problem, self.to_beat) else None

    def offer_bound(self, care: Care, scaled: float, nodes: int, listener: BoundListener) -> None:
        """`listener` hears of the solver's bound in the problem's own units, if it counts."""
        if self._holds(care):
            listener(unscaled_objective(self._problem, scaled), nodes)

    def answer(self, care: Care, finished: bool) -> Answer:
        if not finished or self.false_point is not None:
            return Answer(Ending.STOPPED, self.best)
        return Answer(Ending.SOLVED if self._holds(care) else Ending.CLAIMED, self.best)

    def _holds(self, care: Care) -> bool:
        return Claim(care, self._claimed).holds(self._problem, self.to_beat)

    def forget_claim(self) -> None:
        self._claimed = None

    def _beats(self, objective: float) -> bool:
        return self.to_beat is None or self._problem.improves(objective, self.to_beat)
