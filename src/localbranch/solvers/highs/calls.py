"""Handing a problem to HiGHS, and running it on a clock. It gets the arrays, never the file."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from localbranch.errors import SolverError
from localbranch.milp.problem import Problem
from localbranch.solvers import work
from localbranch.solvers.clock import Clock
from localbranch.solvers.solver_threads import in_new_thread


def load(problem: Problem, integer: np.ndarray, options: Mapping[str, Any]) -> highspy.Highs:
    """The scaled problem, as one to minimise."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    problem = problem.scaled
    matrix, sign = problem.matrix, problem.sense.sign
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)),
        *(sign * problem.offset, sign * problem.costs),
        *(problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refuses the model's numbers")
    return highs


def run(highs: highspy.Highs, clock: Clock, seconds: float) -> highspy.HighsModelStatus:
    deadline, nonzeros = clock.elapsed + min(seconds, clock.remaining), highs.getNumNz()
    pivot, interior_step = work.per_pivot(nonzeros), work.per_interior_step(nonzeros)
    root_round, node = work.per_root_round(nonzeros), work.per_node(nonzeros)

    def after(event: Any, done: float) -> None:
        clock.tick(done)
        if clock.elapsed >= deadline or not clock.remaining:
            event.interrupt()

    callbacks = [
        (highs.cbSimplexInterrupt, lambda event: after(event, pivot)),
        (highs.cbIpmInterrupt, lambda event: after(event, interior_step)),
        (highs.cbMipInterrupt, lambda e: after(e, node if e.data_out.mip_node_count else root_round)),
    ]
    clock.tick(work.to_set_up(nonzeros))
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.wall_limit(seconds))
    for callback, listener in callbacks:
        callback.subscribe(listener)
    with clock.solving():
        # A thread's first run fixes the option `threads` for all its later ones, the caller's own included.
        in_new_thread(highs.run).result()
    for callback, listener in callbacks:
        callback.unsubscribe(listener)
    return highs.getModelStatus()
