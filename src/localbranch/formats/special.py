"""The parts of a model that are not linear rows, and the SCIP model that holds them.

The variables that this adds have the names that SCIP's own readers give them, so SCIP can load our solutions.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model, Variable
from pyscipopt.scip import Expr, ExprCons, Term
from scipy.sparse import block_array, coo_array, csr_array, diags_array, eye_array

from localbranch.formats.cip import parse_sound_cip
from localbranch.formats.text import Checkpoint, LineError
from localbranch.formats.words import BATCH, batches
from localbranch.milp.convert import add_columns, add_linear_parts
from localbranch.milp.problem import Indices, Kind, Problem, QuadraticCost, Sense, Vector

Products = list[tuple[int, int, float]]  # two columns, and the coefficient of their product
_OBJECTIVE = -1  # its row, once the rows are those of a `Problem`
_CIP_NAME = re.compile(r"[^<>\\~][^<>\\]{0,200}")


@dataclass(frozen=True)
class Indicator:
    """Its row need hold only where `column` has `value`."""

    column: int
    value: bool
    line: int
    other_side: str = "{}_eqneg"  # the name of the second constraint, for a row with two sides


@dataclass(frozen=True)
class OrderedSet:
    """At most `size` of the members are not zero, and they are neighbours by weight."""

    name: str
    size: int
    weights: dict[int, float] = field(default_factory=dict)  # by column


@dataclass
class SpecialConstraints:
    objective_variable: str  # the name for the variable that stands in for a quadratic objective
    indicators: dict[int, Indicator] = field(default_factory=dict)  # by row
    quadratic: dict[int, Products] = field(default_factory=dict)  # by row
    sets: list[OrderedSet] = field(default_factory=list)
    semicontinuous: list[int] = field(default_factory=list)
    gaps: dict[int, tuple[float, float]] = field(default_factory=dict)  # the values that a column must avoid

    def __bool__(self) -> bool:
        return bool(self.indicators or self.quadratic or self.sets or self.gaps)

    def columns(self) -> list[int]:
        """Those that its constraints name."""
        named = [each.column for each in self.indicators.values()]
        named += [column for each in self.sets for column in each.weights]
        return named + [column for terms in self.quadratic.values() for term in terms for column in term[:2]]

    def renumbered(
        self, place: Indices, constraints: NDArray[np.bool_], objective: int | None
    ) -> "SpecialConstraints":
        """For the columns in their final `place`, and the rows that are `constraints`."""
        rows = np.where(constraints, constraints.cumsum() - 1, _OBJECTIVE)
        return SpecialConstraints(
            self.objective_variable,
            indicators={
                int(rows[row]): replace(each, column=int(place[each.column]))
                for row, each in self.indicators.items()
                if constraints[row]
            },
            quadratic={
                int(rows[row]): products
                for row, terms in self.quadratic.items()
                if constraints[row] or row == objective
                if (products := [(int(place[i]), int(place[j]), value) for i, j, value in terms if value])
            },
            sets=[
                replace(each, weights={int(place[column]): weight for column, weight in each.weights.items()})
                for each in self.sets
                if each.weights
            ],
            semicontinuous=sorted({int(place[column]) for column in self.semicontinuous}),
        )

    def open_to_zero(self, lower: Vector, upper: Vector) -> None:
        """Widen the bounds of the semi-continuous columns to take in zero, and keep the gaps."""
        for column in self.semicontinuous:
            least, most = float(lower[column]), float(upper[column])
            if least > most:
                least = most = 0.0
            if least > 0 or most < 0:
                self.gaps[column] = (0.0, least) if least > 0 else (most, 0.0)
            lower[column], upper[column] = min(least, 0), max(most, 0)


def with_special(problem: Problem, special: SpecialConstraints, checkpoint: Checkpoint) -> Problem:
    """`problem` still has the rows that `special` speaks of, as if they were plain."""
    plain = np.setdiff1d(np.arange(len(problem.row_names)), [*special.indicators, *special.quadratic])
    linear = _with_rows(problem, plain.astype(np.intp))
    model, variables = _model_with_columns(problem, special.gaps, checkpoint)
    add_linear_parts(model, linear, variables, checkpoint)
    for each in special.sets:
        checkpoint()
        add = model.addConsSOS1 if each.size == 1 else model.addConsSOS2
        add([variables[column] for column in each.weights], list(each.weights.values()), name=each.name)
    for row in sorted(special.quadratic.keys() - {_OBJECTIVE}):
        expression = _linear(problem.matrix, row, variables) + _quadratic(
            special.quadratic[row], variables, checkpoint
        )
        sides = np.clip([problem.row_lower[row], problem.row_upper[row]], -model.infinity(), model.infinity())
        model.addCons(ExprCons(expression, *sides.tolist()), name=problem.row_names[row])
    if special.indicators:
        linear = _with_indicators(linear, problem, special, model, variables, checkpoint)
    if _OBJECTIVE in special.quadratic:
        linear = _with_quadratic_cost(linear, special, model, variables, checkpoint)
    handlers = {f"SOS{each.size}" for each in special.sets}
    parts = {"bounddisjunction": special.gaps, "indicator": linear.slacks, "nonlinear": special.quadratic}
    handlers |= {handler for handler, part in parts.items() if part}
    return _in_order_of(
        model, variables, replace(linear, special_kinds=tuple(sorted(handlers))), len(problem.names)
    )


def _with_rows(problem: Problem, rows: Indices) -> Problem:
    return replace(
        problem,
        matrix=problem.matrix[rows],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        row_names=[problem.row_names[row] for row in rows.tolist()],
    )


def _model_with_columns(
    problem: Problem, gaps: dict[int, tuple[float, float]], checkpoint: Checkpoint
) -> tuple[Model, list[Variable]]:
    """PySCIPOpt has no call that makes a bound disjunction, so the columns with `gaps` enter as CIP text."""
    declarations, disjunctions = [], []
    for column, (below, above) in gaps.items():
        name = problem.names[column] if _CIP_NAME.fullmatch(problem.names[column]) else f"semi#{column}"
        kind = "continuous" if problem.kinds[column] == Kind.CONTINUOUS else "integer"
        cost, bounds = problem.costs[column], f"[{problem.lower[column]:+},{problem.upper[column]:+}]"
        declarations.append(f"  [{kind}] <{name}>: obj={cost}, original bounds={bounds}")
        either = f"bounddisjunction(<{name}> <= {below}, <{name}> >= {above})"
        disjunctions.append(f"  [bounddisjunction] <semicont_{name}>: {either};")
    lines = ["STATISTICS", "  Problem name     : model", "OBJECTIVE", "  Sense            : minimize"]
    lines += ["VARIABLES", *declarations, "CONSTRAINTS", *disjunctions, "END", ""]
    model = parse_sound_cip("\n".join(lines).encode()) if gaps else Model()
    model.hideOutput()
    variables = dict(zip(gaps, sorted(model.getVars(), key=Variable.getIndex), strict=True))
    others = np.setdiff1d(np.arange(len(problem.names)), list(gaps)).astype(np.intp)
    for batch in batches(len(others), checkpoint, BATCH // 4):
        variables.update(zip(others[batch].tolist(), add_columns(model, problem, others[batch]), strict=True))
    return model, [variables[column] for column in range(len(variables))]


def _linear(matrix: csr_array, row: int, variables: list[Variable]) -> Expr:
    span = slice(*matrix.indptr[row : row + 2])
    terms = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
    return Expr({Term(variables[column]): value for column, value in terms})


def _quadratic(products: Products, variables: list[Variable], checkpoint: Checkpoint) -> Expr:
    terms: dict[Term, float] = {}
    for batch in batches(len(products), checkpoint):
        for first, second, value in products[batch]:
            term = Term(variables[first], variables[second])
            terms[term] = terms.get(term, 0.0) + value
    return Expr(terms)


def _with_indicators(
    linear: Problem,
    problem: Problem,
    special: SpecialConstraints,
    model: Model,
    variables: list[Variable],
    checkpoint: Checkpoint,
) -> Problem:
    """SCIP gives each side of such a row a slack, which must be zero where the row is to hold."""
    halves = []
    for row, indicator in sorted(special.indicators.items()):
        checkpoint()
        if problem.kinds[indicator.column] != Kind.BINARY:
            name = problem.names[indicator.column]
            raise LineError(indicator.line, f"{name!r} switches a constraint, but is not binary")
        if row in special.quadratic:
            raise LineError(indicator.line, "a constraint with an indicator must be linear")
        name, switch = problem.row_names[row], variables[indicator.column]
        for sign, side in ((1.0, problem.row_upper[row]), (-1.0, -problem.row_lower[row])):
            if np.isfinite(side):
                inequality = sign * _linear(problem.matrix, row, variables) <= float(side)
                constraint = model.addConsIndicator(inequality, switch, indicator.value, name)
                variables.append(model.getSlackVarIndicator(constraint))
                halves.append((row, sign, side, name))
                name = indicator.other_side.format(name)
    if not halves:
        return linear
    rows, signs, sides, names = map(list, zip(*halves, strict=True))
    switched = diags_array(signs) @ problem.matrix[rows]
    n_rows, n_columns = linear.matrix.shape
    return replace(
        _with_columns(linear, variables[n_columns:], lower=0.0, cost=0.0),
        matrix=block_array([[linear.matrix, None], [switched, -eye_array(len(rows))]], format="csr"),
        row_lower=np.append(linear.row_lower, np.full(len(rows), -np.inf)),
        row_upper=np.append(linear.row_upper, sides),
        row_names=linear.row_names + names,
        slacks=tuple((n_rows + index, n_columns + index) for index in range(len(rows))),
    )


def _with_quadratic_cost(
    linear: Problem,
    special: SpecialConstraints,
    model: Model,
    variables: list[Variable],
    checkpoint: Checkpoint,
) -> Problem:
    products, column = special.quadratic[_OBJECTIVE], len(variables)
    variables.append(model.addVar(special.objective_variable, lb=None, obj=1.0))
    excess = _quadratic(products, variables, checkpoint) - variables[column]
    model.addCons(excess <= 0 if linear.sense is Sense.MINIMIZE else excess >= 0, name="quadobj")
    first, second, values = zip(*products, strict=True)
    matrix = coo_array((values, (first, second)), shape=(column + 1, column + 1)).tocsr()
    widened = _with_columns(linear, variables[column:], lower=-np.inf, cost=1.0)
    return replace(widened, quadratic_cost=QuadraticCost(column, matrix))


def _with_columns(problem: Problem, added: list[Variable], lower: float, cost: float) -> Problem:
    names = dict.fromkeys(problem.names)
    for variable in added:
        name = variable.name
        while name in names:
            name += f"_{len(names)}"
        names[name] = None
    matrix, count = problem.matrix, len(added)
    return replace(
        problem,
        matrix=csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], len(names))),
        costs=np.append(problem.costs, np.full(count, cost)),
        lower=np.append(problem.lower, np.full(count, lower)),
        upper=np.append(problem.upper, np.full(count, np.inf)),
        kinds=np.append(problem.kinds, np.full(count, Kind.CONTINUOUS, dtype=np.int8)),
        names=list(names),
    )


def _in_order_of(model: Model, variables: list[Variable], problem: Problem, n_own: int) -> Problem:
    """SCIP lists its variables by type. The columns from `n_own` on are the added ones."""
    column_of = {variable.ptr(): column for column, variable in enumerate(variables)}
    order = np.array([column_of[variable.ptr()] for variable in model.getVars()])
    place, cost = order.argsort().tolist(), problem.quadratic_cost
    return replace(
        problem,
        costs=problem.costs[order],
        matrix=problem.matrix[:, order].sorted_indices(),
        lower=problem.lower[order],
        upper=problem.upper[order],
        kinds=problem.kinds[order],
        names=[problem.names[column] for column in order.tolist()],
        source=model if problem.special_kinds else None,
        slacks=tuple((row, place[column]) for row, column in problem.slacks),
        added=tuple(place[n_own:]),
        quadratic_cost=cost and QuadraticCost(place[cost.column], cost.matrix[order][:, order]),
    )
