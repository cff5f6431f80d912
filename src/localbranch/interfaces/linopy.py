"""`solve(model)` in place of linopy's `model.solve()`, whose list of solvers is closed."""

from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from linopy import Model, constants
from scipy.sparse import csr_array, vstack

from localbranch.api.arrays import Arrays
from localbranch.api.result import End, Result
from localbranch.errors import InputError
from localbranch.formats.special import Indicator, OrderedSet
from localbranch.interfaces.call import Solved, solve_arrays
from localbranch.interfaces.keywords import translated
from localbranch.milp.problem import Indices, Vector

__all__ = ["Outcome", "solve"]

_CONDITION = {
    End.OPTIMAL: "optimal",
    End.GAP: "optimal",
    End.TARGET: "terminated_by_limit",
    End.TIME_LIMIT: "time_limit",
    End.WORK_LIMIT: "terminated_by_limit",
    End.INTERRUPTED: "user_interrupt",
    End.INFEASIBLE: "infeasible",
    End.UNBOUNDED: "unbounded",
    End.GAVE_UP: "other",
}
_ALIASES = {
    "log_fn": "log_file",
    "solution_fn": "output",
    "warmstart_fn": "start",
    "problem_fn": "save_model",
}
_ABOUT_FILES = (  # and about what other solvers cannot take, so they have nothing to change
    *("io_api", "explicit_coordinate_names", "set_names", "keep_files", "slice_size", "progress"),
    *("sanitize_infinities", "reformulate_sos"),
)
_IDLE = ("solver_name", "basis_fn", "env", "remote")
_ZERO = 1e-10  # what linopy's sanitize_zeros drops


class Outcome(tuple[str, str]):
    """The status and the termination condition, as `model.solve` returns them."""

    result: Result


def solve(model: Model, *, warmstart: bool = False, sanitize_zeros: bool = True, **options: Any) -> Outcome:
    """Fill in the model's solution, duals and status.

    It takes the keywords of `model.solve`, and the options of `localbranch.solve`. With `warmstart`, the
    solution that the model holds is the start.
    """
    given = {name: value for name, value in options.items() if name not in _ABOUT_FILES}
    for name, suffixes in (("warmstart_fn", (".sol",)), ("problem_fn", (".mps", ".gz"))):
        if given.get(name) is not None and Path(given[name]).suffix not in suffixes:
            given[f"{name} of this format"] = given.pop(name)  # a basis, or an LP file
    chosen = translated(given, _ALIASES, [*_IDLE, "warmstart_fn of this format", "problem_fn of this format"])
    if model.is_quadratic:
        raise InputError("the model: the objective is not linear")
    if model.objective.expression.empty:
        raise InputError("the model has no objective; `model.add_objective(0 * x)` asks for any solution")
    matrices = model.matrices
    arrays = _arrays(model, matrices, sanitize_zeros)
    start = _values(model)[matrices.vlabels] * matrices.var_scaling if warmstart else None
    solved = solve_arrays(arrays, {"log": True, "duals": arrays.is_lp} | chosen, start)
    model.reset_solution()
    model.solver = None  # an earlier one would answer for this solve
    outcome = Outcome(model.assign_result(_result(model, matrices, solved)))
    outcome.result = solved.result
    solved.raise_ctrl_c()
    return outcome


def _arrays(model: Model, matrices: Any, sanitize_zeros: bool) -> Arrays:
    n, kinds = len(matrices.vlabels), matrices.vtypes
    blocks = [each for each in (matrices.A, matrices.indicator_A) if each is not None] or [csr_array((0, n))]
    matrix = vstack(blocks, format="csr") if len(blocks) > 1 else blocks[0]
    if sanitize_zeros:
        matrix.data[np.abs(matrix.data) <= _ZERO] = 0
    side = np.append(matrices.b, matrices.indicator_b)
    sense = np.concatenate([matrices.sense.astype("U1"), matrices.indicator_sense.astype("U1")])
    switches = zip(matrices.indicator_binvar.tolist(), matrices.indicator_binval.tolist(), strict=True)
    constraints = sorted(model.constraints.data.values(), key=lambda each: each.is_indicator)
    return Arrays(
        costs=matrices.c / model.objective.scaling,
        matrix=matrix,
        row_lower=np.where(sense == "<", -np.inf, side),
        row_upper=np.where(sense == ">", np.inf, side),
        lower=matrices.lb,
        upper=matrices.ub,
        integer=(kinds == "B") | (kinds == "I"),
        semicontinuous=np.flatnonzero(kinds == "S").tolist(),
        sets=list(_sets(model)),
        indicators={row: Indicator(j, bool(on), 0) for row, (j, on) in enumerate(switches, len(matrices.b))},
        maximize=model.objective.sense == "max",
        given_names=_names(
            (each, each.dims, np.flatnonzero(each.labels.values != -1)) for _, each in model.variables.items()
        ),
        given_row_names=_names(
            (each, each.coord_dims, each.active_labels() - each.range[0]) for each in constraints
        ),
    )


def _names(groups: Iterable[tuple[Any, Any, Indices]]) -> list[str]:
    """Such as `power[wind,2030]`, for each of the places in an array that are in use."""
    names: list[str] = []
    for owner, dimensions, places in groups:
        if not dimensions:
            names += [owner.name] * len(places)
            continue
        coordinates, parts = owner.coords, []
        axes = [coordinates[each].to_index().tolist() for each in dimensions]
        for number, indices in enumerate(np.unravel_index(places, [len(axis) for axis in axes])):
            before, after = "," if number else f"{owner.name}[", "]" * (number == len(axes) - 1)
            parts.append(np.array([f"{before}{key}{after}" for key in axes[number]], dtype=object)[indices])
        names += reduce(np.add, parts).tolist()
    return names


def _sets(model: Model) -> Iterable[OrderedSet]:
    column_of = model.variables.label_index.label_to_pos
    for name, variable in model.variables.sos.items():
        labels = variable.labels.transpose(..., variable.attrs[constants.SOS_DIM_ATTR]).values
        for number, members in enumerate(labels.reshape(-1, labels.shape[-1])):
            weights = {int(column_of[label]): float(k) for k, label in enumerate(members) if label != -1}
            yield OrderedSet(f"{name}_sos{number}", int(variable.attrs[constants.SOS_TYPE_ATTR]), weights)


def _values(model: Model) -> Vector:
    """By label."""
    values = np.full(_count(model.variables), np.nan)
    for _, each in model.variables.items():
        if "solution" in each.data:
            values[slice(*each.range)] = each.data["solution"].values.ravel()
    return values


def _count(container: Any) -> int:
    return max((int(each.range[1]) for _, each in container.items()), default=0)


def _result(model: Model, matrices: Any, solved: Solved) -> Any:
    """Its status is `ok` only with a solution, which is how PyPSA knows that there is one."""
    solution, result, scaling = constants.Solution(), solved.result, model.objective.scaling
    if solved.x is not None and result.objective is not None:
        solution.objective, solution.primal = (
            result.objective * scaling,
            np.full(_count(model.variables), np.nan),
        )
        solution.primal[matrices.vlabels] = solved.x
    if solved.duals is not None:
        solution.dual = np.full(_count(model.constraints), np.nan)
        solution.dual[matrices.clabels] = solved.duals * scaling
    status = constants.Status.process(
        "warning" if solved.x is None else "ok", _CONDITION[solved.result.ended]
    )
    status.legacy_status = solved.message
    report = constants.SolverReport(runtime=result.seconds, mip_gap=result.gap, dual_bound=result.bound)
    return constants.Result(status, solution, solver_name="localbranch", report=report)
