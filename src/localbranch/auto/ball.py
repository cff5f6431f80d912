"""The worker that does local branching around a prediction.

It fixes the variables of which the prediction is surest, and keeps the rest within a distance k of it.
"""

from math import ceil
from typing import Any

import numpy as np

from localbranch.auto import shares
from localbranch.auto.fixing import Common
from localbranch.auto.guidance import Predict
from localbranch.auto.neighbourhoods import all_but_best
from localbranch.auto.worker import Tally
from localbranch.errors import SolverError
from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Problem, Row, Vector, activity_range
from localbranch.models.evidence import Prediction
from localbranch.models.experience import Habits
from localbranch.search.distance import Delta, Distance
from localbranch.search.settings import Settings
from localbranch.search.step import Outcome, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending
from localbranch.solvers.lp import Relaxed
from localbranch.solvers.subproblem import solve_restricted

NAME = "ball"
_PAPER = Settings()
X: dict[str, Any] = {
    "first": 0.7,
    "t": 0.5,
    "ball": 1,
    "solver": "highs",
    "noise": 0.3,
    "minor": 1,
    "grow": 1.0,
}


class Ball:
    exclusive = True
    endless = True
    steady = False

    def __init__(self, predict: Predict, habits: Habits, common: Common) -> None:
        self.tally = Tally(NAME)
        self._predict, self._common = predict, common
        self._radius, self._size, self._t = habits.radius, habits.sizes.get(NAME, 0), X["t"]
        self._relaxed: Relaxed | None = None  # that the prediction has seen
        self._failures, self._exhausted = 0, False
        self._renew()

    def priority(self) -> float:
        landscape = self._common.landscape
        if landscape.relaxed is not self._relaxed:
            return shares.NEW_EVIDENCE
        if landscape.prediction is None or self._exhausted:
            return 0.0
        return (
            shares.BALL.at(self.tally.seconds, bool(self._common.incumbent.best)) / (1 + self._failures) ** 2
        )

    def take_turn(self, clock: Clock) -> None:
        if self._common.landscape.relaxed is not self._relaxed:
            self._renew()
        elif prediction := self._common.landscape.prediction:
            self._search(prediction, clock)

    def _renew(self) -> None:
        landscape = self._common.landscape
        self._relaxed = landscape.relaxed
        if prediction := self._predict(self._relaxed):
            landscape.steer_by(prediction)
            self._size = self._size or _holding(prediction.doubt, X["first"])

    def _search(self, prediction: Prediction, clock: Clock) -> None:
        common, incumbent, problem = self._common, self._common.incumbent, self._common.incumbent.problem
        size, t, began, before = self._size, self._t, clock.elapsed, incumbent.best
        fixed = self._fixed(prediction)
        delta = Delta.around(problem, problem.solution(prediction.values), Distance.SYMMETRIC)
        k = ceil(self._radius * prediction.doubt[~fixed].sum()) + 2
        answer = self._solve(prediction.values, fixed, delta.at_most(k) if X["ball"] else None, clock)

        solved, now = answer.ending is Ending.SOLVED, clock.elapsed
        outcome = Outcome.of(solved, incumbent.best is not before)
        old, new = (each.objective if each else np.nan for each in (before, incumbent.best))
        step = Step(next(common.iterations), size, t, outcome, False, now - began, now, old, new, NAME)
        self._exhausted = solved and not fixed.any() and k >= delta.largest
        self._size = min(common.k.next_k(step), len(fixed))
        if outcome is Outcome.INFEASIBLE:
            self._radius *= _PAPER.grow
        elif outcome is Outcome.NOT_IMPROVED:
            self._radius *= _PAPER.shrink if incumbent.best else 1
            self._t *= 1.6
            self._failures += 1
        elif outcome is Outcome.OPTIMAL:
            self._radius *= X["grow"]
        common.on_step(step)

    def _fixed(self, prediction: Prediction) -> np.ndarray:
        """All but the most doubtful, and but those in rows that could not hold otherwise."""
        common, landscape = self._common, self._common.landscape
        doubt = prediction.doubt * np.exp(X["noise"] * common.rng.standard_normal(len(prediction.doubt)))
        fixed = all_but_best(landscape.integer, doubt, self._size)
        if (best := common.incumbent.best) and X["minor"]:
            differs = fixed & (best.values != prediction.values)
            if differs.sum() <= self._size / 2:  # or it is a poor one, which is better left behind
                fixed &= ~differs
        if (rows := _hopeless(landscape.problem, prediction.values, fixed)).size:
            involved = np.zeros(len(fixed), dtype=bool)
            involved[landscape.problem.matrix[rows].indices] = True
            fixed = (fixed & ~involved) | all_but_best(fixed & involved, doubt, self._size)
        return fixed

    def _solve(self, values: Vector, fixed: np.ndarray, row: Row | None, clock: Clock) -> Answer:
        common, problem, best = self._common, self._common.incumbent.problem, self._common.incumbent.best
        if _hopeless(problem, values, fixed).size:
            return Answer(Ending.SOLVED, None)
        solvers = list(common.solvers.priorities)
        solver = (
            solvers[X["solver"] != "highs"]
            if X["solver"]
            else common.solvers.choose(int((~fixed).sum()), self._t)
        )
        try:
            return solve_restricted(
                solver,
                problem,
                values,
                fixed,
                clock,
                self._t,
                seed=int(common.rng.integers(2**30)),
                cutoff=best.objective if best and X.get("cutoff", 1) else None,
                row=None if problem.extras else row,
                listener=lambda solution: common.incumbent.offer(solution, self.tally),
            )
        except SolverError:
            return Answer(Ending.STOPPED, None)


def _holding(doubt: Vector, share: float) -> int:
    """How many of the most doubtful hold this share of all the doubt."""
    sums = np.cumsum(np.sort(doubt)[::-1])
    return max(10, int(np.searchsorted(sums, share * sums[-1])))


def _hopeless(problem: Problem, values: Vector, fixed: np.ndarray) -> np.ndarray:
    """The rows that cannot hold, whatever the other columns do."""
    bounds = (np.where(fixed, values, bound) for bound in (problem.lower, problem.upper))
    least, most = activity_range(problem.matrix, *bounds)
    return np.flatnonzero((least > problem.row_upper + TOLERANCE) | (most < problem.row_lower - TOLERANCE))
