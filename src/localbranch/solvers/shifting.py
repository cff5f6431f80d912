"""Improving a solution one variable at a time. It takes milliseconds, and mends most of a trivial start."""

import numpy as np
from scipy.sparse import csc_array, diags_array, vstack

from localbranch.milp.check import checked
from localbranch.milp.problem import EPSILON, Problem, Solution, Vector
from localbranch.milp.scaling import scaled_values, unscaled_values
from localbranch.milp.sparse import per_entry
from localbranch.solvers import work
from localbranch.solvers.clock import Clock


def shifted(
    problem: Problem, solution: Solution, clock: Clock, seconds: float, towards: Vector | None = None
) -> Solution | None:
    """Move each variable as far as its rows allow. None if none moves.

    Those furthest from `towards` go first, and then those that gain most per row. Each round moves all
    that no earlier one could get in the way of.
    """
    original, problem = problem, problem.scaled
    values, deadline = scaled_values(original, solution.values), clock.elapsed + seconds
    towards = None if towards is None else scaled_values(original, towards)
    directions = -np.sign(problem.sense.sign * problem.costs)
    room = np.where(directions > 0, problem.upper - values, values - problem.lower)
    worth = np.abs(problem.costs) / np.maximum(np.diff(problem.by_column.indptr), 1)
    pull = np.zeros(len(values)) if towards is None else (directions * (towards - values)).round(2)
    columns = np.lexsort((-worth, -pull))
    columns = columns[((directions != 0) & (room > EPSILON))[columns]]

    activity = problem.matrix @ values
    slack = np.maximum(np.append(problem.row_upper - activity, activity - problem.row_lower), 0)
    sides = vstack([problem.matrix, -problem.matrix], format="csr")[np.isfinite(slack)]
    rates, slack = (sides @ diags_array(directions)).tocsc(), slack[np.isfinite(slack)]
    while columns.size and clock.elapsed < deadline and clock.remaining:
        part = rates[:, columns]
        clock.tick(work.to_set_up(part.nnz) / 10)
        demands = part.maximum(0)
        demands.eliminate_zeros()
        lengths = room[columns]
        owners = np.repeat(np.arange(len(columns)), np.diff(demands.indptr))
        np.minimum.at(lengths, owners, slack[demands.indices] / demands.data)
        lengths = np.where(problem.is_continuous[columns], lengths, np.floor(lengths + EPSILON))
        lengths[(lengths <= EPSILON) | np.isinf(lengths)] = 0
        waiting = _crowded_out(demands @ diags_array(lengths), slack) & (lengths > 0)
        waiting[np.argmax(lengths > 0)] = False  # whatever rounding says, the first has room
        lengths[waiting] = 0
        values[columns] += directions[columns] * lengths
        slack = np.maximum(slack - part @ lengths, 0)
        columns = columns[waiting]
    better = checked(original, unscaled_values(original, values))
    return better if better and original.improves(better.objective, solution.objective) else None


def _crowded_out(demands: csc_array, slack: Vector) -> np.ndarray:
    """The columns that find too little slack in some row, if all before them take what they ask for."""
    rows = demands.tocsr()
    totals = np.append(0, np.cumsum(rows.data))
    limits = per_entry(rows, totals[rows.indptr[:-1]] + slack + EPSILON)
    return np.bincount(rows.indices[totals[1:] > limits], minlength=rows.shape[1]) > 0
