"""A solver for CVXPY: `problem.solve(solver=LocalBranch(), time_limit=60)`."""

import math
import re
from dataclasses import replace
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.highs_conif import HIGHS
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values, stack_vals
from scipy.sparse import csr_array

from localbranch.api.arrays import Arrays
from localbranch.api.result import End, Result
from localbranch.errors import InputError
from localbranch.interfaces.call import Solved, solve_arrays
from localbranch.interfaces.keywords import translated

__all__ = ["LocalBranch", "conflicting"]

_STATUS = {
    End.OPTIMAL: keys.OPTIMAL,
    End.GAP: keys.OPTIMAL,
    End.INFEASIBLE: keys.INFEASIBLE,
    End.UNBOUNDED: keys.UNBOUNDED,
}
_FOR_CVXPY = ("use_quad_obj", "highs_options", "scipy_options")  # the last two hold more options


class LocalBranch(HIGHS):
    """`localbranch.solve`'s options are keywords here or of `problem.solve`, which takes `method` itself.

    The `Result` is the problem's `solver_stats.extra_stats`.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "LOCALBRANCH"

    def cite(self, data: Any) -> str:
        return "@misc{liu2021localbranching, eprint={2112.02195}, archivePrefix={arXiv}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[keys.OFFSET] = inverse[keys.OFFSET]  # a relative gap depends on it
        data["start"] = stack_vals(problem.variables, np.nan)
        data["constraints"] = inverse["constraints"] = inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR]
        data["variables"] = inverse["variables"] = [(each.name(), each.shape) for each in problem.variables]
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[Solved, bool]:
        cache = {} if solver_cache is None else solver_cache
        start, last = data["start"], cache.get(self.name())
        if last is not None and last.shape == start.shape and np.all(np.isnan(start) | (start == last)):
            start = last  # which also has the variables that CVXPY adds
        of_scipy = {**(solver_opts.get("scipy_options") or {}), "method": None}  # which is one of SciPy's
        own = {name: value for name, value in solver_opts.items() if name not in _FOR_CVXPY}
        model = _arrays(data)
        options = {"log": verbose, "duals": model.is_lp}
        for given in (self.options, solver_opts.get("highs_options") or {}, of_scipy, own):
            options |= translated(given, {"disp": "log"}, ["node_limit"])
        options["ray"] = model.is_lp and options["duals"]
        try:
            solved = solve_arrays(model, options, start if warm_start else None)
        except InputError as error:
            names = _own_names(data["variables"])
            raise InputError(re.sub(r"'(x\d+)'", lambda x: repr(names.get(x[1], x[1])), str(error))) from None
        cache[self.name()] = solved.x
        solved.raise_ctrl_c()
        return solved, options.get("time_limit") == 0

    def invert(self, outcome: tuple[Solved, bool], inverse: Any) -> Solution:
        (solved, had_no_time), constraints = outcome, inverse["constraints"]
        result, x = _with_named_bounds(solved.result, inverse["variables"]), solved.x
        statistics = {keys.SOLVE_TIME: result.seconds, keys.EXTRA_STATS: result}

        def by_constraint(weights: Any) -> Any:
            return get_dual_values(-weights + 0.0, extract_dual_value, constraints)

        if x is None and not had_no_time:
            ray = None if solved.ray is None else by_constraint(solved.ray)
            return failure_solution(_STATUS.get(result.ended, keys.SOLVER_ERROR), statistics, ray)
        # NaN, since CVXPY keeps an earlier solver's numbers wherever it gets none.
        rows = np.full(sum(each.size for each in constraints), np.nan)
        duals = by_constraint(rows if solved.duals is None else solved.duals)
        if x is None:
            x = np.full(sum(math.prod(shape) for _, shape in inverse["variables"]), np.nan)
            return Solution(keys.USER_LIMIT, np.nan, {inverse[self.VAR_ID]: x}, duals, statistics)
        status = _STATUS.get(result.ended, keys.OPTIMAL_INACCURATE)
        return Solution(status, result.objective, {inverse[self.VAR_ID]: x}, duals, statistics)


def conflicting(problem: Any) -> list[Any]:
    """The problem's own constraints that have a row in the conflict, after a solve with `explain=True`."""
    conflict = problem.solver_stats.extra_stats.conflict
    named = {row.partition("[")[0] for row in (conflict.rows if conflict else ())}
    return [each for each in problem.constraints if f"c{each.id}" in named]


def _own_names(variables: list[tuple[str, tuple[int, ...]]]) -> dict[str, str]:
    """The user's name for each of x0, x1 and so on."""
    names = (
        f"{name}[{','.join(map(str, place[::-1]))}]" if shape else name
        for name, shape in variables
        for place in np.ndindex(shape[::-1])
    )
    return {f"x{column}": name for column, name in enumerate(names)}


def _with_named_bounds(result: Result, variables: list[tuple[str, tuple[int, ...]]]) -> Result:
    if not result.conflict:
        return result
    names = _own_names(variables)
    bounds = [replace(each, variable=names[each.variable]) for each in result.conflict.bounds]
    return replace(result, conflict=replace(result.conflict, bounds=bounds))


def _arrays(data: dict[str, Any]) -> Arrays:
    n, sides = len(data[keys.C]), data[keys.B]
    lower, upper = (
        np.full(n, default) if data.get(key) is None else np.array(data[key], dtype=np.float64)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary, integer = np.array(data[keys.BOOL_IDX], dtype=np.intp), np.zeros(n, dtype=np.bool_)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer[binary] = integer[data[keys.INT_IDX]] = True
    rows = [(f"c{each.id}[", each.size) for each in data["constraints"]]
    return Arrays(
        costs=data[keys.C],
        matrix=csr_array(data[keys.A].tocsr(copy=True)),
        row_lower=np.where(np.arange(len(sides)) < data[LocalBranch.DIMS].zero, sides, -np.inf),
        row_upper=sides,
        lower=lower,
        upper=upper,
        integer=integer,
        offset=data[keys.OFFSET],
        given_row_names=[f"{name}{k}]" for name, size in rows for k in range(size)],
    )
