"""Where a call of `solve` begins: given values, a stored solution, or one of the paper's starts."""

import math
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from pathlib import Path

import numpy as np
from pyscipopt import Model

from localbranch.api.options import Options, wrong_type
from localbranch.errors import InputError, SolverError, suggestion
from localbranch.formats.solution import read_solution
from localbranch.formats.text import Checkpoint
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.search.starts import Start, StartKind, find_start
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.scip.calls import stored_solution


def start_kind(options: Options) -> StartKind | None:
    return (
        StartKind(options.start)
        if isinstance(options.start, str) and options.start in list(StartKind)
        else None
    )


def given_values(problem: Problem, options: Options, checkpoint: Checkpoint) -> Vector | None:
    """The values of a start that is a file or a mapping, with NaN for those that it leaves out."""
    start = options.start
    if not isinstance(start, Mapping):
        if start is None or start_kind(options):
            return None
        return read_solution(Path(start), problem, checkpoint)
    values = np.full(len(problem.names), np.nan)
    for name, value in start.items():
        if not isinstance(name, str):
            raise wrong_type("each key of start", "a variable's name", name)
        if name not in problem.columns:
            raise InputError(
                f"start: the model has no variable {name!r}{suggestion(name, problem.names[:10_000])}"
            )
        if not isinstance(value, Real | np.bool_) or not math.isfinite(value):
            raise wrong_type(f"start: the value of {name!r}", "a finite number", value)
        values[problem.columns[name]] = value
    return values if start else None


def stored_start(problem: Problem, model: Model) -> Solution | None:
    solutions = model.getSols() if model.getNSols() else ()
    return next(
        filter(None, (stored_solution(problem, model, model.getVars(), each) for each in solutions)), None
    )


def scips_start(
    problem: Problem, kind: StartKind | None, clock: Clock, seed: int, listener: Listener
) -> Start:
    """Without a kind, SCIP's first solution by the quickest way. A failure here costs only the start."""
    with suppress(SolverError):
        if kind in (StartKind.ROOT, StartKind.SECOND):
            start = find_start(problem, kind, clock, clock.remaining / 2, seed, listener=listener)
            if start.status is not Status.UNKNOWN:
                return start
    with suppress(SolverError):
        return find_start(
            problem, StartKind.FIRST, clock, seed=seed, presolve=kind is None, listener=listener
        )
    return Start(Status.UNKNOWN, None)
