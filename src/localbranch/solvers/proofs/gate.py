"""The one gate between what a solver claims and what is reported as proved, a bound included.

A claim passes if the solve was as careful as the model's numbers need, and if the point that it rests on is
a real solution.
"""

from dataclasses import dataclass
from enum import IntEnum
from weakref import WeakKeyDictionary

from localbranch.milp.problem import Problem, Solution
from localbranch.milp.scaling import out_of_reach
from localbranch.solvers.proofs.big_m import huge_gates

_SAME_ABSOLUTE, _SAME_RELATIVE = 1e-5, 1e-7  # a solver's tolerances explain a difference of so much


class Care(IntEnum):
    NONE = 0  # no presolving or no scaling, as for a start or in another solver's own run
    USUAL = 1  # a solver with presolving, on the scaled problem
    INDICATORS = 2  # SCIP, with indicator constraints in place of the rows with a huge M
    UNATTAINABLE = 3

    @classmethod
    def unscaled(cls, problem: Problem) -> "Care":
        """That of a solver with its defaults on the problem as it is written."""
        return cls.USUAL if problem.units.all_one else cls.NONE


_needed: WeakKeyDictionary[Problem, Care] = WeakKeyDictionary()


def care_needed(problem: Problem) -> Care:
    if problem not in _needed:
        if out_of_reach(problem):
            _needed[problem] = Care.UNATTAINABLE
        else:
            _needed[problem] = Care.INDICATORS if any(huge_gates(problem.scaled)) else Care.USUAL
    return _needed[problem]


def margin(problem: Problem, objective: float) -> float:
    """Objectives that differ by less are the same, as far as a solver can tell."""
    return _SAME_ABSOLUTE * problem.units.objective + _SAME_RELATIVE * abs(objective - problem.offset)


@dataclass(frozen=True)
class Claim:
    """What a proof or a bound rests on."""

    care: Care
    point: Solution | None = None  # the solver's own best, unchecked

    def is_false(self, problem: Problem, reached: float | None) -> bool:
        """Whether its point is better than the objective that checked solutions have `reached`."""
        if self.point is None:
            return False
        claimed = self.point.objective
        return reached is None or problem.sense.sign * (reached - claimed) > margin(problem, claimed)

    def holds(self, problem: Problem, reached: float | None = None) -> bool:
        return not self.is_false(problem, reached) and self.care >= care_needed(problem)
