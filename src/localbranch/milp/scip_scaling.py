"""The scaled problem as a SCIP model. One with special constraints is copied, and scaled in the copy."""

from collections.abc import Iterator

import numpy as np
from pyscipopt import Model, Variable, quicksum
from pyscipopt.scip import Constraint, ExprCons

from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Problem

_SMALL = 2.0**-7  # a quadratic constraint with no coefficient above this is scaled up


def scaled_model(problem: Problem) -> tuple[Model, list[Variable]]:
    scaled, units = problem.scaled, problem.units
    model, variables = to_scip(scaled)
    if scaled.source is None:  # or it would share its message handler with the caller's model
        model.hideOutput()
        return model, variables
    if "nonlinear" in problem.special_kinds:
        _scale_quadratic(problem, model, variables)
    if units.all_one:
        return model, variables
    infinity, matrix = model.infinity(), scaled.matrix
    for column in units.changed_columns.tolist():
        model.chgVarLb(variables[column], None)
        model.chgVarUb(variables[column], min(scaled.upper[column], infinity))
        model.chgVarLb(variables[column], max(scaled.lower[column], -infinity))
    objective = quicksum(scaled.costs[j] * variables[j] for j in np.flatnonzero(scaled.costs).tolist())
    model.setObjective(objective + scaled.offset, str(problem.sense))
    changed = (units.rows != 1) | (abs(matrix) @ (units.columns != 1) > 0)
    for row, constraint in enumerate(row_constraints(problem, model)):
        if changed[row]:
            for entry in range(*matrix.indptr[row : row + 2]):
                model.chgCoefLinear(constraint, variables[matrix.indices[entry]], matrix.data[entry])
            model.chgLhs(constraint, None)
            model.chgRhs(constraint, min(scaled.row_upper[row], infinity))
            model.chgLhs(constraint, max(scaled.row_lower[row], -infinity))
    return model, variables


def row_constraints(problem: Problem, model: Model) -> Iterator[Constraint]:
    """The constraint of each row. Others may stand between them, but the order is that of the rows."""
    linear = (each for each in model.getConss(transformed=False) if each.getConshdlrName() == "linear")
    for name in problem.row_names:
        names = (name, f"indlin_{name}") if problem.slacks else (name,)
        yield next(each for each in linear if not name or each.name in names)


def _scale_quadratic(problem: Problem, model: Model, variables: list[Variable]) -> None:
    cost = problem.quadratic_cost
    unit_of = {variables[cost.column].ptr(): problem.units.objective} if cost else {}
    for constraint in model.getConss(transformed=False):
        if constraint.getConshdlrName() != "nonlinear" or not model.checkQuadraticNonlinear(constraint):
            continue
        products, squares, linear = model.getTermsQuadratic(constraint)
        terms = [(value, x * y) for x, y, value in products] + [(value, x * x) for x, value, _ in squares]
        terms += [(value * unit_of.get(x.ptr(), 1), x) for x, value in linear]
        largest = max((abs(value) for value, _ in terms), default=1)
        unit = next((unit_of[x.ptr()] for x, _ in linear if x.ptr() in unit_of), None)
        unit = unit or (2.0 ** np.ceil(np.log2(largest)) if 0 < largest < _SMALL else 1)
        if unit != 1:
            lower, upper = (
                side if model.isInfinity(abs(side)) else side / unit
                for side in (model.getLhs(constraint), model.getRhs(constraint))
            )
            scaled = quicksum(value / unit * term for value, term in terms)
            model.addCons(ExprCons(scaled, lower, upper), name=constraint.name)
            model.delCons(constraint)
