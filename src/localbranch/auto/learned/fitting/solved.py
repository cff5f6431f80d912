"""A solved model of a family, as learning needs it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import inf

from localbranch.auto.heuristics.pdhg import rough_optima
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Relaxed

_OPTIMA = 3  # a search gets two more, but late, and they are much like the third


@dataclass(frozen=True, eq=False)
class SolvedModel:
    name: str
    problem: Problem
    solution: Solution

    @cached_property
    def optima(self) -> list[Relaxed]:
        """Of the LP relaxation, ever less rough, as a search gets them."""
        return list(islice(rough_optima(Simplified(self.problem), Clock(inf)), _OPTIMA))
