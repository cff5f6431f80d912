"""Making SCIP respect rows such as flow - M open <= 0, in which open = 1e-7 would carry a flow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pyscipopt import Model, Variable, quicksum
from pyscipopt.scip import Constraint

from localbranch.milp.check import made_whole, row_violations
from localbranch.milp.problem import Indices, Kind, Problem, Row, Vector
from localbranch.milp.scaling import usual_values
from localbranch.milp.sparse import per_entry, per_row

Box = dict[int, tuple[float, float]]  # tighter bounds of some columns

_BIG = 1e3  # times the smallest coefficient of its row
# With a huge M, solvers' proofs go wrong without any false point. It is at least so many times
_HUGE, _HUGE_FOR_VALUES = 1e6, 1e5  # the row's other coefficients, and their terms at the usual values


@dataclass(frozen=True, eq=False)
class Gate:
    """While each switch is at its closed value, `rest` must hold. It is a row without any big number."""

    row: int
    sign: int  # 1 for the row's upper side, and -1 for its lower
    switches: Indices
    closed: Vector
    openings: Vector  # by how much each switch loosens `rest`, for each step away from its closed value
    rest: Row


def gates(problem: Problem, big: float = _BIG) -> Iterator[Gate]:
    """One for each side of each row in which an integer's coefficient is `big` times another."""
    matrix = problem.matrix
    sizes = np.abs(matrix.data)
    if sizes.max(initial=0) < big * sizes.min(initial=1):
        return
    ratios = sizes / per_entry(matrix, per_row(np.minimum, matrix, np.where(sizes > 0, sizes, np.inf), 1))
    ratios *= problem.is_integer[matrix.indices]
    for row in np.flatnonzero(per_row(np.maximum, matrix, ratios, 0) >= big).tolist():
        entries = slice(*matrix.indptr[row : row + 2])
        columns, switch = matrix.indices[entries], ratios[entries] >= _BIG
        switches, unit = columns[switch], sizes[entries][~switch].max(initial=0)
        most, least = np.floor(problem.upper[switches]), np.ceil(problem.lower[switches])
        for sign, side in ((1, problem.row_upper[row]), (-1, -problem.row_lower[row])):
            coefficients = sign * matrix.data[entries]
            closed = np.where(coefficients[switch] > 0, most, least)
            if np.isfinite(side) and np.isfinite(closed).all() and unit:
                upper = (side - coefficients[switch] @ closed) / unit
                rest = Row(columns[~switch], coefficients[~switch] / unit, upper=upper)
                openings = np.abs(coefficients[switch]) / unit
                yield Gate(row, sign, switches, closed, openings, rest)


def huge_gates(problem: Problem) -> Iterator[Gate]:
    """Those whose numbers would lead a solver's LPs and cuts astray. A row of many large terms is none."""
    sizes = None
    for gate in gates(problem, _HUGE):
        if len(gate.switches) == 1 or abs(gate.rest.upper) < gate.openings.min() / _BIG:
            sizes = usual_values(problem) if sizes is None else sizes
            terms = np.abs(gate.rest.coefficients) * sizes[gate.rest.columns]
            if gate.openings.max() >= max(_HUGE, _HUGE_FOR_VALUES * terms.max()):
                yield gate


class Indicators:
    """Gates as indicator constraints, which SCIP enforces by branching. A row may stay, for its cuts."""

    def __init__(self, problem: Problem, model: Model, variables: list[Variable]) -> None:
        self._problem, self._model, self._own = problem, model, variables
        self._gates: list[Gate] = []
        self.variables = list(variables)  # and then those that it adds

    def add(self, gate: Gate, row: Constraint | None = None) -> None:
        """Given the gate's `row`, it takes that side's place if its switches have only two values."""
        problem, model, variables = self._problem, self._model, self._own
        terms = zip(gate.rest.coefficients.tolist(), gate.rest.columns.tolist(), strict=True)
        rest = quicksum(coefficient * variables[column] for coefficient, column in terms)
        steps = np.floor(problem.upper[gate.switches]) - np.ceil(problem.lower[gate.switches])
        replaces = row is not None and (steps <= 1).all()
        for column, closed, opening in zip(gate.switches.tolist(), gate.closed, gate.openings, strict=True):
            switch, closed_at_one = variables[column], bool(closed == 1)
            if problem.kinds[column] != Kind.BINARY:
                away = closed - switch if closed > np.ceil(problem.lower[column]) else switch - closed
                switch, closed_at_one = model.addVar(vtype="B"), False
                model.addCons(switch <= away)
                self.variables.append(switch)
            slack = model.addVar(ub=opening if replaces else None)
            indicator = model.addConsIndicator(slack <= 0, switch, activeone=closed_at_one)
            self.variables += [slack, model.getSlackVarIndicator(indicator)]
            rest -= slack
        model.addCons(rest <= gate.rest.upper)
        self._gates.append(gate)
        if replaces:
            (model.chgRhs if gate.sign > 0 else model.chgLhs)(row, None)

    def extended(self, values: Vector) -> Vector:
        """A solution, with the values that follow from it for the added `variables`."""
        added = []
        for gate in self._gates:
            excess = max(float(gate.rest.coefficients @ values[gate.rest.columns]) - gate.rest.upper, 0.0)
            for column, closed, opening in zip(gate.switches, gate.closed, gate.openings, strict=True):
                away = abs(values[column] - closed)
                slack = min(excess, away * opening)
                excess -= slack
                added += [min(away, 1)] * int(self._problem.kinds[column] != Kind.BINARY) + [slack, slack]
        return np.append(values, added)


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
