"""The worker that mends old solutions which the new data has broken.

An old solution's values fit each other, which a prediction's need not. So it keeps as many as it can.
"""

import numpy as np

from localbranch.auto import shares
from localbranch.auto.fixing import Common
from localbranch.auto.heuristics.projection import must_move
from localbranch.auto.neighbourhoods import all_but_best
from localbranch.auto.old_solutions import OldSolutions
from localbranch.auto.worker import Tally
from localbranch.errors import SolverError
from localbranch.milp.problem import Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.restriction import columns_in, hopeless_rows
from localbranch.solvers.subproblem import solve_restricted

_FIRST_SLACK = 30  # variables
_QUICK = 0.2  # of the time limit; a larger sub-MILP is then affordable, and gives a better solution


class Repair:
    """It frees the variables of the rows that cannot hold.

    Once that has failed, it also frees those that an LP says must move, and a slack of unlikely ones nearby.
    """

    exclusive = True
    endless = True
    steady = False

    def __init__(self, old: OldSolutions, common: Common) -> None:
        self.tally = Tally("repair")
        self._old, self._common, self._t = old, common, 2 * common.settings.min_t
        self._asks_the_lp, self._slack, self._failures = False, 0, 0
        self._current: tuple[int, np.ndarray] | None = None  # its number, and what must be free

    def priority(self) -> float:
        if not (self._current or self._old.to_repair):
            return 0.0
        return shares.REPAIR.at(self.tally.seconds, bool(self._common.incumbent.best)) / (1 + self._failures)

    def take_turn(self, clock: Clock) -> None:
        number, free = self._current or self._begin(self._old.to_repair.pop(0), clock)
        point, before, began = self._old.points[number], self._common.incumbent.best, clock.elapsed
        answer = self._solve(point, fixed := self._fixed(point, free), clock)
        self._current = None
        if answer.solution:
            self._old.mended(number, answer.solution)
            self._failures += self._common.incumbent.best is before
            if self._asks_the_lp and clock.elapsed - began < _QUICK * self._t:
                self._widen()
        elif not answer.finished or not fixed.any():
            self._slack, self._t, self._failures = self._slack // 2, 1.5 * self._t, self._failures + 1
        elif self._asks_the_lp:
            self._current = number, free
            self._widen()
        else:
            self._asks_the_lp = True
            self._old.to_repair.insert(0, number)

    def _begin(self, number: int, clock: Clock) -> tuple[int, np.ndarray]:
        knowledge, point = self._common.knowledge, self._old.points[number]
        free = columns_in(knowledge.problem, hopeless_rows(knowledge.problem, point, knowledge.integer))
        self._asks_the_lp |= not (free & knowledge.integer).any()
        if self._asks_the_lp:
            free |= must_move(knowledge.problem, point, knowledge.surprise(point), clock, self._t)
        return number, free

    def _widen(self) -> None:
        self._slack = min(3 * self._slack or _FIRST_SLACK, len(self._common.knowledge.integer))

    def _fixed(self, point: Vector, free: np.ndarray) -> np.ndarray:
        knowledge = self._common.knowledge
        fixed: np.ndarray = knowledge.integer & ~free
        if not self._slack:
            return fixed
        nearness = knowledge.nearness(np.flatnonzero(free), fixed, 2 * self._slack, self._common.rng)
        return all_but_best(fixed, np.sqrt(nearness + 1e-30) * knowledge.surprise(point), self._slack)

    def _solve(self, point: Vector, fixed: np.ndarray, clock: Clock) -> Answer:
        """With no cutoff, as `crossover` gains from a solution that is not the best."""
        incumbent = self._common.incumbent
        try:
            return solve_restricted(
                self._common.solvers.quickest,
                incumbent.problem,
                point,
                fixed,
                clock,
                self._t,
                seed=int(self._common.rng.integers(2**30)),
                listener=lambda solution: incumbent.offer(solution, self.tally),
            )
        except SolverError:
            return Answer(Ending.STOPPED, None)
