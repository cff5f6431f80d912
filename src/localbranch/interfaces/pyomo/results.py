"""The outcome as Pyomo's `SolverResults`, and its way into the model."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverResults

from localbranch.api.arrays import Arrays, distinct
from localbranch.api.result import End
from localbranch.interfaces.call import Solved
from localbranch.interfaces.pyomo.model import Compiled
from localbranch.milp.problem import Vector

SUFFIXES = ("dual", "rc", "slack")
_STATUS = {  # the solver's status, and the termination condition
    End.OPTIMAL: ("ok", "optimal"),
    End.GAP: ("ok", "optimal"),
    End.TARGET: ("aborted", "minFunctionValue"),
    End.TIME_LIMIT: ("aborted", "maxTimeLimit"),
    End.WORK_LIMIT: ("aborted", "maxIterations"),
    End.INTERRUPTED: ("aborted", "userInterrupt"),
    End.INFEASIBLE: ("warning", "infeasible"),
    End.UNBOUNDED: ("warning", "unbounded"),
    End.GAVE_UP: ("warning", "other"),
}


def import_suffixes(model: Any) -> dict[str, Any]:
    found = model.component_objects(pyo.Suffix, active=True, descend_into=False)
    return {each.local_name: each for each in found if each.import_enabled()}


def with_solutions(compiled: Compiled, solved: Solved, suffixes: Collection[str]) -> SolverResults:
    results, arrays, symbols = SolverResults(), compiled.arrays, SymbolMap()
    if not solved.solutions:
        return results
    results._smap, results._smap_id = symbols, None  # where `load_from` looks
    objectives = [] if compiled.objective is None else [compiled.objective]
    names = distinct([*arrays.names, *arrays.row_names, *(each.name for each in objectives)])
    symbols.addSymbols(zip([*compiled.variables, *compiled.constraints, *objectives], names, strict=True))
    row_names = names[len(arrays.names) :][: len(arrays.row_names)]
    for x in [*solved.solutions[1:], solved.solutions[0]]:  # Pyomo's solution(0), which it loads, is the last
        solution, best = Solution(), x is solved.x
        solution.status = SolutionStatus[
            "optimal" if best and solved.result.ended is End.OPTIMAL else "feasible"
        ]
        columns = {"Value": x, "Rc": solved.reduced_costs if best and "rc" in suffixes else None}
        rows = {
            "Dual": solved.duals if best and "dual" in suffixes else None,
            "Slack": _slacks(arrays, x) if "slack" in suffixes else None,
        }
        solution.variable.update(_entries(arrays.names, columns))
        solution.constraint.update(_entries(row_names, rows))
        if objectives:
            solution.objective[names[-1]] = {"Value": float(arrays.costs @ x + arrays.offset)}
        if compiled.is_kernel:
            solution.symbol_map = symbols
            for name, variable in zip(arrays.names, compiled.variables, strict=True):
                if variable.fixed:
                    del solution.variable[name]
        results.solution.insert(solution)
    return results


def load(compiled: Compiled, results: SolverResults, select: int) -> None:
    """Without a solution, values and suffixes are cleared, so that no earlier ones pass for ours."""
    model, found = compiled.model, len(results.solution)
    own = import_suffixes(model).values()
    for suffix in model.component_objects(pyo.Suffix, active=True):  # Pyomo would leave those of sub-blocks
        if suffix.import_enabled() and (suffix.local_name in SUFFIXES or any(suffix is each for each in own)):
            suffix.clear()
    if not compiled.is_kernel:
        stored = getattr(model, "solutions", None)  # a block has none
        (stored if isinstance(stored, ModelSolutions) else ModelSolutions(model)).load_from(
            results, select=select
        )
    elif found:
        model.load_solution(results.solution(select))
    if not found:
        StaleFlagManager.mark_all_as_stale()
        for variable in compiled.variables:
            variable.value = variable.value if variable.fixed else None
    if not compiled.is_kernel:  # where they would have no other place
        results.solution.clear()


def describe(results: SolverResults, compiled: Compiled, solved: Solved) -> None:
    solver, problem, arrays, result = results.solver, results.problem, compiled.arrays, solved.result
    status, condition = _STATUS[solved.result.ended]
    solver.name, solver.wallclock_time = "localbranch", result.seconds
    solver.status, solver.termination_condition = (
        pyo.SolverStatus[status],
        pyo.TerminationCondition[condition],
    )
    solver.termination_message = solver.message = solved.message
    problem.name, problem.sense = compiled.name, pyo.maximize if arrays.maximize else pyo.minimize
    problem.number_of_constraints, problem.number_of_variables = arrays.matrix.shape
    problem.number_of_nonzeros, problem.number_of_objectives = (
        arrays.matrix.nnz,
        int(compiled.objective is not None),
    )
    lower, upper = (result.bound, result.objective)[:: -1 if arrays.maximize else 1]
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper


def _entries(names: list[str], columns: dict[str, Vector | None]) -> dict[str, dict[str, float]]:
    entries: dict[str, dict[str, float]] = {}
    for key, values in columns.items():
        for name, value in () if values is None else zip(names, values.tolist(), strict=True):
            entries.setdefault(name, {})[key] = value
    return entries


def _slacks(arrays: Arrays, x: Vector) -> Vector:
    """The side less the body, as from Pyomo's Gurobi and CPLEX. Of two sides they take the further."""
    below, above = np.array([arrays.row_lower, arrays.row_upper], dtype=np.float64) - arrays.matrix @ x
    return np.where(np.isinf(below) | (np.isfinite(above) & (above > -below)), above, below)
