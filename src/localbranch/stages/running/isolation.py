"""Solving in child processes, so that a crash of the solver costs one instance and not the job."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from localbranch.errors import InputError, SolverError
from localbranch.stages.running.progress import Progress

Record = dict[str, Any]
Task = Callable[[], Record]

_CRASHES = {signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGBUS, signal.SIGILL}


def run_tasks(
    tasks: Mapping[str, Task], progress: Progress, seconds: float, workers: int = 1
) -> list[Record]:
    """The record of each task, from `progress` where it is there already.

    An unreadable instance, a solver that fails or crashes, and one that runs far beyond the `seconds` that
    a task should take all give {"error": cause}. Anything else, such as a bug or a kill for want of memory,
    is no property of the instance: it fails the job, which can then be retried.
    """
    context = multiprocessing.get_context("fork")
    waiting = [key for key in tasks if key not in progress]
    if len(waiting) < len(tasks):
        print(f"resumed: {len(tasks) - len(waiting)} of {len(tasks)} were done already", flush=True)
    running: dict[Any, tuple[str, BaseProcess, float]] = {}
    patience = 3 * seconds + 300
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                key = waiting.pop(0)
                receiver, sender = context.Pipe(duplex=False)
                child: BaseProcess = context.Process(
                    target=_work, args=(tasks[key], sender, os.getpid()), daemon=True
                )
                child.start()
                sender.close()
                running[receiver] = key, child, time.monotonic() + patience
            ready = wait(list(running), timeout=1)
            for receiver, (key, child, deadline) in list(running.items()):
                if receiver in ready:
                    progress[key] = _receive(receiver, child, key)
                elif time.monotonic() > deadline:
                    progress[key] = {"error": f"the solver hung: no answer after {patience:.0f} s"}
                else:
                    continue
                print(f"{key}: {progress[key].get('error', 'done')}", flush=True)
                _dispose(receiver, running.pop(receiver)[1])
    finally:
        for receiver, (_, child, _) in running.items():
            _dispose(receiver, child)
    return [progress[key] for key in tasks]


def die_with(parent: int) -> None:
    """End this process when its parent does. An orphan would compete with the run that resumes it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(task: Task, sender: Connection, parent: int) -> None:
    die_with(parent)
    try:
        sender.send(task())
    except (InputError, SolverError) as error:
        sender.send({"error": str(error)})


def _receive(receiver: Connection, child: BaseProcess, key: str) -> Record:
    try:
        return dict(receiver.recv())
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
