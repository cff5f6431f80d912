"""Running a solver in this thread or in a worker process, where it can be paused and ended at any moment.

A worker is started when a task first needs one, and then waits for the next, of this run or a later one.
"""

import atexit
import math
import os
from collections import defaultdict
from contextlib import nullcontext, suppress
from copy import copy
from dataclasses import replace
from time import perf_counter
from typing import Any

from localbranch.auto.processes.messages import Call, Done, Hints, Order, Send, Task, Tick
from localbranch.auto.processes.worker import ENDED, Worker
from localbranch.errors import SolverError
from localbranch.milp.problem import Problem
from localbranch.solvers.clock import Clock, Meter

_POLL = 0.01  # seconds between looks at the clock and the hints
_GRACE = 0.15  # seconds for a task to end when it is told to; then its worker is killed
_LAST_WORD = 0.3  # and at the time limit, when HiGHS hands over what a heuristic had kept to itself
_MOST_IDLE_MEGABYTES = 250  # a worker that keeps more after a task is not kept

_idle: dict[int, list[Worker]] = defaultdict(list)  # by process, since a fork of the caller copies this
_unusable: set[int] = set()  # processes in which a worker did not come up


def hosted(task: Task, model: Any, clock: Clock, hints: Hints, send: Send, seconds: float = math.inf) -> Any:
    """The result of the task, or None if it had to be ended, as it is once it far overruns `seconds`.

    It runs here if no process can be started.
    """
    if not (worker := _take()):
        return task(model, clock, hints, send)
    meter, done = clock.meter or Meter(), None
    try:
        meter.paused = worker.suspended
        if _comes_up(worker, clock):
            work = clock.remaining if clock.repeatable else None
            worker.post(Call(task, model, hints(), clock.wall_limit(), work))
            deadline = math.inf if clock.repeatable else clock.elapsed + 2 * seconds + 1
            done = _follow(worker, clock, hints, send, deadline)
    finally:
        meter.paused = nullcontext
        if done and worker.megabytes < _MOST_IDLE_MEGABYTES:
            _idle[os.getpid()].append(worker)
        else:
            worker.close()
    if not worker.ready and clock.remaining:
        _unusable.add(os.getpid())
        return task(model, clock, hints, send)
    if done and done.error:
        raise done.error
    in_time = clock.remaining or not clock.repeatable  # or whether it ended in the grace was up to the clock
    return done.result if done and in_time else None


def with_problem(
    task: Task,
    problem: Problem,
    clock: Clock,
    hints: Hints,
    send: Send,
    apart: bool,
    seconds: float = math.inf,
) -> Any:
    """In a worker if `apart`, unless only a SCIP model holds all of the problem."""
    if not apart or problem.special_kinds:
        return task(problem, clock, hints, send)
    return hosted(task, _portable(problem), clock, hints, send, seconds)


@atexit.register
def close_idle_workers() -> None:
    with suppress(IndexError):
        while True:
            _idle[os.getpid()].pop().close()


def _take() -> Worker | None:
    with suppress(IndexError):
        while not (worker := _idle[os.getpid()].pop()).alive:
            worker.close()
        return worker
    with suppress(OSError):  # such as a limit on processes or memory
        return None if os.getpid() in _unusable else Worker()
    return None


def _comes_up(worker: Worker, clock: Clock) -> bool:
    while not worker.ready and clock.remaining:
        if isinstance(message := worker.next_message(_POLL), int):
            worker.greeted(message)
        elif message is not None:
            return False
        elif not clock.repeatable:
            clock.tick(0.0)
    return worker.ready


def _follow(worker: Worker, clock: Clock, hints: Hints, send: Send, deadline: float) -> Done | None:
    while clock.remaining and clock.elapsed < deadline:
        if isinstance(message := worker.next_message(_POLL), Done):
            return message
        if message is ENDED:
            raise SolverError("the solver crashed")
        if message is not None and not isinstance(message, Tick):
            send(message)
        if isinstance(message, Tick) or not clock.repeatable:
            clock.tick(message.work if isinstance(message, Tick) else 0.0)
            if (hint := hints()) is not None:
                worker.post(hint)
        if isinstance(message, Tick):
            worker.post(Order.GO if clock.remaining else Order.STOP)
    worker.post(Order.STOP)
    kill_at = perf_counter() + (_LAST_WORD if clock.meter and not clock.meter.wall_seconds else _GRACE)
    while (left := kill_at - perf_counter()) > 0 and (message := worker.next_message(left)) is not ENDED:
        if isinstance(message, Done):
            return message
        if isinstance(message, Tick):
            worker.post(Order.STOP)
        elif message is not None and not clock.repeatable:
            send(message)
    return None


def _portable(problem: Problem) -> Problem:
    """Without its names, or what was worked out from it but its units. Other threads cannot add to it."""
    (rows, columns), matrix, units = problem.matrix.shape, copy(problem.matrix), replace(problem.units)
    return replace(
        problem, matrix=matrix, source=None, names=[""] * columns, row_names=[""] * rows, given_units=units
    )
