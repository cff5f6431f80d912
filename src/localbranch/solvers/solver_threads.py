"""The threads that solvers run in. Both solvers keep state for each thread that they have seen."""

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from localbranch.milp.problem import Problem

T = TypeVar("T")

_MOST_LASTING = 32  # half of what SCIP has room for; the rest is the caller's


def in_new_thread(work: Callable[[], T]) -> Future[T]:
    """The thread does not keep the process alive."""
    future: Future[T] = Future()
    threading.Thread(target=_settle, args=(future, work), daemon=True).start()
    return future


def in_thread_for(problem: "Problem", work: Callable[[], T]) -> Future[T]:
    """Work on a nonlinear problem goes to one of a few lasting threads, and waits if all are busy.

    SCIP numbers each thread that evaluates an expression, never reuses a number, and crashes at the 64th.
    """
    return _lasting.submit(work) if "nonlinear" in problem.special_kinds else in_new_thread(work)


def most_threads(problem: "Problem") -> float:
    """That one search may use."""
    return 1 if "nonlinear" in problem.special_kinds else math.inf


def search_in_thread(problem: "Problem", search: Callable[[], T]) -> T:
    """As `in_thread_for`, from a thread that can be given up. The search may start one more such thread."""
    if "nonlinear" not in problem.special_kinds:
        return search()
    with _lasting.searches:
        return _lasting.submit(search).result()


class _LastingThreads:
    """Unlike those of ThreadPoolExecutor, they do not delay the exit, and they are made anew after a fork."""

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]]] = SimpleQueue()
        self._lock = threading.Lock()
        self.searches = threading.Semaphore(_MOST_LASTING // 2)
        self._count = self._open_jobs = 0

    def submit(self, work: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        future.add_done_callback(self._close_job)
        with self._lock:
            self._open_jobs += 1
            if self._count < min(self._open_jobs, _MOST_LASTING):
                self._count += 1
                threading.Thread(target=self._serve, daemon=True).start()
        self._jobs.put((future, work))
        return future

    def _close_job(self, _: object) -> None:
        with self._lock:
            self._open_jobs -= 1

    def _serve(self) -> None:
        while True:
            _settle(*self._jobs.get())


def _settle(future: Future[T], work: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)


_lasting = _LastingThreads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _LastingThreads.__init__(_lasting))
