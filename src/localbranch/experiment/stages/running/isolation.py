"""Solving in child processes, so that a crash of the solver costs one instance and not the job."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from localbranch.errors import InputError, SolverError
from localbranch.experiment.stages.running.progress import Progress
from localbranch.experiment.stages.running.speed import current_speed

Record = dict[str, Any]
Task = Callable[..., Record]  # on the reference clock it is given the keyword `factor`

_CRASHES = {signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGBUS, signal.SIGILL}
_GRACE = 300.0  # seconds


@dataclass
class _Watchdog:
    """Counts a child's time on its own clock, so that a slow or shared processor is not taken for a hang."""

    child: BaseProcess
    patience: float
    factor: float | None = None
    spent: float = 0.0
    _idle: float = 0.0

    def hung(self, waited: float) -> bool:
        if self.factor is None:
            self.spent += waited
        else:
            import psutil

            times = psutil.Process(self.child.pid).cpu_times()
            before, self.spent = self.spent, self.factor * (times.user + times.system)
            self._idle = self._idle + waited if self.spent - before < 0.02 * waited else 0.0
        return self.spent + self._idle > self.patience


def run_tasks(
    tasks: Mapping[str, Task], progress: Progress, seconds: float, workers: int = 1, clock: str = "wall"
) -> list[Record]:
    """The record of each task, from `progress` where it is there already.

    An unreadable instance, a solver that fails or crashes, and one that runs far beyond the `seconds` that
    a task should take all give {"error": cause}. Anything else, such as a bug or a kill for want of memory,
    is no property of the instance: it fails the job, which can then be retried.

    On the "reference" `clock`, a task's process first measures its processor, and its record has the factor.
    """
    context = multiprocessing.get_context("fork")
    waiting = [key for key in tasks if key not in progress]
    if len(waiting) < len(tasks):
        print(f"resumed: {len(tasks) - len(waiting)} of {len(tasks)} were done already", flush=True)
    running: dict[Any, tuple[str, _Watchdog]] = {}
    patience = 3 * seconds + _GRACE
    measured_for = seconds if clock == "reference" else None
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                key = waiting.pop(0)
                receiver, sender = context.Pipe(duplex=False)
                child: BaseProcess = context.Process(
                    target=_work, args=(tasks[key], sender, os.getpid(), measured_for), daemon=True
                )
                child.start()
                sender.close()
                running[receiver] = key, _Watchdog(child, patience)
            began = time.monotonic()
            ready = wait(list(running), timeout=1)
            waited = min(time.monotonic() - began, 2.0)  # any more, and the whole job was suspended
            for receiver, (key, watchdog) in list(running.items()):
                if receiver in ready:
                    message = _receive(receiver, watchdog.child, key)
                    if isinstance(message, float):
                        watchdog.factor = message
                        continue
                    progress[key] = message
                elif watchdog.hung(waited):
                    progress[key] = {"error": f"the solver hung: no answer after {patience:.0f} s"}
                else:
                    continue
                print(f"{key}: {progress[key].get('error', 'done')}", flush=True)
                _dispose(receiver, running.pop(receiver)[1].child)
    finally:
        for receiver, (_, watchdog) in running.items():
            _dispose(receiver, watchdog.child)
    return [progress[key] for key in tasks]


def die_with(parent: int) -> None:
    """End this process when its parent does. An orphan would compete with the run that resumes it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(task: Task, sender: Connection, parent: int, measured_for: float | None) -> None:
    die_with(parent)
    try:
        if measured_for is None:
            sender.send(task())
        else:
            sender.send(factor := current_speed(measured_for))
            sender.send(task(factor=factor) | {"clock_factor": factor})
    except (InputError, SolverError) as error:
        sender.send({"error": str(error)})


def _receive(receiver: Connection, child: BaseProcess, key: str) -> Any:
    try:
        return receiver.recv()
    except EOFError:
        child.join()
    code = child.exitcode or 0
    if -code in _CRASHES:
        return {"error": f"the solver crashed with {signal.Signals(-code).name}"}
    cause = f"was killed by {signal.Signals(-code).name}" if code < 0 else "failed with the error above"
    raise RuntimeError(f"the process for {key} {cause}")


def _dispose(receiver: Connection, child: BaseProcess) -> None:
    child.kill()
    child.join()
    receiver.close()
