"""A problem with some of its variables fixed. The solver gets only what is left of it."""

from dataclasses import replace

import numpy as np

from localbranch.milp.check import checked
from localbranch.milp.problem import Indices, Problem, Solution, Vector, activity_range
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Listener, SubSolver


def restricted(problem: Problem, values: Vector, fixed: np.ndarray) -> tuple[Problem, Indices]:
    """The problem with the columns where `fixed` holds set to `values`, and the columns that it still has.

    Rows that only fixed columns are in are taken to hold.
    """
    if problem.extras:  # these name their variables, so all must stay
        lower, upper = (np.where(fixed, values, bound) for bound in (problem.lower, problem.upper))
        return replace(problem, lower=lower, upper=upper, restricted=True), np.arange(len(fixed))
    columns = np.flatnonzero(~fixed)
    constant = np.where(fixed, values, 0.0)
    activity = problem.matrix @ constant
    row_lower, row_upper = problem.row_lower - activity, problem.row_upper - activity
    matrix = problem.by_column[:, columns].tocsr()
    lower, upper = problem.lower[columns], problem.upper[columns]
    least, most = activity_range(matrix, lower, upper)
    rows = np.flatnonzero(((least < row_lower) | (most > row_upper)) & (np.diff(matrix.indptr) > 0))
    part = Problem(
        sense=problem.sense,
        costs=problem.costs[columns],
        matrix=matrix[rows],
        row_lower=row_lower[rows],
        row_upper=row_upper[rows],
        lower=lower,
        upper=upper,
        kinds=problem.kinds[columns],
        names=[problem.names[column] for column in columns.tolist()],
        row_names=[problem.row_names[row] for row in rows.tolist()],
        offset=problem.offset + float(problem.costs @ constant),
    )
    return part, columns


def solve_restricted(
    solver: type[SubSolver],
    problem: Problem,
    values: Vector,
    fixed: np.ndarray,
    clock: Clock,
    seconds: float,
    *,
    seed: int = 0,
    cutoff: float | None = None,
    warm: bool = False,
    listener: Listener | None = None,
) -> Answer:
    """Solutions are of the whole problem, and checked against it. If `warm`, `values` is one already."""
    part, columns = restricted(problem, values, fixed)
    hints = [part.solution(values[columns])] if warm else []
    found: Solution | None = None
    rejected = False

    def lift(solution: Solution) -> None:
        nonlocal found, rejected
        whole = values.copy()
        whole[columns] = solution.values
        lifted = checked(problem, whole)
        found, rejected = lifted or found, lifted is None
        if lifted and listener:
            listener(lifted)

    if not columns.size:
        lift(part.solution(np.zeros(0)))
        return Answer(Ending.SOLVED, found)
    with solver(part, seed, (lambda: hints.pop() if hints else None) if warm else None) as instance:
        instance.favour_solutions()
        ending = instance.solve(clock, seconds, cutoff=cutoff, listener=lift).ending
    return Answer(Ending.STOPPED if rejected else ending, found)
