"""One solve for a modelling tool, and its outcome in the order of the tool's columns and rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from localbranch.api.arrays import Arrays
from localbranch.api.log import run_solver
from localbranch.api.options import Options, as_path
from localbranch.api.result import Result
from localbranch.api.solver import Solver
from localbranch.milp.problem import Vector


@dataclass(frozen=True)
class Solved:
    result: Result
    solutions: list[Vector]  # the best first
    duals: Vector | None
    reduced_costs: Vector | None
    ray: Vector | None
    ctrl_c: KeyboardInterrupt | None

    @property
    def x(self) -> Vector | None:
        return self.solutions[0] if self.solutions else None

    @property
    def message(self) -> str:
        conflict = [str(self.result.conflict)] if self.result.conflict else []
        return "; ".join([self.result.status, *conflict, *self.result.notes])

    def raise_ctrl_c(self) -> None:
        """For a tool to call once it has put the best solution so far into the user's model."""
        if self.ctrl_c:
            raise self.ctrl_c


def solve_arrays(model: Arrays, options: Mapping[str, Any], start: Any = None) -> Solved:
    """`options` are `translated`. `start` has a value for each column, with None or NaN where there is none.

    As in the tools, there is no time limit unless one is given, and a start that fails only gets a note.
    """
    given: dict[str, Any] = {"time_limit": math.inf, **options}
    values = np.array([] if start is None else start, dtype=np.float64)
    if (known := np.flatnonzero(np.isfinite(values))).size:
        given.setdefault("start", {model.names[column]: values[column] for column in known.tolist()})
    file, ctrl_c = given.pop("save_model", None), None
    chosen = Options(**given, start_is_hint=True)
    solver = Solver(model.problem(), chosen)
    if file is not None:
        model.save(as_path("save_model", file))
    try:
        result = run_solver(solver)
    except KeyboardInterrupt as interrupt:
        if "result" not in vars(interrupt):
            raise
        result, ctrl_c = vars(interrupt)["result"], interrupt
    return Solved(
        result,
        [_in_order(each.values, model.names) for each in result.solutions],
        None if result.duals is None else _in_order(result.duals, model.row_names),
        None if result.reduced_costs is None else _in_order(result.reduced_costs, model.names),
        solver.extras.ray,
        ctrl_c,
    )


def _in_order(values: dict[str, float], names: list[str]) -> Vector:
    return np.fromiter(map(values.__getitem__, names), np.float64, len(names))
