"""Solving a problem with some of its variables fixed."""

from functools import partial

import numpy as np

from localbranch.auto.processes.hosting import hosted, with_problem
from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Row, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Ending, Hints, Listener, SubSolver
from localbranch.solvers.restriction import restricted, with_row

_LIGHT = 100_000  # nonzeros; on more, a solver can overrun its time limit by seconds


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
    row: Row | None = None,
    listener: Listener | None = None,
    apart: bool = False,
) -> Answer:
    """Solutions are of the whole problem, and checked against it. If `warm`, `values` is one already.

    `row` is one more constraint, which the fixed columns must leave room for. A problem with special
    constraints takes none. A heavy sub-MILP is solved in a worker process, and with `apart` any is.
    """
    part, columns = restricted(problem, values, fixed)
    if row and (kept := ~fixed[row.columns]).any():
        constant = float(row.coefficients[~kept] @ values[row.columns[~kept]])
        places = np.searchsorted(columns, row.columns[kept])
        part = with_row(part, Row(places, row.coefficients[kept], row.lower - constant, row.upper - constant))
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
    apart = apart or part.matrix.nnz > _LIGHT
    by_itself = apart and issubclass(solver, Highs)  # which needs far less of this package in the worker
    task = partial(_solve, solver, seed, seconds, cutoff, warm, by_itself)
    ending = with_problem(
        task, part, clock, lambda: hints.pop() if hints else None, lift, apart and not by_itself, seconds
    )
    return Answer(Ending.STOPPED if rejected or ending is None else ending, found)


def _solve(
    solver: type[SubSolver],
    seed: int,
    seconds: float,
    cutoff: float | None,
    warm: bool,
    apart: bool,
    part: Problem,
    clock: Clock,
    hints: Hints,
    listener: Listener,
) -> Ending:
    with solver(part, seed, hints if warm else None) as instance:
        instance.favour_solutions()
        if apart and isinstance(instance, Highs):
            instance.host = partial(hosted, seconds=seconds)
        return instance.solve(clock, seconds, cutoff=cutoff, listener=listener).ending
