"""A solver for Pyomo. Importing this module registers it: `SolverFactory("localbranch").solve(model)`."""

import math
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults
from pyomo.repn import generate_standard_repn

from localbranch.api.arrays import Arrays, End, Rows, Solved, Terms, solve_arrays
from localbranch.api.result import Result
from localbranch.errors import InputError

__all__ = ["LocalBranch"]

_STATUS = {  # the solver's status, and the termination condition
    End.OPTIMAL: ("ok", "optimal"),
    End.GAP: ("ok", "optimal"),
    End.TIME_LIMIT: ("aborted", "maxTimeLimit"),
    End.INTERRUPTED: ("aborted", "userInterrupt"),
    End.INFEASIBLE: ("warning", "infeasible"),
    End.UNBOUNDED: ("warning", "unbounded"),
    End.GAVE_UP: ("warning", "other"),
}
_ABOUT_FILES = ("keepfiles", "symbolic_solver_labels")  # there are none, so these have nothing to change


@SolverFactory.register("localbranch", doc="Good solutions of a MILP, soon")
class LocalBranch:
    """`options` are those of `localbranch.solve`. `result` is the `Result` of the last solve."""

    name = "localbranch"

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}), **more)
        self.result: Result | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version("localbranch").split(".")[:3]))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        **more: Any,
    ) -> SolverResults:
        given = {**self.options, **(options or {}), **more}
        given = {name: value for name, value in given.items() if name not in _ABOUT_FILES}
        in_options = given.pop("timelimit", given.get("time_limit"))
        given["time_limit"] = in_options if timelimit is None else timelimit
        arrays, variables = _compiled(model)
        solved = solve_arrays(arrays, given, [each.value for each in variables] if warmstart else None, tee)
        self.result, results = solved.result, _results(model, arrays, solved)
        if solved.x is not None and load_solutions:
            StaleFlagManager.mark_all_as_stale()
            for variable, value in zip(variables, solved.x.tolist(), strict=False):
                variable.set_value(value, skip_validation=True)
            StaleFlagManager.mark_all_as_stale(delayed=True)
        elif solved.x is not None:
            _attach_solution(results, variables, solved)
        solved.raise_ctrl_c()
        return results


def _compiled(model: Any) -> tuple[Arrays, list[Any]]:
    """Fixed variables count as constants. Those that nothing uses are left out."""
    _require_linear_components(model)
    columns, rows = ComponentMap(), Rows()

    def linear(owner: Any, expression: Any) -> tuple[Terms, float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{model.name}: {owner.ctype.__name__.lower()} {owner.name!r} is not linear")
        places = [columns.setdefault(variable, len(columns)) for variable in form.linear_vars]
        return list(zip(places, form.linear_coefs, strict=True)), form.constant

    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        first, second = (each.name for each in objectives[:2])
        raise InputError(f"{model.name}: the objectives {first!r} and {second!r} are both active")
    cost_terms, offset = linear(objectives[0], objectives[0].expr) if objectives else ((), 0.0)
    for each in model.component_data_objects(pyo.Constraint, active=True):
        terms, constant = linear(each, each.body)
        rows.add(
            each.name, terms, *(None if side is None else side - constant for side in (each.lb, each.ub))
        )
    variables, costs = list(columns), np.zeros(len(columns))
    for column, cost in cost_terms:
        costs[column] = cost
    for each in variables:
        if not (each.is_integer() or each.is_continuous()):
            raise InputError(f"{model.name}: the domain of {each.name!r} is not a range of reals or integers")
    arrays = Arrays(
        costs=costs,
        matrix=rows.matrix(len(variables)),
        row_lower=rows.lower,
        row_upper=rows.upper,
        lower=[-math.inf if each.lb is None else each.lb for each in variables],
        upper=[math.inf if each.ub is None else each.ub for each in variables],
        integer=[each.is_integer() for each in variables],
        offset=offset,
        maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
        names=[each.name for each in variables],
        row_names=rows.names,
    )
    return arrays, variables


def _require_linear_components(model: Any) -> None:
    if not hasattr(model, "is_constructed") or not model.is_constructed():
        raise InputError("the model must be a ConcreteModel, or an instance of an AbstractModel")
    for kind in model.collect_ctypes(active=True) - {pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix}:
        for each in (
            model.component_data_objects(kind, active=True) if issubclass(kind, ActiveComponent) else ()
        ):
            raise InputError(f"{model.name}: {each.name!r} is a {kind.__name__}; transform it to linear rows")


def _results(model: Any, arrays: Arrays, solved: Solved) -> SolverResults:
    results, (status, condition) = SolverResults(), _STATUS[solved.end]
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = LocalBranch.name, solved.result.seconds
    solver.status, solver.termination_condition = (
        pyo.SolverStatus[status],
        pyo.TerminationCondition[condition],
    )
    solver.termination_message = solved.message
    problem.name, problem.sense = model.name, pyo.maximize if arrays.maximize else pyo.minimize
    problem.number_of_constraints, problem.number_of_variables = arrays.matrix.shape
    lower, upper = (solved.result.bound, solved.result.objective)[:: -1 if arrays.maximize else 1]
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper
    return results


def _attach_solution(results: SolverResults, variables: list[Any], solved: Solved) -> None:
    """For `model.solutions.load_from(results)`."""
    solution, results._smap = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if solved.end is End.OPTIMAL else SolutionStatus.feasible
    for variable in variables:
        results._smap.addSymbol(variable, name := variable.name)
        solution.variable[name] = {"Value": solved.result.values[name]}
    results.solution.insert(solution)
