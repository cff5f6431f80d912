"""Making a huge M small. A good solution bounds the variables through their costs, and so what M must be."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from localbranch.milp.problem import Problem, Solution
from localbranch.milp.scaling import scaled_objective
from localbranch.milp.sparse import Vector, per_entry, per_row
from localbranch.solvers.proofs.big_m import huge_gates
from localbranch.solvers.proofs.gate import Care, care_needed, margin

_ROUNDS = 100  # of propagation, at most
_PROGRESS = 0.1  # of a bound's size; a round that moves none by more is the last
_SAFETY = 1e-6  # of a row's terms, for rounding and for the solvers' tolerances


def tightened(problem: Problem, best: Solution | None) -> Problem:
    """It has no new solutions, and all that are as good as `best`. So a proof on it is one on `problem`."""
    if care_needed(problem) is not Care.INDICATORS or problem.special_kinds:
        return problem
    scaled, gates = problem.scaled, list(huge_gates(problem.scaled))
    worst = best.objective + problem.sense.sign * margin(problem, best.objective) if best else None
    cutoff = (
        np.inf if worst is None else problem.sense.sign * (scaled_objective(problem, worst) - scaled.offset)
    )
    lower, upper = _implied_bounds(scaled, [gate.row for gate in gates], cutoff)
    matrix, sides = problem.matrix.copy(), {1: problem.row_upper.copy(), -1: problem.row_lower.copy()}
    for gate in gates:
        rest, entries = gate.rest, np.arange(*matrix.indptr[gate.row : gate.row + 2])
        most = rest.coefficients @ np.where(rest.coefficients > 0, upper[rest.columns], lower[rest.columns])
        if np.isinf(sides[-gate.sign][gate.row]) and np.isfinite(most):  # the other side would change too
            switches = entries[np.isin(matrix.indices[entries], gate.switches)]
            before, needed = matrix.data[switches], np.ceil(np.maximum(most - rest.upper, 0) + 1)
            after = before * np.minimum(needed / gate.openings, 1)
            matrix.data[switches] = after
            closed_side = sides[gate.sign][gate.row] - before @ gate.closed
            sides[gate.sign][gate.row] = closed_side + after @ gate.closed
    return replace(
        problem,
        matrix=matrix,
        row_lower=sides[-1],
        row_upper=sides[1],
        source=None,
        given_units=problem.units,
    )


def _implied_bounds(problem: Problem, left_out: list[int], cutoff: float) -> tuple[Vector, Vector]:
    """From the other rows, and from costs of at most `cutoff`."""
    costs = csr_array(problem.sense.sign * problem.costs[None, :])
    limits = np.concatenate([problem.row_upper, -problem.row_lower, [cutoff]])
    limits[left_out] = limits[np.add(left_out, len(problem.row_upper))] = np.inf
    rows = vstack([problem.matrix, -problem.matrix, costs], format="csr")[np.isfinite(limits)]
    rows.eliminate_zeros()
    limits, rising = per_entry(rows, limits[np.isfinite(limits)]), rows.data > 0
    n = len(problem.costs)
    bounds = np.concatenate([problem.upper, -problem.lower])  # of each variable, and then of its negative
    own, opposite = rows.indices + n * ~rising, rows.indices + n * rising
    sizes = np.abs(rows.data)

    def of_the_others(terms: Vector) -> Vector:
        return per_entry(rows, per_row(np.add, rows, terms, 0)) - terms

    for _ in range(_ROUNDS):
        least = -sizes * bounds[opposite]
        unbounded = np.isinf(least)
        least[unbounded] = 0
        noise = _SAFETY * (of_the_others(np.abs(least)) + np.abs(least) + np.abs(limits))
        implied = (limits - of_the_others(least) + noise) / sizes
        implied[of_the_others(unbounded.astype(np.float64)) > 0] = np.inf
        before, bounds = bounds, bounds.copy()
        np.minimum.at(bounds, own, implied)
        known = np.isfinite(bounds)
        if (before[known] - bounds[known] <= _PROGRESS * (1 + np.abs(bounds[known]))).all():
            break
    return -bounds[n:], bounds[:n]
