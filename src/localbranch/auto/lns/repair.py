"""The subsolver that mends old solutions which the new data has broken.

An old solution's values fit each other, which a prediction's need not. So it keeps as many as it can.
"""

import numpy as np

from localbranch.auto.heuristics.projection import must_move
from localbranch.auto.learned.old_solutions import OldSolutions
from localbranch.auto.lns.neighbourhoods.situation import all_but_best
from localbranch.auto.lns.sub_milps import Solved, SubMilps
from localbranch.auto.scheduling import shares
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.milp.problem import Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.restriction import columns_in, hopeless_rows

Result = tuple[int, np.ndarray, np.ndarray, Solved]  # the old solution, what had to be free, what was fixed

_FIRST_SLACK = 30  # variables
_QUICK = 0.2  # of the time limit; a larger sub-MILP is then affordable, and gives a better solution


class Repair(Subsolver[Result]):
    """It frees the variables of the rows that cannot hold.

    Once that has failed, it also frees those that an LP says must move, and a slack of unlikely ones nearby.
    """

    def __init__(self, old: OldSolutions, sub_milps: SubMilps) -> None:
        super().__init__("repair", sub_milps.pool)
        self._old, self._sub_milps, self._landscape = old, sub_milps, sub_milps.landscape
        self.length = 2 * sub_milps.settings.min_t
        self._asks_the_lp, self._slack, self._failures = False, 0, 0
        self._current: tuple[int, np.ndarray] | None = None  # its number, and what must be free

    def priority(self) -> float:
        pool = self.pool
        trust = pool.prediction.trust if pool.prediction else 1.0
        need = max(trust * shares.URGENT, shares.SLIGHT if pool.best else shares.GUIDED)
        return need / (1 + self._failures) ** 2 if self._old.to_repair else 0.0

    def task(self, turn: Turn) -> Result:
        """With no cutoff, as `crossover` gains from a solution that is not the best."""
        number, free = self._current or self._begin(self._old.to_repair[0], turn.clock)
        point, sub_milps = self._old.points[number], self._sub_milps
        fixed = self._fixed(point, free, turn.rng)
        return number, free, fixed, sub_milps.solve(turn, sub_milps.quickest, point, fixed, self.length)

    def update(self, result: Result) -> None:
        (number, free, fixed, solved), self._current = result, None
        if solved.answer.solution:
            self._old.to_repair.remove(number)
            self._old.mended(number, solved.answer.solution)
            self._failures += solved.gain is None
            if self._asks_the_lp and solved.seconds < _QUICK * self.length:
                self._widen()
        elif not solved.answer.finished or not fixed.any():
            self._old.to_repair.remove(number)
            self._slack, self.length, self._failures = self._slack // 2, 1.5 * self.length, self._failures + 1
        elif self._asks_the_lp:
            self._current = number, free
            self._widen()
        else:
            self._asks_the_lp = True

    def _begin(self, number: int, clock: Clock) -> tuple[int, np.ndarray]:
        landscape, point = self._landscape, self._old.points[number]
        free = columns_in(landscape.problem, hopeless_rows(landscape.problem, point, landscape.integer))
        self._asks_the_lp |= not (free & landscape.integer).any()
        if self._asks_the_lp:
            free |= must_move(landscape.problem, point, landscape.surprise(point), clock, self.length)
        return number, free

    def _widen(self) -> None:
        self._slack = min(3 * self._slack or _FIRST_SLACK, len(self._landscape.integer))

    def _fixed(self, point: Vector, free: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        landscape = self._landscape
        fixed: np.ndarray = landscape.integer & ~free
        if not self._slack:
            return fixed
        nearness = landscape.nearness(np.flatnonzero(free), fixed, 2 * self._slack, rng)
        return all_but_best(fixed, np.sqrt(nearness + 1e-30) * landscape.surprise(point), self._slack)
