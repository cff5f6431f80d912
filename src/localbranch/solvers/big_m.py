"""Making SCIP respect rows such as flow - M open <= 0, in which open = 1e-7 would carry a flow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pyscipopt import Model, Variable, quicksum

from localbranch.milp.check import made_whole, row_violations
from localbranch.milp.problem import Indices, Kind, Problem, Row, Vector
from localbranch.milp.scaling import per_row

Box = dict[int, tuple[float, float]]  # tighter bounds of some columns

_BIG = 1e3  # times the smallest coefficient of its row


@dataclass(frozen=True, eq=False)
class Gate:
    """While each switch is at its closed value, `rest` must hold. It is a row without any big number."""

    switches: Indices
    closed: Vector
    rest: Row


def gates(problem: Problem) -> Iterator[Gate]:
    """One for each side of each row with a big coefficient on an integer."""
    matrix = problem.matrix
    sizes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
    big = sizes >= _BIG * np.repeat(per_row(np.minimum, matrix, sizes, 0), lengths)
    big &= (problem.kinds[matrix.indices] <= Kind.INTEGER) & (sizes > 0)
    for row in np.unique(np.repeat(np.arange(len(lengths)), lengths)[big]):
        entries = slice(*matrix.indptr[row : row + 2])
        columns, switch = matrix.indices[entries], big[entries]
        for sign, side in ((1, problem.row_upper[row]), (-1, -problem.row_lower[row])):
            coefficients, switches = sign * matrix.data[entries], columns[switch]
            most, least = np.floor(problem.upper[switches]), np.ceil(problem.lower[switches])
            closed = np.where(coefficients[switch] > 0, most, least)
            if (
                np.isfinite(side)
                and np.isfinite(closed).all()
                and (unit := sizes[entries][~switch].max(initial=0))
            ):
                upper = (side - coefficients[switch] @ closed) / unit
                yield Gate(switches, closed, Row(columns[~switch], coefficients[~switch] / unit, upper=upper))


def add_gate(problem: Problem, model: Model, variables: list[Variable], gate: Gate) -> None:
    """As indicator constraints, which SCIP enforces by branching. The row stays, for its cuts."""
    terms = zip(gate.rest.coefficients.tolist(), gate.rest.columns.tolist(), strict=True)
    rest = quicksum(coefficient * variables[column] for coefficient, column in terms)
    for column, closed in zip(gate.switches.tolist(), gate.closed.tolist(), strict=True):
        switch, closed_at_one = variables[column], closed == 1
        if switch.vtype() != "BINARY":
            away = closed - switch if closed > np.ceil(problem.lower[column]) else switch - closed
            switch, closed_at_one = model.addVar(vtype="B"), False
            model.addCons(switch <= away)
        slack = model.addVar()
        model.addConsIndicator(slack <= 0, switch, activeone=closed_at_one)
        rest -= slack
    model.addCons(rest <= gate.rest.upper)


def split(problem: Problem, whole: np.ndarray, box: Box, point: Vector) -> list[Box] | None:
    """Parts of `box` that hold all its solutions, and in which SCIP cannot take `point` for one so easily.

    `whole` has the bounds of each column outside any box. None if no integer is to blame for the point.
    """
    lower, upper = whole.T.copy()
    for column, bounds in box.items():
        lower[column], upper[column] = bounds
    values, free = made_whole(problem, point), lower < upper
    violated = abs(problem.matrix[np.flatnonzero(row_violations(problem, values))])
    if (violated @ free == 0).any():  # a row that no free column can mend
        return []
    moved = np.abs(point - values)
    blame = violated.sum(axis=0) * (moved + 1e-15) if violated.nnz else np.abs(problem.costs) * moved
    blame[~free | (problem.kinds > Kind.INTEGER)] = 0
    if not blame.any():
        return None
    column = int(blame.argmax())
    value = float(values[column].round())
    ranges = (value, value), (lower[column], value - 1), (value + 1, upper[column])
    return [box | {column: (least, most)} for least, most in ranges if least <= most]
