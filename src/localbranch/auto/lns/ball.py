"""The subsolver that does local branching around a prediction.

It fixes the variables of which the prediction is surest, and keeps the rest within a distance k of it.
"""

from collections.abc import Callable
from math import ceil, inf

import numpy as np

from localbranch.auto.heuristics.projection import must_move
from localbranch.auto.learned.features import Prediction
from localbranch.auto.learned.guidance import Predict
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.auto.lns.neighbourhoods.situation import all_but_best
from localbranch.auto.lns.sub_milps import Solved, SubMilps
from localbranch.auto.pool import Finding
from localbranch.auto.scheduling import shares
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.milp.problem import Vector
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.restriction import columns_in, hopeless_rows

Result = tuple[Solved, bool] | None  # the sub-MILP, and whether to keep its size; None after a prediction

NAME = "ball"
_PAPER = Settings()
_FIRST_DOUBT = 0.7  # the share of all the doubt that the first sub-MILP frees
_NOISE = 0.3  # on the order of the doubts, so that no sub-MILP is the last one again
_MORE_TIME = 1.6  # after a time-out without gain
_LARGEST_RADIUS = 1e15  # at which k holds every solution, however sure the prediction is


class Ball(Subsolver[Result]):
    def __init__(self, predict: Predict, tuned: TunedSettings, sub_milps: SubMilps) -> None:
        super().__init__(NAME, sub_milps.pool)
        self._predict, self._sub_milps = predict, sub_milps
        self._radius, self._size = tuned.radius, tuned.sizes.get(NAME, 0)
        self.length = 2 * sub_milps.settings.min_t
        self._relaxed: Relaxed | None = None  # that the prediction has seen
        self._must_move: np.ndarray | None = None  # known once a sub-MILP was infeasible
        self._failures, self._exhausted = 0, False
        self._renew(self.pool.add)

    def priority(self) -> float:
        if self.pool.relaxed is not self._relaxed:  # predicting again is quick
            return inf
        if self.pool.prediction is None or self._exhausted:
            return 0.0
        return self.pool.prediction.trust * shares.URGENT / (1 + self._failures) ** 2

    def task(self, turn: Turn) -> Result:
        if self.pool.relaxed is not self._relaxed or not (prediction := self.pool.prediction):
            self._renew(turn.report)
            return None
        sub_milps, problem, best, values = (
            self._sub_milps,
            self.pool.problem,
            self.pool.best,
            prediction.values,
        )
        fixed = self._fixed(prediction, turn.rng)
        delta = Delta.around(problem, problem.solution(values), Distance.SYMMETRIC)
        k = min(ceil(self._radius * prediction.doubt[~fixed].sum()) + 2, delta.largest)
        solved = Solved(Answer(Ending.SOLVED, None), sub_milps.quickest, 0.0, best, None)
        if not hopeless_rows(problem, values, fixed).size:
            row, cutoff = (
                None if problem.special_kinds else delta.at_most(k),
                best.objective if best else None,
            )
            solved = sub_milps.solve(turn, solved.solver, values, fixed, self.length, cutoff=cutoff, row=row)
        self._exhausted = solved.answer.finished and not fixed.any() and k >= delta.largest
        if solved.outcome is Outcome.INFEASIBLE and self._must_move is None:
            self._must_move = must_move(problem, values, prediction.doubt, turn.clock, self.length)
            return solved, bool((fixed & self._must_move).any())
        return solved, False

    def update(self, result: Result) -> None:
        if result is None:
            return
        solved, keeps_size = result
        step = self._sub_milps.step(NAME, self._size, self.length, solved, solved.seconds)
        size = min(self._sub_milps.k.next_k(step), len(self.pool.problem.costs))
        self._size = self._size if keeps_size else size
        if solved.outcome is Outcome.INFEASIBLE:
            self._radius = min(self._radius * _PAPER.grow, _LARGEST_RADIUS)
        elif solved.outcome is Outcome.NOT_IMPROVED:
            self._radius *= _PAPER.shrink if self.pool.best else 1
            self.length *= _MORE_TIME
            self._failures += 1

    def _renew(self, report: Callable[[Finding], None]) -> None:
        self._relaxed = self.pool.relaxed
        if prediction := self._predict(self._relaxed):
            report(prediction)
            self._size = self._size or _holding(prediction.doubt, _FIRST_DOUBT)

    def _fixed(self, prediction: Prediction, rng: np.random.Generator) -> np.ndarray:
        """All but the most doubtful, those that the best solution disputes, and those that cannot stay."""
        problem = self.pool.problem
        doubt = prediction.doubt * np.exp(_NOISE * rng.standard_normal(len(prediction.doubt)))
        fixed = all_but_best(self._sub_milps.landscape.integer, doubt, self._size)
        if self._must_move is not None:
            fixed &= ~self._must_move
        if best := self.pool.best:
            differs = fixed & (best.values != prediction.values)
            if differs.sum() <= self._size / 2:  # or it is a poor one, which is better left behind
                fixed &= ~differs
        if (rows := hopeless_rows(problem, prediction.values, fixed)).size:
            involved = columns_in(problem, rows)
            fixed = (fixed & ~involved) | all_but_best(fixed & involved, doubt, self._size)
        return fixed


def _holding(doubt: Vector, share: float) -> int:
    """How many of the most doubtful hold this share of all the doubt."""
    sums = np.cumsum(np.sort(doubt)[::-1])
    return max(10, int(np.searchsorted(sums, share * sums[-1])))
