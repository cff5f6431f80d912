"""The hand-written rules of Fischetti and Lodi (2003)."""

from math import ceil

from localbranch.search.rules import Context
from localbranch.search.step import Outcome, Step


class ClassicK:
    def __init__(self, context: Context) -> None:
        self.settings = context.settings

    def next_k(self, step: Step) -> int:
        if step.outcome in (Outcome.OPTIMAL, Outcome.IMPROVED):
            return self.settings.default_k
        if step.outcome is Outcome.INFEASIBLE or step.diversifying:
            return ceil(self.settings.grow * step.k)
        return ceil(self.settings.shrink * step.k)


class FixedT:
    def __init__(self, context: Context) -> None:
        self.settings = context.settings

    def next_t(self, step: Step) -> float:
        return self.settings.node_time_limit
