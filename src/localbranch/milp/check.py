"""Whether values are a solution of the original problem, judged apart from the solve that found them."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, Variable

from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Problem, Solution, Vector

TOLERANCE = 1e-6  # as in SCIP and MIPLIB's checker: relative for sides above 1, else absolute
INFINITY = 1e20  # SCIP's

_judges: WeakKeyDictionary[Problem, tuple[Model, list[Variable]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Violation:
    kind: str  # row, bound, integrality, or constraint for those that only SCIP can judge
    name: str
    amount: float | None = None

    def __str__(self) -> str:
        subject = {"bound": "the bound of", "integrality": "the integrality of"}.get(self.kind, self.kind)
        size = "" if self.amount is None else f" by {self.amount:.6g}"
        return f"{subject} {self.name!r} is violated{size}"


def worst_excess(kind: str, names: list[str], excess: Vector, scale: Vector | float) -> Violation | None:
    """The largest `excess` among those beyond the tolerance."""
    beyond = np.where(excess > TOLERANCE * np.maximum(1.0, np.abs(scale)), excess, 0.0)
    if not beyond.any():
        return None
    worst = int(beyond.argmax())
    return Violation(kind, names[worst], float(beyond[worst]))


def worst_violation(problem: Problem, values: Vector) -> Violation | None:
    """The most violated row, bound or integrality, or None for a feasible solution."""
    if (infinite := np.flatnonzero(~(np.abs(values) < INFINITY))).size:
        return Violation("bound", problem.names[infinite[0]], np.inf)
    activity = problem.matrix @ values
    outside_rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper)
    outside_bounds = np.maximum(problem.lower - values, values - problem.upper)
    fractional = np.zeros_like(values)
    fractional[problem.integers] = np.abs(values - values.round())[problem.integers]
    found = [
        worst_excess("row", problem.row_names, outside_rows, activity),
        worst_excess("bound", problem.names, outside_bounds, values),
        worst_excess("integrality", problem.names, fractional, 1.0),
    ]
    worst = max(filter(None, found), key=lambda violation: violation.amount or 0.0, default=None)
    if worst is None and problem.extras and not _scip_accepts(problem, values):
        return Violation("a constraint of kind", " or ".join(problem.extras))
    return worst


def checked(problem: Problem, values: Vector) -> Solution | None:
    """`values` as a solution, with its integers rounded where that stays feasible. None if infeasible."""
    rounded = values.copy()
    rounded[problem.integers] = values[problem.integers].round() + 0.0
    whole = np.abs(rounded - values).max(initial=0.0) <= TOLERANCE
    for candidate in (rounded, values) if whole else ():
        if worst_violation(problem, candidate) is None:
            return problem.solution(candidate)
    return None


def _scip_accepts(problem: Problem, values: Vector) -> bool:
    if problem not in _judges:
        # SCIP fails on a violated indicator or SOS unless the model is transformed, so it takes a copy.
        model, _ = _judges[problem] = to_scip(problem)
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.presolve()
    model, variables = _judges[problem]
    solution = model.createOrigSol()
    for variable, value in zip(variables, values.tolist(), strict=True):
        model.setSolVal(solution, variable, value)
    feasible = model.checkSol(solution, printreason=False, original=True)
    model.freeSol(solution)
    return bool(feasible)
