"""How large the next sub-MILP of a neighbourhood is, and how long it may take."""

from math import ceil

from localbranch.search.auto.settings import AutoSettings
from localbranch.search.step import Outcome, Step


class JustSolvable:
    """Keeps k near the size that is solved in about the time allowed."""

    def __init__(self, largest: int) -> None:
        self._largest = largest

    def next_k(self, step: Step) -> int:
        used = step.seconds / step.t
        if step.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE):
            factor = 2.0 if used < 0.15 else 1.3 if used < 0.5 else 1.1
        else:
            factor = 1.0 if step.outcome is Outcome.IMPROVED else 0.7
        return min(max(ceil(factor * step.k), 5), self._largest)


class GrowingT:
    """Cheap gains run out, so a sub-MILP gets a share of the time that has passed."""

    def __init__(self, settings: AutoSettings) -> None:
        self._settings = settings

    def next_t(self, step: Step) -> float:
        return max(self._settings.min_t, self._settings.t_share * step.elapsed)
