"""How large the next sub-MILP of a neighbourhood is, and how long it may take."""

from math import ceil

from localbranch.auto.settings import AutoSettings
from localbranch.search.step import Outcome, Step


class JustSolvable:
    """Keeps k near the size that is solved in about the time allowed."""

    def next_k(self, step: Step) -> int:
        used = step.seconds / step.t
        factor = {
            Outcome.INFEASIBLE: 3.0 if used < 0.15 else 1.7 if used < 0.5 else 1.2,
            Outcome.OPTIMAL: 2.5 if used < 0.15 else 1.5 if used < 0.5 else 1.1,
            Outcome.IMPROVED: 1.0,
            Outcome.NOT_IMPROVED: 0.6,
        }[step.outcome]
        return max(ceil(factor * step.k), 5)


class Patience:
    """More time after a time-out without gain, and less while gains come quickly."""

    def __init__(self, settings: AutoSettings) -> None:
        self._settings = settings

    def next_t(self, step: Step) -> float:
        return self.after(step.outcome, step.t, step.elapsed)

    def after(self, outcome: Outcome, t: float, elapsed: float) -> float:
        least, share = self._settings.min_t, self._settings.t_share
        factor = {Outcome.NOT_IMPROVED: 1.6, Outcome.OPTIMAL: 0.8}.get(outcome, 1.0)
        longest = 2 * (least + share * elapsed)
        return min(max(factor * t, least, longest / 6), longest)
