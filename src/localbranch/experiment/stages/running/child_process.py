"""Work in a child process that runs only when it is given time. Linux only.

Neither solver can be paused in presolving or in an LP, and HiGHS cannot be resumed at all. A process can.
"""

import ctypes
import gc
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from localbranch.solvers.clock import Clock

Task = Callable[[Callable[[Any], None]], object]  # is given the function that sends a message

_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.05  # between looks at a clock that may have been stopped

_forking = threading.Lock()  # or another thread's child could keep this one's end of the pipe open


class ChildProcess:
    """The child dies with the thread that made it, even if that is killed."""

    def __init__(self, task: Task) -> None:
        prctl, parent = ctypes.CDLL(None).prctl, os.getpid()
        with _forking:
            self._connection, theirs = Pipe()
            self._pid = os.fork()
            if self._pid:
                theirs.close()
        if not self._pid:
            _work(task, theirs, prctl, parent)
        self._started = self.finished = False

    def resume(self, clock: Clock, seconds: float) -> Iterator[Any]:
        """Let it run for `seconds`, or until it ends or crashes, and yield its messages."""
        if self.finished:
            return
        deadline = clock.elapsed + seconds
        try:
            if not self._started:
                self._started = True
                self._connection.send(None)
            os.kill(self._pid, signal.SIGCONT)
            with clock.solving():
                while (left := min(deadline - clock.elapsed, clock.remaining)) > 0:
                    if self._connection.poll(min(left, _POLL_SECONDS)):
                        yield self._connection.recv()
        except (EOFError, ConnectionError, ProcessLookupError):
            self.close()
        finally:
            if not self.finished:
                with suppress(ProcessLookupError):
                    os.kill(self._pid, signal.SIGSTOP)

    def close(self) -> None:
        if not self.finished:
            self.finished = True
            self._connection.close()
            with suppress(ProcessLookupError, ChildProcessError):  # the caller may reap children itself
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)


def _work(task: Task, connection: Connection, prctl: Any, parent: int) -> NoReturn:
    try:
        prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        gc.freeze()  # the caller's garbage is not ours to finalise
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C goes to the whole group, and is the parent's
        if os.getppid() == parent:
            connection.recv()
            task(connection.send)
    except Exception as error:
        connection.send(error)
    finally:
        os._exit(0)


def _unlock() -> None:
    global _forking
    _forking = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock)
