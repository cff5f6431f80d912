"""The worker that does local branching around a prediction.

It fixes the variables of which the prediction is surest, and keeps the rest within a distance k of it.
"""

from math import ceil, nan

import numpy as np

from localbranch.auto import shares
from localbranch.auto.fixing import Common
from localbranch.auto.guidance import Predict
from localbranch.auto.heuristics.projection import must_move
from localbranch.auto.learned.experience import TunedSettings
from localbranch.auto.learned.features import Prediction
from localbranch.auto.neighbourhoods import all_but_best
from localbranch.auto.worker import Tally
from localbranch.errors import SolverError
from localbranch.milp.problem import Row, Vector
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.restriction import columns_in, hopeless_rows
from localbranch.solvers.subproblem import solve_restricted

NAME = "ball"
_PAPER = Settings()
_FIRST_DOUBT = 0.7  # the share of all the doubt that the first sub-MILP frees
_NOISE = 0.3  # on the order of the doubts, so that no sub-MILP is the last one again
_MORE_TIME = 1.6  # after a time-out without gain
_LARGEST_RADIUS = 1e15  # at which k holds every solution, however sure the prediction is


class Ball:
    exclusive = True
    endless = True
    steady = False

    def __init__(self, predict: Predict, tuned: TunedSettings, common: Common) -> None:
        self.tally = Tally(NAME)
        self._predict, self._common = predict, common
        self._radius, self._size = tuned.radius, tuned.sizes.get(NAME, 0)
        self._t = 2 * common.settings.min_t
        self._relaxed: Relaxed | None = None  # that the prediction has seen
        self._must_move: np.ndarray | None = None  # known once a sub-MILP was infeasible
        self._failures, self._exhausted = 0, False
        self._renew()

    def priority(self) -> float:
        knowledge = self._common.knowledge
        if knowledge.relaxed is not self._relaxed:
            return shares.NEW_EVIDENCE
        if knowledge.prediction is None or self._exhausted:
            return 0.0
        usual = shares.BALL.at(self.tally.seconds, bool(self._common.incumbent.best))
        return usual / (1 + self._failures) ** 2

    def take_turn(self, clock: Clock) -> None:
        if self._common.knowledge.relaxed is not self._relaxed:
            self._renew()
        elif prediction := self._common.knowledge.prediction:
            self._search(prediction, clock)

    def _renew(self) -> None:
        knowledge = self._common.knowledge
        self._relaxed = knowledge.relaxed
        if prediction := self._predict(self._relaxed):
            knowledge.steer_by(prediction)
            self._size = self._size or _holding(prediction.doubt, _FIRST_DOUBT)

    def _search(self, prediction: Prediction, clock: Clock) -> None:
        common, incumbent, problem = self._common, self._common.incumbent, self._common.incumbent.problem
        size, t, began, before = self._size, self._t, clock.elapsed, incumbent.best
        fixed = self._fixed(prediction)
        delta = Delta.around(problem, problem.solution(prediction.values), Distance.SYMMETRIC)
        k = min(ceil(self._radius * prediction.doubt[~fixed].sum()) + 2, delta.largest)
        solved = self._solve(prediction.values, fixed, delta.at_most(k), clock).finished

        outcome, now = Outcome.of(solved, incumbent.best is not before), clock.elapsed
        old, new = (each.objective if each else nan for each in (before, incumbent.best))
        step = Step(next(common.iterations), size, t, outcome, False, now - began, now, old, new, NAME)
        self._exhausted = solved and not fixed.any() and k >= delta.largest
        self._size = min(common.k.next_k(step), len(fixed))
        if outcome is Outcome.INFEASIBLE:
            self._radius = min(self._radius * _PAPER.grow, _LARGEST_RADIUS)
            if self._must_move is None:
                self._must_move = must_move(problem, prediction.values, prediction.doubt, clock, t)
                self._size = size if (fixed & self._must_move).any() else self._size
        elif outcome is Outcome.NOT_IMPROVED:
            self._radius *= _PAPER.shrink if incumbent.best else 1
            self._t *= _MORE_TIME
            self._failures += 1
        common.on_step(step)

    def _fixed(self, prediction: Prediction) -> np.ndarray:
        """All but the most doubtful, those that the best solution disputes, and those that cannot stay."""
        common, knowledge = self._common, self._common.knowledge
        doubt = prediction.doubt * np.exp(_NOISE * common.rng.standard_normal(len(prediction.doubt)))
        fixed = all_but_best(knowledge.integer, doubt, self._size)
        if self._must_move is not None:
            fixed &= ~self._must_move
        if best := common.incumbent.best:
            differs = fixed & (best.values != prediction.values)
            if differs.sum() <= self._size / 2:  # or it is a poor one, which is better left behind
                fixed &= ~differs
        if (rows := hopeless_rows(knowledge.problem, prediction.values, fixed)).size:
            involved = columns_in(knowledge.problem, rows)
            fixed = (fixed & ~involved) | all_but_best(fixed & involved, doubt, self._size)
        return fixed

    def _solve(self, values: Vector, fixed: np.ndarray, row: Row, clock: Clock) -> Answer:
        common, problem, best = self._common, self._common.incumbent.problem, self._common.incumbent.best
        if hopeless_rows(problem, values, fixed).size:
            return Answer(Ending.SOLVED, None)
        try:
            return solve_restricted(
                common.solvers.quickest,
                problem,
                values,
                fixed,
                clock,
                self._t,
                seed=int(common.rng.integers(2**30)),
                cutoff=best.objective if best else None,
                row=None if problem.special_kinds else row,
                listener=lambda solution: common.incumbent.offer(solution, self.tally),
            )
        except SolverError:
            return Answer(Ending.STOPPED, None)


def _holding(doubt: Vector, share: float) -> int:
    """How many of the most doubtful hold this share of all the doubt."""
    sums = np.cumsum(np.sort(doubt)[::-1])
    return max(10, int(np.searchsorted(sums, share * sums[-1])))
