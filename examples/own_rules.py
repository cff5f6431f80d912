"""A rule for k0, one for k and one for t. Each is built from a `Context`, once for each run."""

from dataclasses import dataclass

from localbranch.milp.problem import Problem, Solution
from localbranch.search.rules import Context
from localbranch.search.step import Step


@dataclass
class Halfway:
    """The first sub-MILP reaches half of the way to the LP optimum."""

    context: Context

    def phi(self, problem: Problem, incumbent: Solution) -> float:
        return 0.5


@dataclass
class Doubling:
    """k doubles for as long as sub-MILPs are solved."""

    context: Context

    def next_k(self, step: Step) -> int:
        solved = step.outcome in ("optimal", "infeasible")
        return 2 * step.k if solved else self.context.settings.default_k


@dataclass
class Patient:
    """Each sub-MILP gets more time than the last. A method's `parameters` may say how much."""

    context: Context
    growth: float = 1.5

    def next_t(self, step: Step) -> float:
        return self.growth * step.t
