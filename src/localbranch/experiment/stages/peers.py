"""The solvers that `auto` is compared with, each with its own defaults unless it says otherwise.

Each is run by its own interface, and reports every new solution at once and unchecked. It returns what it
claims to have proved.
"""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from pyscipopt import Model, Variable

from localbranch.formats.model import write_model
from localbranch.milp.check import INFINITY
from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.milp.scaling import unscaled_values
from localbranch.solvers.highs.calls import load
from localbranch.solvers.scip.calls import NewBest, optimize
from localbranch.solvers.solver_threads import in_new_thread

_BALANS_SEED, _BALANS_SECONDS = 1283, 60  # its defaults; it refuses a limit below those of its steps
_CP_SAT_WORKERS = 8  # on however few cores: with fewer it runs neither its LNS nor its local search


@dataclass(frozen=True)
class Entry:
    problem: Problem
    seconds: float
    seed: int
    threads: int
    begin: Callable[[], object]  # to call once the model is read, which starts the clock
    report: Callable[[Vector], object]
    start: Solution | None = None  # only for SCIP and auto


def highs(entry: Entry) -> Status:
    problem = entry.problem
    options = {"time_limit": float(entry.seconds), "random_seed": entry.seed, "threads": entry.threads}
    solver = load(problem, problem.is_integer, options)

    def report(point: Any) -> None:
        entry.report(unscaled_values(problem, np.array(point)))

    solver.cbMipImprovingSolution.subscribe(lambda event: report(event.data_out.mip_solution))
    entry.begin()
    in_new_thread(solver.run).result()  # a thread that has run HiGHS before keeps its count of threads
    if (last := solver.getSolution()).value_valid:
        report(last.col_value)
    return _status(solver.getModelStatus().name.removeprefix("k").lower())


def scip(entry: Entry) -> Status:
    model, variables = to_scip(entry.problem)
    model.setParams({"limits/time": entry.seconds, "randomization/randomseedshift": entry.seed})
    if entry.start:
        given = model.createOrigSol()
        for variable, value in zip(variables, entry.start.values.tolist(), strict=True):
            model.setSolVal(given, variable, value)
        model.addSol(given)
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


def cp_sat(entry: Entry) -> Status:
    """Through MathOpt. It scales continuous variables to integers, so with any its proofs do not count."""
    from ortools.math_opt import model_pb2
    from ortools.math_opt.python import mathopt

    problem, proto = entry.problem, model_pb2.ModelProto()
    (m, n), entries = problem.matrix.shape, problem.matrix.sorted_indices().tocoo()
    proto.variables.ids.extend(range(n))
    proto.variables.lower_bounds.extend(problem.lower)
    proto.variables.upper_bounds.extend(problem.upper)
    proto.variables.integers.extend((problem.is_integer).tolist())
    proto.objective.maximize, proto.objective.offset = problem.sense.sign < 0, problem.offset
    proto.objective.linear_coefficients.ids.extend(np.flatnonzero(problem.costs))
    proto.objective.linear_coefficients.values.extend(problem.costs[problem.costs != 0])
    proto.linear_constraints.ids.extend(range(m))
    proto.linear_constraints.lower_bounds.extend(problem.row_lower)
    proto.linear_constraints.upper_bounds.extend(problem.row_upper)
    proto.linear_constraint_matrix.row_ids.extend(entries.row)
    proto.linear_constraint_matrix.column_ids.extend(entries.col)
    proto.linear_constraint_matrix.coefficients.extend(entries.data)
    model = mathopt.Model.from_model_proto(proto)

    def report(event: Any) -> Any:
        values = np.zeros(n)
        values[[variable.id for variable in event.solution]] = list(event.solution.values())
        entry.report(values)
        return mathopt.CallbackResult()

    parameters = mathopt.SolveParameters(
        time_limit=timedelta(seconds=entry.seconds),
        threads=max(entry.threads, _CP_SAT_WORKERS),
        random_seed=entry.seed,
    )
    nonzeros = mathopt.VariableFilter(skip_zero_values=True)
    events = mathopt.CallbackRegistration({mathopt.Event.MIP_SOLUTION}, mip_solution_filter=nonzeros)
    entry.begin()
    result = mathopt.solve(
        model, mathopt.SolverType.CP_SAT, params=parameters, callback_reg=events, cb=report
    )
    exact = len(problem.integers) == n
    return _status(result.termination.reason.name.lower()) if exact else Status.UNKNOWN


def local_mip(entry: Entry) -> Status:
    """Local-MIP (Lin, Zou and Cai) has no callback, so its best is read after each 2 % of the time."""
    import localmip_py

    problem, builder, types = entry.problem, localmip_py.ModelBuilder(), localmip_py.VarType
    columns = (
        problem.lower.clip(min=-INFINITY),
        problem.upper.clip(max=INFINITY),
        problem.sense.sign * problem.costs,
    )
    for name, kind, *numbers in zip(problem.names, problem.kinds, *columns, strict=True):
        builder.add_var(name, *numbers, (types.binary, types.general_integer, types.real, types.real)[kind])
    matrix = problem.matrix
    for row in np.flatnonzero(np.diff(matrix.indptr)):  # it refuses an empty one
        span = slice(*matrix.indptr[row : row + 2])
        sides = max(problem.row_lower[row], -INFINITY), min(problem.row_upper[row], INFINITY)
        builder.add_con(*sides, matrix.indices[span].tolist(), matrix.data[span].tolist())
    entry.begin()
    began, solver, reported = time.perf_counter(), localmip_py.LocalMIP(builder.prepare()), None
    solver.set_log_obj(False)
    solver.set_random_seed(entry.seed)
    solver.set_time_limit(entry.seconds)
    running, done = in_new_thread(solver.run), False
    while not done:
        done = bool(wait([running], 0.002 + 0.02 * (time.perf_counter() - began)).done)
        if solver.is_feasible() and (objective := solver.get_obj_value()) != reported:
            reported = objective
            entry.report(np.array(solver.get_solution()))
    running.result()
    return Status.UNKNOWN


def _watch(model: Model, variables: list[Variable], entry: Entry) -> None:
    def report() -> None:
        best = model.getBestSol()
        entry.report(np.array([best[variable] for variable in variables]))

    NewBest(model, report)
    entry.begin()


def _status(word: str) -> Status:
    return Status(word) if word in list(Status) else Status.UNKNOWN


PEERS: dict[str, Callable[[Entry], Status]] = {
    "highs": highs,
    "scip": scip,
    "balans": balans,
    "cp-sat": cp_sat,
    "local-mip": local_mip,
}
