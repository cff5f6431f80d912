"""HiGHS on plain arrays. It needs only NumPy, so a worker process for it starts in a third of the time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from localbranch.errors import SolverError
from localbranch.solvers import work
from localbranch.solvers.clock import Clock
from localbranch.solvers.solver_threads import in_new_thread


class Arrays(NamedTuple):
    """A problem to minimise, with its matrix by rows, in the order in which HiGHS takes the parts."""

    offset: float
    costs: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray
    integer: np.ndarray


class Progress(NamedTuple):
    bound: float
    nodes: int


@dataclass(frozen=True)
class Ended:
    status: highspy.HighsModelStatus
    values: np.ndarray | None
    duals: tuple[np.ndarray, np.ndarray] | None
    objective: float
    progress: Progress


def loaded(model: Arrays, options: Mapping[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    sizes = len(model.costs), len(model.row_lower), len(model.coefficients)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    if highs.passModel(*sizes, *form, *model) == highspy.HighsStatus.kError:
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


def searched(
    options: Mapping[str, Any],
    most: float | None,
    seconds: float,
    model: Arrays,
    clock: Clock,
    hints: Callable[[], np.ndarray | None],
    send: Callable[[np.ndarray | Progress], object],
) -> Ended:
    """It sends each point that it takes for a new best, unchecked. No point may cost more than `most`."""
    highs, errors, told = loaded(model, options), list[BaseException](), (np.nan, False)

    def guarded(listener: Callable[[Any], object]) -> Callable[[Any], None]:
        def call(event: Any) -> None:
            try:
                listener(event)
            except BaseException as error:  # HiGHS would swallow it
                errors.append(error)

        return call

    def now_and_then(event: Any) -> None:
        nonlocal told
        bound, nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
        if errors:
            event.interrupt()
        elif (bound, nodes > 0) != told:
            told = bound, nodes > 0
            send(Progress(bound, nodes))

    def give_hint(event: Any) -> None:
        if (hint := hints()) is not None:
            event.data_in.setSolution(hint)

    if most is not None:  # as a row, since HiGHS ignores its option objective_bound in a MIP
        paid = np.flatnonzero(model.costs).astype(np.int32)
        highs.addRow(-np.inf, most - model.offset, len(paid), paid, model.costs[paid])
    highs.cbMipImprovingSolution.subscribe(guarded(lambda event: send(np.array(event.data_out.mip_solution))))
    highs.cbMipInterrupt.subscribe(guarded(now_and_then))
    highs.cbMipUserSolution.subscribe(guarded(give_hint))
    status = run(highs, clock, seconds)
    if errors:
        raise errors[0]
    last, info = highs.getSolution(), highs.getInfo()
    return Ended(
        status,
        np.array(last.col_value) if last.value_valid else None,
        (np.array(last.row_dual), np.array(last.col_dual)) if last.dual_valid else None,
        info.objective_function_value,
        Progress(info.mip_dual_bound, info.mip_node_count),
    )
