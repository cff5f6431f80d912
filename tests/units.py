"""Tiny models written in other units, which must not change their answers."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from localbranch.milp.problem import Kind, Problem
from tests.big_m import INF, SHAPES, big_m_model, brute_force, build
from tests.helpers import random_milp


@dataclass(frozen=True)
class Case:
    plain: Problem
    written: Problem
    columns: np.ndarray  # the plain value of a written 1
    objective: float  # the written value of a plain 1

    def faults(self, status, objective, bound, values):
        """What is wrong with this answer to the written model, by brute force on the plain one."""
        plain, optimum = self.plain, brute_force(self.plain)
        if optimum is None:
            return [f"{status}, but infeasible"] * (status not in ("infeasible", "unknown"))
        sign, margin = plain.sense.sign, 2e-5 + 1e-7 * abs(optimum - plain.offset)
        faults = [f"{status}, but has an optimum"] * (status in ("infeasible", "unbounded"))
        if bound is not None and sign * (bound / self.objective - optimum) > margin:
            faults.append(f"the bound {bound / self.objective} cuts off {optimum}")
        if objective is not None:
            point = np.array([values[name] for name in plain.names]) * self.columns
            activity, excess = plain.matrix @ point, sign * (objective / self.objective - optimum)
            outside = [plain.row_lower - activity, activity - plain.row_upper]
            if np.concatenate([*outside, plain.lower - point, point - plain.upper]).max() > 2e-5:
                faults.append("its values are infeasible")
            if excess < -margin or (status == "optimal" and excess > margin):
                faults.append(f"{status} at {objective / self.objective}, for {optimum}")
        return faults


def in_other_units(plain, rows=1.0, columns=1.0, objective=1.0):
    """Integers keep their unit."""
    columns = np.where(plain.kinds == Kind.CONTINUOUS, columns, 1.0)
    rows = np.broadcast_to(rows, plain.row_lower.shape)
    written = replace(
        plain,
        costs=plain.costs * columns * objective,
        offset=plain.offset * objective,
        matrix=csr_array(plain.matrix.toarray() * columns * rows[:, None]),
        row_lower=plain.row_lower * rows,
        row_upper=plain.row_upper * rows,
        lower=plain.lower / columns,
        upper=plain.upper / columns,
    )
    return Case(plain, written, columns, objective)


def knapsack(rng):
    columns = [(-rng.integers(90, 230), 1, Kind.BINARY) for _ in range(8)]
    return build(columns, [(dict(enumerate(rng.integers(10, 99, 8))), -INF, 200) for _ in range(2)])


def random_case(seed):
    """The objective, the rows and the columns each keep their unit, share a new one, or get one apiece."""
    rng = np.random.default_rng([seed, 27])
    if seed % 2:
        plain = big_m_model(SHAPES[seed // 2 % len(SHAPES)], 10.0 ** rng.integers(2, 10), seed)
    else:
        plain = random_milp(seed)[0] if seed % 8 else knapsack(rng)
    while True:
        rows, columns, objective = (
            10.0 ** (rng.integers(-10, 11, (1, 1, size)[way]) * bool(way))
            for size in (*plain.matrix.shape, 1)
            for way in [rng.integers(3)]
        )
        case = in_other_units(plain, rows, columns, objective[0])
        written = case.written
        numbers = np.concatenate([written.matrix.data, written.costs, written.row_lower, written.row_upper])
        if np.abs(numbers[np.isfinite(numbers)]).max() < 1e20:  # from there on a number counts as infinite
            return case
