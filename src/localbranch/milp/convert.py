"""From a SCIP model to a `Problem`, and back."""

from collections import Counter, deque
from collections.abc import Callable
from functools import partial

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import Constraint, Expr, ExprCons, Term
from scipy.sparse import csr_array

from localbranch.errors import InputError
from localbranch.milp.problem import Indices, Kind, Problem, Row, Sense, Vector

_KINDS = {"BINARY": Kind.BINARY, "INTEGER": Kind.INTEGER, "IMPLINT": Kind.IMPLIED_INTEGER}
_BATCH = 4096  # rows that SCIP takes in some tens of milliseconds


def from_scip(model: Model, checkpoint: Callable[[], object] = lambda: None) -> Problem:
    """The original problem of `model`, which is only read."""
    variables = model.getVars()
    column_of = {variable.ptr(): column for column, variable in enumerate(variables)}
    rows: list[Constraint] = []
    indptr, indices, data = [0], list[int](), list[float]()
    special, indicators = set(), []
    for constraint in model.getConss(transformed=False):
        checkpoint()
        handler = constraint.getConshdlrName()
        if handler == "indicator":
            indicators.append(constraint)
        if handler != "linear":
            special.add(handler)
        elif constraint.isChecked():  # an unchecked row is a cut, and no part of feasibility
            columns = [column_of.get(variable.ptr(), -1) for variable in model.getConsVars(constraint) or ()]
            if -1 in columns:
                special.add("linear with negated variables")
                continue
            rows.append(constraint)
            indices += columns
            data += model.getConsVals(constraint) if columns else ()
            indptr.append(len(indices))
    matrix = csr_array((data, indices, indptr), shape=(len(rows), len(variables)), dtype=np.float64)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()

    sides = partial(with_infinities, model)
    lower = sides([variable.getLbOriginal() for variable in variables])
    upper = sides([variable.getUbOriginal() for variable in variables])
    kinds = np.array([kind_of(variable) for variable in variables], dtype=np.int8)
    kinds[(kinds == Kind.INTEGER) & (lower >= 0) & (upper <= 1)] = Kind.BINARY
    row_of = {row.ptr(): index for index, row in enumerate(rows)} if indicators else {}
    slacks = [
        (
            row_of.get(model.getLinearConsIndicator(each).ptr()),
            column_of[model.getSlackVarIndicator(each).ptr()],
        )
        for each in indicators
    ]
    return Problem(
        sense=Sense(model.getObjectiveSense()),
        costs=np.array([variable.getObj() for variable in variables], dtype=np.float64),
        matrix=matrix,
        row_lower=sides([model.getLhs(row) for row in rows]),
        row_upper=sides([model.getRhs(row) for row in rows]),
        lower=lower,
        upper=upper,
        kinds=kinds,
        names=[variable.name for variable in variables],
        row_names=[row.name for row in rows],
        offset=model.getObjoffset(original=True),
        source=model,
        special_kinds=tuple(sorted(special)),
        slacks=tuple((row, column) for row, column in slacks if row is not None),
    )


def with_infinities(model: Model, values: list[float]) -> Vector:
    array = np.array(values, dtype=np.float64)
    return np.where(np.abs(array) >= model.infinity(), np.copysign(np.inf, array), array)


def require_sound(problem: Problem, subject: object) -> None:
    """Refuse what SCIP accepts, but has no meaningful answer."""
    if not problem.names:
        raise InputError(f"{subject}: the model is empty: it has no variables")
    matrix = problem.matrix
    for column in np.flatnonzero(np.isnan([problem.costs, problem.lower, problem.upper]).any(axis=0)):
        raise InputError(f"{subject}: the cost or a bound of {problem.names[column]!r} is not a number")
    for row in np.flatnonzero(
        np.isnan([matrix.sum(axis=1), problem.row_lower, problem.row_upper]).any(axis=0)
    ):
        raise InputError(f"{subject}: a value in row {problem.row_names[row]!r} is not a number")
    if np.isnan(problem.offset):
        raise InputError(f"{subject}: the constant of the objective is not a number")
    if len(problem.columns) < len(problem.names):
        name, count = Counter(problem.names).most_common(1)[0]
        raise InputError(f"{subject}: {count} variables are named {name!r}, so a solution would be ambiguous")


def to_scip(problem: Problem) -> tuple[Model, list[Variable]]:
    """A new, silent model with default settings, and its variables in the order of the columns."""
    source = problem.source
    model, variables = _build(problem) if source is None else _copy(problem, source)
    # Not hideOutput: a copy shares its message handler with the caller's model.
    model.setParam("display/verblevel", 0)
    model.setParam("misc/catchctrlc", False)
    return model, variables


def add_row(model: Model, variables: list[Variable], row: Row, name: str) -> Constraint:
    terms = {
        Term(variables[column]): value
        for column, value in zip(row.columns.tolist(), row.coefficients.tolist(), strict=True)
    }
    lower, upper = max(row.lower, -model.infinity()), min(row.upper, model.infinity())
    return model.addCons(ExprCons(Expr(terms), lhs=lower, rhs=upper), name=name)


def kind_of(variable: Variable) -> Kind:
    kind = _KINDS.get(variable.vtype(), Kind.CONTINUOUS)
    return Kind.IMPLIED_INTEGER if kind is Kind.CONTINUOUS and variable.isImpliedIntegral() else kind


def _copy(problem: Problem, source: Model) -> tuple[Model, list[Variable]]:
    model = Model(sourceModel=source, origcopy=True, threadsafe=True)
    # A copy creates its variables in the source's order, whatever order it lists them in later.
    variables = sorted(model.getVars(), key=lambda variable: variable.getIndex())
    whole = model.getNConss(transformed=False) == source.getNConss(transformed=False)
    lost = source.getParams().keys() - model.getParams().keys()
    whole &= not any(parameter.startswith(("constraints/", "pricers/")) for parameter in lost)
    if not whole or [variable.name for variable in variables] != [v.name for v in source.getVars()]:
        raise InputError("SCIP cannot copy this model: it has a constraint handler or a pricer of its own")
    if problem.restricted:
        for variable, lower, upper in zip(variables, problem.lower, problem.upper, strict=True):
            if lower == upper:
                model.fixVar(variable, lower)
    model.resetParams()
    model.setParam("numerics/feastol", min(source.feastol(), model.feastol()))
    return model, variables


def _build(problem: Problem) -> tuple[Model, list[Variable]]:
    model = Model()
    variables = add_columns(model, problem, np.arange(len(problem.names)))
    add_linear_parts(model, problem, variables)
    return model, variables


def add_columns(model: Model, problem: Problem, columns: Indices) -> list[Variable]:
    """SCIP takes no crossed bounds, so there the upper one becomes a row."""
    infinity, kinds = model.infinity(), problem.kinds[columns]
    lower, upper = (bounds[columns].clip(-infinity, infinity) for bounds in (problem.lower, problem.upper))
    least = np.where(kinds == Kind.CONTINUOUS, lower, np.ceil(lower - model.feastol()))
    crossed = (lower > upper) | (least > upper + model.feastol())
    variables = list(
        map(
            model.addVar,
            map(problem.names.__getitem__, columns.tolist()),
            map("BIMC".__getitem__, kinds.tolist()),
            lower.tolist(),
            np.where(crossed, np.maximum(least, lower), upper).tolist(),
            problem.costs[columns].tolist(),
        )
    )
    for index in np.flatnonzero(crossed):
        model.addCons(variables[index] <= upper[index], name=f"upper_{variables[index].name}")
    return variables


def add_linear_parts(
    model: Model, problem: Problem, variables: list[Variable], checkpoint: Callable[[], object] = lambda: None
) -> None:
    """The rows, the sense and the offset. Filling empty rows is several times faster than expressions are."""
    infinity, matrix = model.infinity(), problem.matrix
    lower, upper = (sides.clip(-infinity, infinity) for sides in (problem.row_lower, problem.row_upper))
    empty = ExprCons(Expr(), lhs=0.0, rhs=0.0)
    rows = np.empty(len(lower), dtype=object)
    sides = zip(problem.row_names, lower.tolist(), np.maximum(lower, upper).tolist(), strict=True)
    for row, (name, empty._lhs, empty._rhs) in enumerate(sides):
        rows[row] = model.addCons(empty, name)
        if row % _BATCH == 0:
            checkpoint()
    by_column = np.fromiter(variables, dtype=object, count=len(variables))
    for start in range(0, matrix.nnz, 16 * _BATCH):
        checkpoint()
        entries = np.arange(start, min(start + 16 * _BATCH, matrix.nnz), dtype=matrix.indptr.dtype)
        owners = rows[matrix.indptr.searchsorted(entries, side="right") - 1]
        terms = by_column[matrix.indices[entries]].tolist(), matrix.data[entries].tolist()
        deque(map(model.addCoefLinear, owners.tolist(), *terms), maxlen=0)
    for row in np.flatnonzero(lower > upper).tolist():  # crossed sides, as with crossed bounds
        span = slice(*matrix.indptr[row : row + 2])
        other_side = Row(matrix.indices[span], matrix.data[span], upper=upper[row])
        add_row(model, variables, other_side, f"upper_{problem.row_names[row]}")
    model.addObjoffset(problem.offset)
    if problem.sense is Sense.MAXIMIZE:
        model.setMaximize()
