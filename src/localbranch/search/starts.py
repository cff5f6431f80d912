"""Where a search begins: a solution found by SCIP, or one completed from the user's values."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from localbranch.errors import InputError
from localbranch.milp.check import Violation, checked, value_scales, worst_excess, worst_violation
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.milp.sparse import activity_range
from localbranch.milp.unlisted import fill_unlisted
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Listener
from localbranch.solvers.proofs.proving import beaten_or_proved
from localbranch.solvers.scip.solver import Scip

PRINTING_ERROR = 1e-5  # how far, relatively, completion may move a value that was given


class StartKind(StrEnum):
    FIRST = "first"  # SCIP's first solution
    ROOT = "root"  # its best at the end of the root node
    SECOND = "second"  # its best from the root without heuristics and cuts, or else its second solution


@dataclass(frozen=True)
class Start:
    status: Status
    solution: Solution | None


def find_start(
    problem: Problem,
    kind: StartKind,
    clock: Clock,
    seconds: float = np.inf,
    seed: int = 0,
    presolve: bool = False,
    listener: Listener | None = None,
) -> Start:
    """Run SCIP until it has a start of this kind, or for `seconds`.

    If SCIP claims to have solved the problem on the way, a solve that can prove it has the last word.
    """
    deadline = clock.elapsed + min(seconds, clock.remaining)

    def run(nodes: int = -1, solutions: int = -1, bare: bool = False) -> Start:
        with Scip(problem, seed) as scip:
            if not presolve:
                scip.model.setPresolve(SCIP_PARAMSETTING.OFF)
            if bare:  # this leaves half of the time for another try
                scip.model.setHeuristics(SCIP_PARAMSETTING.OFF)
                scip.model.setSeparating(SCIP_PARAMSETTING.OFF)
            scip.model.setParam("limits/totalnodes", nodes)
            limit = (deadline - clock.elapsed) / (2 if bare else 1)
            answer = scip.solve(clock, limit, max_solutions=solutions, listener=listener)
        return _as_start(confirmed(answer.solution) if answer.ending is Ending.CLAIMED else answer)

    def confirmed(claimed: Solution | None) -> Answer:
        answer = beaten_or_proved(problem, claimed, clock, deadline - clock.elapsed, listener, seed)
        return replace(answer, solution=answer.solution or claimed)

    if kind is StartKind.FIRST:
        return run(solutions=1)
    if kind is StartKind.ROOT:
        return run(nodes=1)
    start = run(nodes=1, bare=True)
    return run(solutions=2) if start.status is Status.UNKNOWN else start


def _as_start(answer: Answer) -> Start:
    if answer.ending is Ending.UNBOUNDED:
        return Start(Status.UNBOUNDED, None)
    if answer.ending is Ending.SOLVED:
        return Start(Status.OPTIMAL if answer.solution else Status.INFEASIBLE, answer.solution)
    return Start(Status.FEASIBLE if answer.solution else Status.UNKNOWN, answer.solution)


def complete_start(
    problem: Problem, given: Vector, clock: Clock, subject: object, seconds: float = np.inf
) -> Solution:
    """A solution that keeps the values in `given`. Those that are NaN are zero if that is feasible."""
    values = fill_unlisted(problem, given)
    if solution := checked(problem, values):
        return solution
    known = ~np.isnan(given)
    slack = PRINTING_ERROR * value_scales(problem, values)
    lower = np.where(known, np.maximum(problem.lower, values - slack), problem.lower)
    upper = np.where(known, np.minimum(problem.upper, values + slack), problem.upper)
    outside = np.maximum(problem.lower - values, values - problem.upper)
    violation = worst_excess(
        "bound",
        problem.names,
        np.where(known & (lower > upper), outside, 0),
        np.minimum(problem.units.columns, 1),
    )
    whole = problem.integers
    lower[whole], upper[whole] = np.ceil(lower[whole]), np.floor(upper[whole])
    fraction = np.where(known & (lower > upper), np.abs(values - values.round()), 0)
    violation = violation or worst_excess("integrality", problem.names, fraction, 1.0)
    violation = violation or _hopeless_row(problem, lower, upper)
    verdict = "no values of the other variables repair it"
    if violation is None:
        with Scip(problem) as scip:
            scip.narrow(np.flatnonzero(known), lower, upper)
            answer = scip.solve(clock, seconds, max_solutions=1)
        if answer.solution:
            return answer.solution
        if answer.ending is Ending.STOPPED:
            verdict = "no completion was found in time"
    violation = violation or worst_violation(problem, values)
    raise InputError(f"{subject}: the start is infeasible: {violation}, and {verdict}")


def _hopeless_row(problem: Problem, lower: Vector, upper: Vector) -> Violation | None:
    """The row that is furthest from holding anywhere between the bounds."""
    least, most = activity_range(problem.matrix, lower, upper)
    sides = np.where(np.isfinite(problem.row_upper), problem.row_upper, problem.row_lower)
    excess = np.maximum(least - problem.row_upper, problem.row_lower - most)
    return worst_excess(
        "row", problem.row_names, excess, np.maximum(np.minimum(problem.units.rows, 1), np.abs(sides))
    )
