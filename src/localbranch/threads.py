"""The cores that a process may use, and holding the numerical libraries to their share of them."""

import math
import os
from contextlib import suppress
from pathlib import Path


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container may see all cores, and have the time of only a few
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def thread_limits(count: int) -> dict[str, str]:
    names = [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")]
    return dict.fromkeys([*names, "VECLIB_MAXIMUM_THREADS"], str(count))


def limit_threads(count: int) -> None:
    """Call it before NumPy or torch is imported: they size their pools once."""
    os.environ.update(thread_limits(count))
