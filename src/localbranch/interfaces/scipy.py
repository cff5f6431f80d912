"""`milp`, with the arguments and the result of `scipy.optimize.milp`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, OptimizeWarning
from scipy.sparse import csr_array, issparse, vstack

from localbranch.api.arrays import OPTIONS, Arrays, End, solve_arrays
from localbranch.errors import InputError
from localbranch.milp.problem import Vector

__all__ = ["milp"]

_STATUS = {
    End.OPTIMAL: 0,
    End.GAP: 0,
    End.TIME_LIMIT: 1,
    End.INTERRUPTED: 1,
    End.INFEASIBLE: 2,
    End.UNBOUNDED: 3,
    End.GAVE_UP: 4,
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
) -> OptimizeResult:
    """Minimise c @ x. `x0` is a start, with NaN where it has no value.

    `options` takes SciPy's `time_limit`, `mip_rel_gap` and `disp`, and the options of `localbranch.solve`.
    """
    costs = np.atleast_1d(_numbers("c", c))
    if costs.ndim != 1 or not costs.size or not np.isfinite(costs).all():
        raise InputError("c must be a one-dimensional array of finite numbers, with at least one")
    n = len(costs)
    kinds = _per_column("integrality", 0 if integrality is None else integrality, n)
    if not np.isin(kinds, range(4)).all():
        raise InputError("integrality must hold only 0, 1, 2 and 3")
    limits = _converted("bounds", Bounds, (0, np.inf) if bounds is None else bounds)
    rows = _constraints(constraints, n)
    model = Arrays(
        costs=costs,
        matrix=vstack([csr_array(each.A) for each in rows], format="csr"),
        row_lower=np.concatenate([each.lb for each in rows]),
        row_upper=np.concatenate([each.ub for each in rows]),
        lower=_per_column("bounds", limits.lb, n),
        upper=_per_column("bounds", limits.ub, n),
        integer=kinds % 2,
        semicontinuous=np.flatnonzero(kinds >= 2).tolist(),
    )
    given = dict(options or {})
    given.setdefault("gap", given.pop("mip_rel_gap", None))
    log = given.pop("disp", False)
    if idle := sorted(given.keys() - set(OPTIONS)):  # SciPy warns of those that it does not know, too
        warnings.warn(f"these options have no effect: {', '.join(idle)}", OptimizeWarning, stacklevel=2)
    start = None if x0 is None else _per_column("x0", x0, n)
    solved = solve_arrays(model, {name: given.get(name) for name in OPTIONS}, start, log)
    solved.raise_ctrl_c()
    return OptimizeResult(
        status=_STATUS[solved.end],
        success=_STATUS[solved.end] == 0,
        message=solved.message,
        x=solved.x,
        fun=solved.result.objective,
        mip_node_count=None,
        mip_dual_bound=solved.result.bound,
        mip_gap=solved.result.gap,
    )


def _numbers(name: str, given: Any) -> Vector:
    try:
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a dense array of numbers") from None


def _per_column(name: str, given: Any, n: int) -> Vector:
    numbers = _numbers(name, given)
    if numbers.shape not in ((), (1,), (n,)):
        raise InputError(f"{name} must have one value, or one for each of the {n} in c")
    return np.broadcast_to(numbers, n)


def _converted(name: str, kind: type, given: Any) -> Any:
    try:
        return given if isinstance(given, kind) else kind(*given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} cannot be made a {kind.__name__}: {error}") from None


def _constraints(given: Any, n: int) -> list[LinearConstraint]:
    """One constraint, a tuple (A, lb, ub), or a sequence of either."""
    if isinstance(given, LinearConstraint):
        given = [given]
    elif given is not None and not np.iterable(given):
        raise InputError("constraints must be a LinearConstraint, a tuple (A, lb, ub), or a list of them")
    elif given is not None and len(given := list(given)) == 3 and _is_matrix(given[0]):
        given = [given]
    rows = [_converted("constraints", LinearConstraint, each) for each in given or ()]
    if any(each.A.shape[1] != n for each in rows):
        raise InputError(f"each constraint's A must have a column for each of the {n} values in c")
    return rows or [LinearConstraint(np.zeros((0, n)))]


def _is_matrix(given: Any) -> bool:
    try:
        return issparse(given) or _numbers("A", given) is not None
    except InputError:
        return False
