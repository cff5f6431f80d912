"""Whether values are a solution of the original problem, judged apart from the solve that found them."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, Variable

from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.milp.scaling import scaled_values
from localbranch.milp.scip_scaling import scaled_model
from localbranch.milp.unlisted import with_added

TOLERANCE = 1e-6  # in units of at most 1, or relative for continuous values above that
_ROUNDING = 1e-14  # of a sum in floating point, relative to the size of its terms
_LP_ROUNDING = 1e-12  # of a value that an LP has worked out
_STRAIN = 1e-8
INFINITY = 1e20  # SCIP's

_judges: WeakKeyDictionary[Problem, tuple[Model, list[Variable]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Violation:
    kind: str  # row, bound, integrality, or constraint for those that only SCIP can judge
    name: str
    amount: float | None = None
    remark: str = ""

    def __str__(self) -> str:
        subject = {"bound": "the bound of", "integrality": "the integrality of"}.get(self.kind, self.kind)
        size = "" if self.amount is None else f" by {self.amount:.6g}"
        return f"{subject} {self.name!r} is violated{size}{self.remark}"


def worst_excess(kind: str, names: list[str], excess: Vector, scale: Vector | float) -> Violation | None:
    """The largest `excess` among those beyond the tolerance."""
    return _largest(kind, names, np.where(excess > TOLERANCE * scale, excess, 0.0))


def value_scales(problem: Problem, values: Vector) -> Vector:
    """What the tolerance of each value is relative to."""
    return np.where(problem.is_integer, 1, np.maximum(np.minimum(problem.units.columns, 1), np.abs(values)))


def made_whole(problem: Problem, values: Vector) -> Vector:
    """`values`, with those integers rounded that are within the tolerance of a whole number."""
    whole, given = values.copy(), values[problem.integers]
    nearest = given.round() + 0.0
    whole[problem.integers] = np.where(np.abs(nearest - given) <= TOLERANCE, nearest, given)
    return whole


def row_violations(problem: Problem, values: Vector) -> Vector:
    """By how much each row is violated, with 0 for those within the tolerance.

    The tolerance is relative only to the continuous part of a row. The integers' part is exact, and a
    tolerance relative to the side of start - end + M order <= M - length would grow with M.
    """
    activity, units = problem.matrix @ values, np.minimum(problem.units.rows, 1)
    excess = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
    rows, violations = np.flatnonzero(excess > TOLERANCE * units), np.zeros(len(excess))
    if rows.size:
        part = problem.matrix[rows]
        continuous = part @ np.where(problem.is_integer, 0, values)
        scale = np.maximum(units[rows], np.minimum(np.abs(activity[rows]), np.abs(continuous)))
        rounding = abs(part) @ (np.abs(values) * np.where(problem.is_integer, _ROUNDING, _LP_ROUNDING))
        rows = rows[excess[rows] > TOLERANCE * scale + rounding]
        violations[rows] = excess[rows]
    return violations


def worst_violation(problem: Problem, given: Vector) -> Violation | None:
    """The most violated row, bound or integrality once the integers are whole, or None for a solution."""
    if (infinite := np.flatnonzero(~(np.abs(given) < INFINITY))).size:
        return Violation("bound", problem.names[infinite[0]], np.inf)
    values = made_whole(problem, given)
    worst = _worst_of_whole(problem, values)
    if worst and worst.kind == "row" and (values != given).any():
        row = int(row_violations(problem, values).argmax())
        if not row_violations(problem, given)[row]:
            column = int(np.abs(problem.matrix[[row]].toarray()[0] * (values - given)).argmax())
            taken = f"{problem.names[column]!r} is {float(given[column])!r}, not {values[column]:.0f}"
            return replace(worst, remark=f"; it holds only through the integrality tolerance, as {taken}")
    return worst


def checked(problem: Problem, values: Vector) -> Solution | None:
    """`values` as a solution with exactly whole integers, or None if it is not feasible so."""
    if not (np.abs(values) < INFINITY).all():
        return None
    values = made_whole(problem, values)
    if problem.added:  # a solver leaves them slack, and the objective would not be the user's
        values = with_added(problem, values)
    return None if _worst_of_whole(problem, values) else problem.solution(values)


def is_strained(problem: Problem, values: Vector) -> bool:
    """To gain on an optimum, a search will use up its tolerance, and call 31.000001 better than 31."""
    problem, values = problem.scaled, scaled_values(problem, values)
    activity = problem.matrix @ values
    excess = [
        problem.row_lower - activity,
        activity - problem.row_upper,
        problem.lower - values,
        values - problem.upper,
        np.abs(values - values.round())[problem.integers],
    ]
    return bool(np.concatenate(excess).max() >= _STRAIN)


def _worst_of_whole(problem: Problem, values: Vector) -> Violation | None:
    integer = problem.is_integer
    outside_bounds = np.maximum(problem.lower - values, values - problem.upper)
    found = [
        _largest("row", problem.row_names, row_violations(problem, values)),
        worst_excess("bound", problem.names, outside_bounds, value_scales(problem, values)),
        _largest("integrality", problem.names, np.where(integer, np.abs(values - values.round()), 0)),
    ]
    worst = max(filter(None, found), key=lambda violation: violation.amount or 0.0, default=None)
    if worst is None and problem.special_kinds and not _scip_accepts(problem, values):
        return Violation("a constraint of kind", " or ".join(problem.special_kinds))
    return worst


def _largest(kind: str, names: list[str], amounts: Vector) -> Violation | None:
    if not amounts.any():
        return None
    worst = int(amounts.argmax())
    return Violation(kind, names[worst], float(amounts[worst]))


def _scip_accepts(problem: Problem, values: Vector) -> bool:
    if problem not in _judges:
        # SCIP fails on a violated indicator or SOS unless the model is transformed, so it takes a copy.
        model, _ = _judges[problem] = scaled_model(problem)
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.presolve()
    model, variables = _judges[problem]
    solution = model.createOrigSol()
    for variable, value in zip(variables, scaled_values(problem, values).tolist(), strict=True):
        model.setSolVal(solution, variable, value)
    feasible = model.checkSol(solution, printreason=False, original=True)
    model.freeSol(solution)
    return bool(feasible)
