"""A worker process, as the run sees it. It is a new Python, which holds none of the caller's open files."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, Queue
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

import psutil

from localbranch.auto.processes.messages import read, write
from localbranch.threads import thread_limits

ENDED = object()  # the last message

# Ctrl-C goes to the whole group, and is the caller's. The worker finds its modules where the caller does.
_SERVE = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from localbranch.auto.processes.server import serve
serve()
"""
# A suspended process cannot see its input end, so this one does that for it. On Windows too, 9 kills.
_GUARD = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.stdin.read()
os.kill(int(sys.argv[1]), 9)
"""


class Worker:
    def __init__(self) -> None:
        """Raises OSError if no process can be started."""
        self._child = _python("-P", "-c", _SERVE, *map(os.path.abspath, sys.path), stdout=PIPE)
        self._process = psutil.Process(self._child.pid)
        self._guard: Popen[bytes] | None = None
        self.ready = False
        self._messages: Queue[Any] = Queue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self._listener.is_alive()

    @property
    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return float(self._process.memory_info().rss) / 2**20
        return 0.0

    def greeted(self, pid: int) -> None:
        """With its first message."""
        self._process, self.ready = psutil.Process(pid), True

    def next_message(self, seconds: float) -> Any:
        """None if none comes in that time."""
        with suppress(Empty):
            return self._messages.get(timeout=seconds)

    def post(self, message: object) -> None:
        """One that has ended says so by its last message."""
        assert self._child.stdin
        with suppress(OSError):
            write(self._child.stdin, message)

    @contextmanager
    def suspended(self) -> Iterator[None]:
        """Neither solver can be paused in presolving or in an LP. A process can."""
        with suppress(psutil.Error, OSError):
            self._guard = self._guard or _python("-I", "-S", "-c", _GUARD, str(self._child.pid))
            self._process.suspend()
        try:
            yield
        finally:
            with suppress(psutil.Error):
                self._process.resume()

    def close(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()
        for process in filter(None, (self._guard, self._child)):
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin and process.stdin.close()

    def _listen(self) -> None:
        assert self._child.stdout
        try:
            with self._child.stdout as pipe:
                for message in read(pipe):
                    self._messages.put(message)
        finally:
            self._messages.put(ENDED)


def _python(*arguments: str, stdout: int = DEVNULL) -> "Popen[bytes]":
    if not os.path.basename(sys.executable or "").lower().startswith("python"):
        raise OSError("a frozen or embedding program would only start itself again")
    return Popen(
        [sys.executable, *arguments],
        stdin=PIPE,
        stdout=stdout,
        stderr=DEVNULL,
        cwd=os.path.abspath(os.sep),
        env=os.environ | thread_limits(1),
    )
