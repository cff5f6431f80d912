"""`milp`, with the arguments and the result of `scipy.optimize.milp`."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, OptimizeWarning
from scipy.optimize import milp as scipys_milp
from scipy.sparse import csr_array, vstack

from localbranch.api.arrays import Arrays
from localbranch.api.result import End
from localbranch.errors import InputError
from localbranch.interfaces.call import solve_arrays
from localbranch.interfaces.keywords import translated
from localbranch.milp.problem import Vector

__all__ = ["milp"]

_STATUS = {End.OPTIMAL: 0, End.GAP: 0, End.INFEASIBLE: 2, End.UNBOUNDED: 3, End.GAVE_UP: 4}  # a limit is 1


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
    try:
        model = _arrays(c, integrality, bounds, constraints)
    except (TypeError, ValueError) as error:
        raise InputError(_scipys_objection(c, integrality, bounds, constraints) or str(error)) from None
    given = translated(options or {}, {"disp": "log"}, strict=False, category=OptimizeWarning)
    solved = solve_arrays(model, given, None if x0 is None else _per_column("x0", x0, len(model.costs)))
    solved.raise_ctrl_c()
    result, status = solved.result, _STATUS.get(solved.result.ended, 1)
    slacks = None if result.slacks is None else np.array(list(result.slacks.values()))
    asked: dict[str, dict[str, Any]] = {
        "duals": {"duals": solved.duals, "reduced_costs": solved.reduced_costs, "slacks": slacks},
        "explain": {"conflict": result.conflict},
        "solutions": {"solutions": solved.solutions},
    }
    return OptimizeResult(
        status=status,
        success=status == 0,
        message=solved.message,
        x=solved.x,
        fun=result.objective,
        mip_node_count=None,
        mip_dual_bound=result.bound,
        mip_gap=result.gap,
        **{key: value for option, more in asked.items() if given.get(option) for key, value in more.items()},
    )


def _arrays(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Arrays:
    costs = np.atleast_1d(np.asarray(c, dtype=np.float64))
    if c is None or costs.ndim != 1 or not (n := len(costs)):
        raise ValueError("c must have one dimension, and at least one number")
    kinds = _per_column("integrality", 0 if integrality is None else integrality, n)
    if kinds.min() < 0 or kinds.max() > 3 or (kinds != kinds.round()).any():
        raise ValueError("integrality must hold only 0, 1, 2 and 3")
    limits = bounds if isinstance(bounds, Bounds) else Bounds(*((0, np.inf) if bounds is None else bounds))
    rows = _constraints(constraints) or [LinearConstraint(np.zeros((0, n)))]
    if any(each.A.shape[1] != n for each in rows):
        raise ValueError(f"each constraint's A must have a column for each of the {n} values in c")
    blocks = [csr_array(each.A) for each in rows]
    return Arrays(
        costs=costs,
        matrix=vstack(blocks, format="csr") if len(blocks) > 1 else blocks[0].copy(),
        row_lower=np.concatenate([each.lb for each in rows]),
        row_upper=np.concatenate([each.ub for each in rows]),
        lower=_per_column("bounds", limits.lb, n),
        upper=_per_column("bounds", limits.ub, n),
        integer=(kinds == 1) | (kinds == 3),
        semicontinuous=np.flatnonzero(kinds >= 2).tolist(),
    )


def _per_column(name: str, given: Any, n: int) -> Vector:
    with suppress(TypeError, ValueError):
        return np.broadcast_to(np.asarray(given, dtype=np.float64), n)
    raise InputError(f"{name} must have one number, or one for each of the {n} in c")


def _constraints(given: Any) -> list[LinearConstraint]:
    """One constraint, a tuple (A, lb, ub), or a sequence of either. Three are a tuple if they can be."""
    given = [given] if isinstance(given, LinearConstraint) else list(() if given is None else given)
    if len(given) == 3:
        with suppress(TypeError, ValueError):
            return [LinearConstraint(*given)]
    return [each if isinstance(each, LinearConstraint) else LinearConstraint(*each) for each in given]


def _scipys_objection(c: Any, integrality: Any, bounds: Any, constraints: Any) -> str | None:
    """So that a mistake in the arguments gets the message that SciPy's users know."""
    try:
        scipys_milp(
            c, integrality=integrality, bounds=bounds, constraints=constraints, options={"time_limit": 0}
        )
    except (TypeError, ValueError) as error:
        return str(error)
    return None
