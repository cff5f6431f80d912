"""A solver for Pyomo. Importing this package registers it: `SolverFactory("localbranch").solve(model)`."""

import logging
import re
import time
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.opt import OptSolver, SolverFactory, SolverResults

from localbranch.api.result import Result
from localbranch.errors import InputError
from localbranch.interfaces.call import solve_arrays
from localbranch.interfaces.keywords import translated
from localbranch.interfaces.pyomo.model import Compiled
from localbranch.interfaces.pyomo.results import SUFFIXES, describe, import_suffixes, load, with_solutions

__all__ = ["LocalBranch"]

_ALIASES = {
    "timelimit": "time_limit",
    "mipgap": "gap",
    "rel_gap": "gap",
    "abs_gap": "absolute_gap",
    "tee": "log",
    "logfile": "log_file",
    "solnfile": "output",
    "warmstart_file": "start",
}
_ABOUT_FILES = (  # and executables. There are none, so these have nothing to change.
    *("solver_io", "executable", "validate", "available", "manage_env", "keepfiles", "working_dir"),
    *(
        "symbolic_solver_labels",
        "io_options",
        "writer_config",
        "file_determinism",
        "skip_trivial_constraints",
    ),
    *("output_fixed_variable_bounds", "save_results"),
)
_log = logging.getLogger("pyomo.solvers")


@SolverFactory.register("localbranch", doc="Good solutions of a MILP, soon")
class LocalBranch(OptSolver):
    """`options` are those of `localbranch.solve`. `result` is the `Result` of the last solve."""

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        about = {key: more.pop(key) for key in ("name", "doc") if key in more}
        super().__init__(type="localbranch", options=_merged(options, more), **about)
        self._capabilities.update(dict.fromkeys(("linear", "integer", "sos1", "sos2"), True))
        self.result: Result | None = None

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version("localbranch").split(".")[:3]))

    def solve(
        self,
        model: Any,
        *,
        warmstart: bool = False,
        load_solutions: bool = True,
        select: int | None = 0,
        suffixes: Sequence[str] | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str | None = None,
        report_timing: bool = False,
        raise_exception_on_nonoptimal_result: bool = False,
        **more: Any,
    ) -> SolverResults:
        layers = self.options, options, self._options_string_to_dict(options_string or ""), more
        chosen: dict[str, Any] = {}
        for layer in layers:  # one by one, so that a later one wins under any of its names
            chosen |= translated(_merged(None, layer or {}), _ALIASES)
        times, compiled = [time.perf_counter()], Compiled(model)
        patterns = [*(suffixes or ()), *import_suffixes(model)]
        wanted = {name for name in SUFFIXES if any(_asks(each, name) for each in patterns)}
        start = [each.value for each in compiled.variables] if warmstart else None
        times.append(time.perf_counter())
        solved = solve_arrays(compiled.arrays, {"duals": bool(wanted - {"slack"})} | chosen, start)
        times.append(time.perf_counter())
        self.result, results = solved.result, with_solutions(compiled, solved, wanted)
        if load_solutions or load_solutions is None:
            if solved.solutions and (select or 0) >= len(solved.solutions):
                raise InputError(f"select is {select}, but there are {len(solved.solutions)} solutions")
            load(compiled, results, select or 0)
            if not solved.solutions:
                _log.warning("No solution is available: %s", solved.message)
        describe(results, compiled, solved)
        times.append(time.perf_counter())
        for step, began, ended in zip(("presolve", "solver", "postsolve"), times, times[1:], strict=False):
            if report_timing:
                print(f"      {ended - began:6.2f} seconds required for {step}")
        solved.raise_ctrl_c()
        if raise_exception_on_nonoptimal_result and results.solver.termination_condition != "optimal":
            raise NoOptimalSolutionError
        return results


def _merged(options: Mapping[str, Any] | None, more: Mapping[str, Any]) -> dict[str, Any]:
    given = {**(options or {}), **(more.get("solver_options") or {}), **more}
    return {name: value for name, value in given.items() if name not in (*_ABOUT_FILES, "solver_options")}


def _asks(pattern: str, suffix: str) -> bool:
    """Pyomo's solvers take a regular expression for a suffix."""
    try:
        return bool(re.fullmatch(pattern, suffix))
    except re.error:
        return False
