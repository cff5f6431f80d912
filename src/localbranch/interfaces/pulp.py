"""A solver for PuLP 3 and 4: `problem.solve(LocalBranch(timeLimit=60))`."""

import copy
import math
from typing import Any

import numpy as np
import pulp

from localbranch.api.arrays import Arrays, End, Rows, Solved, solve_arrays
from localbranch.api.result import Result
from localbranch.errors import InputError

__all__ = ["LocalBranch"]

_PULP_4 = hasattr(pulp.LpSolver, "buildStats")
_STATUS_IN_4 = {
    End.OPTIMAL: "Optimal",
    End.GAP: "GapLimit",
    End.TIME_LIMIT: "TimeLimit",
    End.INTERRUPTED: "Interrupted",
    End.INFEASIBLE: "Infeasible",
    End.UNBOUNDED: "Unbounded",
    End.GAVE_UP: "Stopped",
}


class LocalBranch(pulp.LpSolver):
    """Further keywords are options of `localbranch.solve`. `result` is the `Result` of the last solve."""

    name = "LocalBranch"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, gapRel=gapRel, warmStart=warmStart, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "LocalBranch":
        other = copy.copy(self)
        other.optionsDict = dict(self.optionsDict)
        return other

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        began = pulp.apis.core.clocks() if _PULP_4 else None
        if lp.has_sos() if _PULP_4 else lp.sos1 or lp.sos2:
            raise InputError(f"{lp.name}: SOS constraints are not taken from PuLP; solve its LP file instead")
        variables, constraints = lp.variables(), _constraints(lp)
        options = dict(self.optionsDict)
        start = [each.varValue for each in variables] if options.pop("warmStart", False) else None
        options = {"time_limit": self.timeLimit, "gap": options.pop("gapRel", None)} | options
        model = _arrays(lp, variables, constraints, self.mip)
        solved = solve_arrays(model, options, start, self.msg)
        self.result = solved.result
        _assign(model, solved, variables, constraints)
        if not _PULP_4:
            lp.assignStatus(*_status_in_3(solved))
        solved.raise_ctrl_c()
        if not _PULP_4:
            return lp.status
        status = pulp.LpSolveStatus[_STATUS_IN_4[solved.end]]
        return self.buildStats(lp, status, solved.x is not None, start=began, best_bound=solved.result.bound)

    actualResolve = actualSolve


def _constraints(lp: pulp.LpProblem) -> list[Any]:
    return list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())


def _arrays(lp: pulp.LpProblem, variables: list[Any], constraints: list[Any], mip: bool) -> Arrays:
    names = [each.name for each in variables]
    column_of, rows, costs = {name: column for column, name in enumerate(names)}, Rows(), np.zeros(len(names))
    for number, each in enumerate(constraints, 1):
        terms = [(column_of[variable.name], value) for variable, value in each.items()]
        rows.add(each.name or f"_C{number}", terms, each.getLb(), each.getUb())
    for variable, cost in () if lp.objective is None else lp.objective.items():
        costs[column_of[variable.name]] += cost
    return Arrays(
        costs=costs,
        matrix=rows.matrix(len(names)),
        row_lower=rows.lower,
        row_upper=rows.upper,
        lower=[-math.inf if each.lowBound is None else each.lowBound for each in variables],
        upper=[math.inf if each.upBound is None else each.upBound for each in variables],
        integer=[mip and each.cat != pulp.LpContinuous for each in variables],
        offset=0.0 if lp.objective is None else lp.objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        names=names,
        row_names=rows.names,
    )


def _assign(model: Arrays, solved: Solved, variables: list[Any], constraints: list[Any]) -> None:
    """Without a solution the values are cleared, so that none of an earlier solve passes for one."""
    x = solved.x
    for column, variable in enumerate(variables):
        variable.varValue = None if x is None else float(x[column])
    activity = None if x is None else model.matrix @ x
    for row, constraint in enumerate(constraints):
        constraint.slack = None if activity is None else -constraint.constant - float(activity[row])


def _status_in_3(solved: Solved) -> tuple[int, int]:
    """Its solvers all say "Optimal" of any solution. Only the second status tells whether that is proved."""
    if solved.end is End.INFEASIBLE:
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if solved.end is End.UNBOUNDED:
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    if solved.x is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    proved = solved.end is End.OPTIMAL
    return pulp.LpStatusOptimal, pulp.LpSolutionOptimal if proved else pulp.LpSolutionIntegerFeasible
