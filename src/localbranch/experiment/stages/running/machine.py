"""What a timing needs beside it to be trusted: the processor, and CPU time next to wall time."""

import fcntl
import os
import platform
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any


@cache
def processor() -> str:
    info = Path("/proc/cpuinfo")
    fields = dict(
        re.findall(r"^([^\t\n:]+)\s*: (.*)$", info.read_text() if info.exists() else "", re.MULTILINE)
    )
    name = fields.get("model name") or platform.processor() or platform.machine()
    # Virtual machines give several generations the same name.
    return (
        f"{name} (family {fields['cpu family']}, model {fields.get('model')})"
        if "cpu family" in fields
        else name
    )


@contextmanager
def pinned(count: int) -> Iterator[None]:
    """Keep this process and its children on `count` cores that no other pinned run has, if there are such."""
    allowed, taken = os.sched_getaffinity(0), set[int]()
    with ExitStack() as stack:
        for core in sorted(allowed):
            if len(taken) < count:
                with suppress(OSError):
                    lock = os.open(
                        Path(tempfile.gettempdir(), f"localbranch-core-{core}"),
                        os.O_CREAT | os.O_NOFOLLOW,
                        0o444,
                    )
                    stack.callback(os.close, lock)
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    taken.add(core)
        if len(taken) == count:
            os.sched_setaffinity(0, taken)
            stack.callback(os.sched_setaffinity, 0, allowed)
        yield


def _cpu_seconds() -> float:
    """Those of child processes count once they have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Stopwatch:
    def __init__(self) -> None:
        self._wall, self._cpu = time.perf_counter(), _cpu_seconds()

    def read(self) -> dict[str, Any]:
        wall, cpu = time.perf_counter() - self._wall, _cpu_seconds() - self._cpu
        return {"wall_seconds": wall, "cpu_seconds": cpu, "processor": processor()}
