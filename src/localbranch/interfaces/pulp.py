"""A solver for PuLP 3 and 4: `problem.solve(LocalBranch(timeLimit=60))`."""

import ast
import copy
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from operator import attrgetter
from typing import Any

import numpy as np
import pulp

from localbranch.api.arrays import Arrays, Rows
from localbranch.api.result import End, Result
from localbranch.errors import InputError
from localbranch.formats.special import OrderedSet
from localbranch.interfaces.call import Solved, solve_arrays
from localbranch.interfaces.keywords import translated
from localbranch.milp.problem import Vector

__all__ = ["LocalBranch"]

_PULP_4 = hasattr(pulp.LpSolver, "buildStats")
_STATUS_IN_4 = {
    End.OPTIMAL: "Optimal",
    End.GAP: "GapLimit",
    End.TARGET: "GapLimit",
    End.TIME_LIMIT: "TimeLimit",
    End.WORK_LIMIT: "TimeLimit",
    End.INTERRUPTED: "Interrupted",
    End.INFEASIBLE: "Infeasible",
    End.UNBOUNDED: "Unbounded",
    End.GAVE_UP: "Stopped",
}
_ALIASES = {
    **dict.fromkeys(("timeLimit", "sec", "seconds"), "time_limit"),  # with CBC's names, for `options`
    **dict.fromkeys(("gapRel", "ratio", "ratioGap"), "gap"),
    **dict.fromkeys(("gapAbs", "allow", "allowableGap"), "absolute_gap"),
    **dict.fromkeys(("randomSeed", "randomCbcSeed"), "seed"),
    "logPath": "log_file",
    "msg": "log",
}
_IDLE = (
    "path",
    "cuts",
    "strong",
    "maxNodes",
    "maxMemory",
    "timeMode",
    "callbackTuple",
    "callbacksToActivate",
)


class LocalBranch(pulp.LpSolver):
    """It takes the keywords of PuLP's solvers and of `localbranch.solve`. `result` is the last `Result`."""

    name = "LocalBranch"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        warmStart: bool = False,
        **more: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, gapRel=gapRel, warmStart=warmStart, **more)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "LocalBranch":
        other = copy.copy(self)
        other.optionsDict = dict(self.optionsDict)
        return other

    def toDict(self) -> dict[str, Any]:
        """PuLP would leave out a time limit of 0."""
        return dict(super().toDict()) | ({} if self.timeLimit is None else {"timeLimit": self.timeLimit})

    to_dict = toDict

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        if not _PULP_4:
            return self._solve_in_3(lp)
        began, solved = pulp.apis.core.clocks(), self._solve(lp)
        solved.raise_ctrl_c()
        status = pulp.LpSolveStatus[_STATUS_IN_4[solved.result.ended]]
        return self.buildStats(lp, status, solved.x is not None, start=began, best_bound=solved.result.bound)

    actualResolve = actualSolve

    def _solve_in_3(self, lp: pulp.LpProblem) -> Any:
        try:
            solved = self._solve(lp)
            lp.assignStatus(*_status_in_3(solved))
            solved.raise_ctrl_c()
        except BaseException:  # after which PuLP 3 would leave its dummy variable in a constant objective
            if lp.objective is not None and lp.objective.get(lp.dummyVar):
                lp.restoreObjective(not lp.objective.constant and not lp.objective.name, lp.dummyVar)
            raise
        return lp.status

    def _solve(self, lp: pulp.LpProblem) -> Solved:
        given = {"msg": self.msg, "timeLimit": self.timeLimit, **self.optionsDict, **_listed(self.options)}
        warm = given.pop("warmStart", False)
        if given.pop("keepFiles", False):
            given = {"save_model": f"{lp.name}-pulp.mps", "output": f"{lp.name}-pulp.sol"} | given
        if given.get("timeMode") == "elapsed":
            del given["timeMode"]
        options = translated(given, _ALIASES, _IDLE)
        model, variables, constraints = _arrays(lp, self.mip)
        start = [each.varValue for each in variables] if warm else None
        solved = solve_arrays(model, {"duals": model.is_lp} | options, start)
        self.result = solved.result
        _assign(model, solved, variables, constraints)
        return solved


def _listed(options: Any) -> dict[str, Any]:
    """PuLP's solvers take `name=value`, `name value`, `--name`, `value` and pairs."""
    if isinstance(options, Mapping):
        return dict(options)
    words: list[Any] = []
    for each in [options] if isinstance(options, str) else options:
        words += re.split(r"\s*[=\s]\s*", each.strip(), maxsplit=1) if isinstance(each, str) else each
    if len(words) % 2:
        raise InputError(f"each of options must have a name and a value, as in 'seed=1': {options!r}")
    return {str(name).lstrip("-"): _typed(value) for name, value in zip(words[::2], words[1::2], strict=True)}


def _typed(value: Any) -> Any:
    with suppress(ValueError, SyntaxError, AttributeError):
        return ast.literal_eval({"true": "True", "false": "False"}.get(value.lower(), value))
    return value


def _sets(lp: pulp.LpProblem) -> list[tuple[Any, int, Any]]:
    """The name, the type, and the members with their weights."""
    if not _PULP_4:
        return [
            (key, size, each.items()) for size in (1, 2) for key, each in (lp.sos1, lp.sos2)[size - 1].items()
        ]
    groups = lp._model.sos_export()  # as its own solvers do: there is no public way to read them
    variables = lp.variables() if groups else []
    return [(key, size, [(variables[j], weight) for j, weight in pairs]) for size, key, pairs in groups]


def _columns(lp: pulp.LpProblem, members: list[Any]) -> tuple[list[Any], Callable[[Any], int]]:
    """The variables, and the place of each. That is not found by the name, which two may share."""
    if _PULP_4:
        return lp.variables(), attrgetter("id")
    by_identity = {id(each): each for each in (*lp.variables(), *members)}
    places = {key: column for column, key in enumerate(by_identity)}
    return list(by_identity.values()), lambda each: places[id(each)]


def _arrays(lp: pulp.LpProblem, mip: bool) -> tuple[Arrays, list[Any], list[Any]]:
    constraints = list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
    sets = _sets(lp) if mip else []
    variables, column_of = _columns(lp, [each for *_, members in sets for each, _ in members])
    rows, costs, objective = Rows(), np.zeros(len(variables)), lp.objective
    for each in constraints:
        owners, values = tuple(zip(*each.items(), strict=True)) or ((), ())
        rows.add(map(column_of, owners), values, each.getLb(), each.getUb())
    for variable, cost in () if objective is None else objective.items():
        costs[column_of(variable)] = cost
    model = Arrays(
        costs=costs,
        matrix=rows.matrix(len(variables)),
        row_lower=rows.lower,
        row_upper=rows.upper,
        lower=[-math.inf if (bound := each.lowBound) is None else bound for each in variables],
        upper=[math.inf if (bound := each.upBound) is None else bound for each in variables],
        integer=[mip and each.cat != pulp.LpContinuous for each in variables],
        sets=[
            OrderedSet(str(key), size, {column_of(each): float(weight) for each, weight in members})
            for key, size, members in sets
        ],
        offset=0.0 if objective is None else objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        given_names=[str(each.name) for each in variables],
        # In PuLP 3 only the problem knows the name of a constraint that was given none.
        given_row_names=[each.name for each in constraints] if _PULP_4 else list(lp.normalisedNames()[0]),
    )
    return model, variables, constraints


def _assign(model: Arrays, solved: Solved, variables: list[Any], constraints: list[Any]) -> None:
    """The signs are those of PuLP's own HiGHS, which in PuLP 3 gives the duals of the minimisation."""
    x, sign, slacks = solved.x, -1 if model.maximize and not _PULP_4 else 1, None
    if x is not None:
        activity, lower = model.matrix @ x, np.array(model.row_lower, dtype=np.float64)
        slacks = np.where(np.isinf(lower), np.array(model.row_upper, np.float64) - activity, activity - lower)
    _set(variables, "varValue", x)
    _set(variables, "dj", solved.reduced_costs, sign)
    _set(constraints, "pi", solved.duals, sign)
    _set(constraints, "slack", slacks)


def _set(owners: list[Any], name: str, values: Vector | None, sign: int = 1) -> None:
    """Without values they are cleared, so that none of an earlier solve passes for ours."""
    if values is not None:
        for owner, value in zip(owners, (sign * values + 0.0).tolist(), strict=True):
            setattr(owner, name, value)
        return
    cleared = math.nan if _PULP_4 and name != "varValue" else None  # PuLP 4 ignores None there
    for owner in owners:
        if getattr(owner, name) is not None:
            setattr(owner, name, cleared)


def _status_in_3(solved: Solved) -> tuple[int, int]:
    """Its solvers all say "Optimal" of any solution. Only the second status tells whether that is proved."""
    if solved.result.ended is End.INFEASIBLE:
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if solved.result.ended is End.UNBOUNDED:
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    if solved.x is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    proved = solved.result.ended is End.OPTIMAL
    return pulp.LpStatusOptimal, pulp.LpSolutionOptimal if proved else pulp.LpSolutionIntegerFeasible


# For `getSolver` and its like. PuLP 3 has no call for it.
(pulp.apis.addSolver if hasattr(pulp.apis, "addSolver") else pulp.apis._all_solvers.append)(LocalBranch)
