"""The next best solutions: each is the best that differs in its integers from all those before it."""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from localbranch.milp.check import checked
from localbranch.milp.problem import Indices, Kind, Problem, Row, Solution, Vector
from localbranch.milp.scaling import Units
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Listener
from localbranch.solvers.restriction import with_row
from localbranch.solvers.scip.solver import Scip

_REACH = 10_000  # from a general integer's value, so that no M is huge


def alternatives(
    problem: Problem, best: Solution, count: int, gap: float, clock: Clock, seconds: float, listener: Listener
) -> None:
    """`count` solves, of at most `seconds` each. `listener` hears of all that they find."""
    rest, rows, last = problem, list[Row](), best

    def hear(solution: Solution) -> None:
        if own := checked(problem, solution.values[: len(problem.costs)]):
            listener(own)

    for _ in range(count):
        if problem.special_kinds:  # its SCIP model takes more rows, but no columns
            rows.append(_off_a_bound(problem, last.values)[0])
            with Scip(problem) as scip:
                answer = scip.solve(clock, seconds, rows, listener=hear)
        else:
            highs = Highs(rest := _without(rest, *_off_a_bound(problem, last.values), last.values))
            highs.stop_at(min(gap, 1.0))
            answer = highs.solve(clock, seconds, listener=hear)
        if not answer.solution or not clock.remaining:
            return
        last = answer.solution


def _off_a_bound(problem: Problem, values: Vector) -> tuple[Row, Indices]:
    """The row that makes one of the integers at a bound leave it, and the integers that are at none."""
    integers = problem.integers
    own, lower, upper = values[integers], problem.lower[integers], problem.upper[integers]
    signs = np.select([own <= lower, own >= upper], [1.0, -1.0], 0.0)
    return Row(integers[signs != 0], signs[signs != 0], lower=1 + signs @ own), integers[signs == 0]


def _without(problem: Problem, row: Row, inner: Indices, values: Vector) -> Problem:
    """Each `inner` integer gets a binary that pushes it up and one that pushes it down. They join the row."""
    n, k, own, units = len(problem.costs), len(inner), values[inner], problem.units
    if not k:
        return with_row(problem, row)
    least, most = (
        np.maximum(problem.lower[inner], own - _REACH),
        np.minimum(problem.upper[inner], own + _REACH),
    )
    picked = csr_array(eye_array(n, format="csr")[np.tile(inner, 2)])
    pushes = diags_array(np.append(least - own - 1, most - own + 1))
    zeros, ones, endless = np.zeros(2 * k), np.ones(2 * k), np.full(k, np.inf)
    wider = replace(
        problem,
        costs=np.append(problem.costs, zeros),
        matrix=block_array([[problem.matrix, None], [picked, pushes]], format="csr"),
        row_lower=np.concatenate([problem.row_lower, least, -endless]),
        row_upper=np.concatenate([problem.row_upper, endless, most]),
        lower=np.append(problem.lower, zeros),
        upper=np.append(problem.upper, ones),
        kinds=np.append(problem.kinds, np.full(2 * k, Kind.BINARY, dtype=np.int8)),
        names=problem.names + [""] * 2 * k,
        row_names=problem.row_names + [""] * 2 * k,
        source=None,
        given_units=Units(np.append(units.rows, ones), np.append(units.columns, ones), units.objective),
    )
    columns = np.append(row.columns, np.arange(n, n + 2 * k))
    return with_row(wider, Row(columns, np.append(row.coefficients, ones), row.lower))
