"""The solvers that `auto` is compared with, each with its own defaults.

Each is run by its own interface, and reports every new solution at once and unchecked. It returns what it
claims to have proved.
"""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyscipopt import Model, Variable

from localbranch.milp.convert import to_scip
from localbranch.milp.files.model import write_model
from localbranch.milp.problem import Kind, Problem, Status, Vector
from localbranch.solvers.highs_calls import load
from localbranch.solvers.scip_calls import NewBest, optimize

_BALANS_SEED, _BALANS_SECONDS = 1283, 60  # its defaults; it refuses a limit below those of its steps


@dataclass(frozen=True)
class Entry:
    problem: Problem
    seconds: float
    seed: int
    threads: int
    begin: Callable[[], object]  # to call once the model is read, which starts the clock
    report: Callable[[Vector], object]


def highs(entry: Entry) -> Status:
    problem = entry.problem
    options = {"time_limit": float(entry.seconds), "random_seed": entry.seed, "threads": entry.threads}
    solver = load(problem, problem.kinds <= Kind.INTEGER, options)
    solver.cbMipImprovingSolution.subscribe(lambda event: entry.report(np.array(event.data_out.mip_solution)))
    entry.begin()
    solver.run()
    if (last := solver.getSolution()).value_valid:
        entry.report(np.array(last.col_value))
    return _status(solver.getModelStatus().name.removeprefix("k").lower())


def scip(entry: Entry) -> Status:
    model, variables = to_scip(entry.problem)
    model.setParams({"limits/time": entry.seconds, "randomization/randomseedshift": entry.seed})
    _watch(model, variables, entry)
    optimize(model)
    return _status(model.getStatus())


def balans(entry: Entry) -> Status:
    """Balans (Cai, Kadioglu and Dilkina) has no callback, so this listens to the SCIP model that it makes."""
    import balans.solver
    from alns.stop import MaxRuntime

    create = balans.solver.create_mip_solver

    def create_and_watch(*args: Any, **kwargs: Any) -> Any:
        mip = create(*args, **kwargs)
        folder.cleanup()  # now, since the run ends with a kill
        by_name = {variable.name: variable for variable in mip.variables}
        _watch(mip.model, [by_name[name] for name in entry.problem.names], entry)
        return mip

    balans.solver.create_mip_solver = create_and_watch
    stop = MaxRuntime(max(entry.seconds, _BALANS_SECONDS))
    solver = balans.solver.Balans(stop=stop, seed=_BALANS_SEED + entry.seed, n_mip_jobs=entry.threads)
    folder = tempfile.TemporaryDirectory()
    write_model(entry.problem, Path(folder.name, "model.mps"))
    solver.solve(str(Path(folder.name, "model.mps")))
    return Status.UNKNOWN


def _watch(model: Model, variables: list[Variable], entry: Entry) -> None:
    def report() -> None:
        best = model.getBestSol()
        entry.report(np.array([best[variable] for variable in variables]))

    NewBest(model, report)
    entry.begin()


def _status(word: str) -> Status:
    return Status(word) if word in list(Status) else Status.UNKNOWN


PEERS: dict[str, Callable[[Entry], Status]] = {"highs": highs, "scip": scip, "balans": balans}
