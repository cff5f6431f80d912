"""Improving a solution one variable at a time. It takes milliseconds, and mends most of a trivial start."""

import numpy as np

from localbranch.milp.check import checked
from localbranch.milp.clock import Clock
from localbranch.milp.problem import EPSILON, Kind, Problem, Solution


def shifted(problem: Problem, solution: Solution, clock: Clock, seconds: float) -> Solution | None:
    """Move each variable as far as its rows allow, those that gain most per row first. None if none moves."""
    matrix, values, deadline = problem.by_column, solution.values.copy(), clock.elapsed + seconds
    directions = -np.sign(problem.sense.sign * problem.costs)
    room = np.where(directions > 0, problem.upper - values, values - problem.lower)
    activity = problem.matrix @ values
    above, below = np.maximum(problem.row_upper - activity, 0), np.maximum(activity - problem.row_lower, 0)
    blocked = np.zeros(len(values), dtype=bool)
    owners = np.repeat(np.arange(len(values)), np.diff(matrix.indptr))
    for sign, slack in ((1, above), (-1, below)):
        blocked[
            owners[(sign * matrix.data * directions[owners] > 0) & (slack[matrix.indices] <= EPSILON)]
        ] = True
    columns = np.flatnonzero((directions != 0) & (room > EPSILON) & ~blocked)
    worth = np.abs(problem.costs[columns]) / np.maximum(np.diff(matrix.indptr)[columns], 1)
    for column in columns[np.argsort(-worth, kind="stable")].tolist():
        if clock.elapsed > deadline:
            break
        span = slice(matrix.indptr[column], matrix.indptr[column + 1])
        rows, rates = matrix.indices[span], directions[column] * matrix.data[span]
        length = (np.where(rates > 0, above[rows], below[rows]) / np.abs(rates)).min(initial=room[column])
        if problem.kinds[column] != Kind.CONTINUOUS:
            length = np.floor(length + EPSILON)
        if 0 < length < np.inf:
            values[column] += directions[column] * length
            above[rows] -= length * rates
            below[rows] += length * rates
    better = checked(problem, values)
    return better if better and problem.improves(better.objective, solution.objective) else None
