"""The last touch to a reported solution, so that a flow for a demand of 8 is 8 and not 7.999999999999992."""

import numpy as np

from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import completed
from localbranch.solvers.proofs.gate import margin

_DIGITS = 11  # the rest of a value is the noise of arithmetic
_LAST_DIGIT = 4e-16  # no LP gets a row closer than this to its side, relatively


def polished(problem: Problem, solution: Solution, clock: Clock) -> Solution:
    """The same integers. If the rest is outside a row or a bound, an LP sets it anew while there is time."""
    if problem.is_integer.all():
        return solution
    solution = _rounded(problem, solution)
    if _excess(problem, solution.values) > _LAST_DIGIT and (
        exact := completed(problem, solution.values, clock)
    ):
        loss = problem.sense.sign * (exact.objective - solution.objective)
        if loss <= margin(problem, solution.objective):
            return min(_rounded(problem, exact), solution, key=lambda each: _excess(problem, each.values))
    return solution


def _rounded(problem: Problem, solution: Solution) -> Solution:
    """Values within noise of a short decimal become it, unless that takes them further out."""
    values = solution.values
    sizes = np.maximum(np.abs(values), np.minimum(problem.units.columns, 1))
    places = _DIGITS - np.ceil(np.log10(sizes)).clip(max=_DIGITS)
    short, fine = (np.round(values * 10.0**each) / 10.0**each for each in (np.maximum(places - 4, 0), places))
    tidy = np.where(short == fine, short, values).clip(problem.lower, problem.upper) + 0.0
    tidy = np.where(problem.is_integer, values, tidy)
    if np.array_equal(tidy, values):
        return problem.solution(tidy)
    no_worse = _excess(problem, tidy) <= max(_excess(problem, values), _LAST_DIGIT)
    return (no_worse and checked(problem, tidy)) or solution


def _excess(problem: Problem, values: Vector) -> float:
    """The most by which a row or a bound is violated, relative to its terms."""
    activity, sizes = problem.matrix @ values, np.abs(values)
    rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
    bounds = np.maximum(problem.lower - values, values - problem.upper)
    terms = np.append(problem.absolute @ sizes + problem.units.rows, sizes + problem.units.columns)
    return float((np.append(rows, bounds) / terms).max(initial=0))
