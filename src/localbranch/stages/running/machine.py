"""What a timing needs beside it to be trusted: the processor, and CPU time next to wall time."""

import platform
import re
import time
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


class Stopwatch:
    def __init__(self) -> None:
        self._wall, self._cpu = time.perf_counter(), time.process_time()

    def read(self) -> dict[str, Any]:
        wall, cpu = time.perf_counter() - self._wall, time.process_time() - self._cpu
        return {"wall_seconds": wall, "cpu_seconds": cpu, "processor": processor()}
