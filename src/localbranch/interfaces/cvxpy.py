"""A solver for CVXPY: `problem.solve(solver=LocalBranch(), time_limit=60)`."""

from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.scipy_conif import SCIPY
from cvxpy.reductions.solvers.utilities import stack_vals
from scipy.sparse import csr_array, vstack

from localbranch.api.arrays import Arrays, End, Solved, solve_arrays

__all__ = ["LocalBranch"]

_STATUS = {
    End.OPTIMAL: keys.OPTIMAL,
    End.GAP: keys.OPTIMAL,
    End.INFEASIBLE: keys.INFEASIBLE,
    End.UNBOUNDED: keys.UNBOUNDED,
}
_FOR_CVXPY = ("use_quad_obj",)  # it leaves this among the solver's options


class LocalBranch(SCIPY):
    """Further keywords of `solve` are options of `localbranch.solve`. Its `Result` is the `extra_stats`."""

    def name(self) -> str:
        return "LOCALBRANCH"

    def cite(self, data: Any) -> str:
        return "@misc{liu2021localbranching, eprint={2112.02195}, archivePrefix={arXiv}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[keys.OFFSET] = inverse[keys.OFFSET]  # a relative gap depends on it
        data["start"] = stack_vals(problem.variables, np.nan)
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Solved:
        cache = {} if solver_cache is None else solver_cache
        start, last = data["start"], cache.get(self.name())
        if last is not None and last.shape == start.shape and np.all(np.isnan(start) | (start == last)):
            start = last  # which also has the variables that CVXPY adds
        options = {name: value for name, value in solver_opts.items() if name not in _FOR_CVXPY}
        solved = solve_arrays(_arrays(data), options, start if warm_start else None, verbose)
        cache[self.name()] = solved.x
        solved.raise_ctrl_c()
        return solved

    def invert(self, solved: Solved, inverse: Any) -> Solution:
        statistics = {keys.SOLVE_TIME: solved.result.seconds, keys.EXTRA_STATS: solved.result}
        if solved.x is None:
            return failure_solution(_STATUS.get(solved.end, keys.SOLVER_ERROR), statistics)
        status = _STATUS.get(solved.end, keys.OPTIMAL_INACCURATE)
        return Solution(status, solved.result.objective, {inverse[self.VAR_ID]: solved.x}, {}, statistics)


def _arrays(data: dict[str, Any]) -> Arrays:
    n = len(data[keys.C])
    equations, limits = (np.zeros(0) if data[key] is None else data[key] for key in (keys.B, keys.H))
    lower, upper = (
        np.full(n, default) if data.get(key) is None else np.array(data[key], dtype=np.float64)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary = data[keys.BOOL_IDX]
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    blocks = [csr_array((0, n) if data[key] is None else data[key]) for key in (keys.A, keys.G)]
    return Arrays(
        costs=data[keys.C],
        matrix=vstack(blocks, format="csr"),
        row_lower=np.append(equations, np.full(len(limits), -np.inf)),
        row_upper=np.append(equations, limits),
        lower=lower,
        upper=upper,
        integer=np.isin(np.arange(n), [*binary, *data[keys.INT_IDX]]),
        offset=data[keys.OFFSET],
    )
