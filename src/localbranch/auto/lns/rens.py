"""The subsolver that searches the roundings of an LP optimum (RENS; Berthold, 2014)."""

import numpy as np

from localbranch.auto.lns.sub_milps import Solved, SubMilps
from localbranch.auto.scheduling import shares
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.solvers.highs.solver import BriefHighs

_WHOLE = 0.3  # of the integers at least, or the sub-MILP is hardly easier than the model


class Rens(Subsolver[Solved | None]):
    """It keeps the integers that are whole already."""

    def __init__(self, sub_milps: SubMilps) -> None:
        super().__init__("rens", sub_milps.pool)
        self._sub_milps, self.length = sub_milps, 4 * sub_milps.settings.min_t

    def priority(self) -> float:
        return shares.GUIDED + shares.URGENT * min(self.pool.gap, 1.0) if self.pool.fractional else 0.0

    def task(self, turn: Turn) -> Solved | None:
        problem, point, best = self.pool.problem, self.pool.fractional[0].values, self.pool.best
        fixed = problem.is_integer & (np.abs(point - point.round()) < 1e-4)
        if fixed.sum() <= _WHOLE * len(problem.integers):
            return None
        cutoff = best.objective if best else None
        return self._sub_milps.solve(turn, BriefHighs, point.round(), fixed, self.length, cutoff=cutoff)

    def update(self, result: Solved | None) -> None:
        self.pool.fractional.pop(0)
        if result and not result.answer.solution and result.seconds >= self.length:
            self.length *= 2
