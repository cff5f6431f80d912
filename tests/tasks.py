"""Tasks for a worker process, which has to import them."""

import os
import sys
import time


def describe(problem, clock, hints, send):
    import psutil

    print("a solver's chatter", flush=True)
    send(hints())
    return os.getpid(), [file.path for file in psutil.Process().open_files()], problem.matrix.nnz


def modules(*_):
    return set(sys.modules)


def crash(*_):
    os.abort()


def fail(*_):
    return 1 / 0


def hang(problem, clock, hints, send):
    """As a solver does that never looks at its clock."""
    send(os.getpid())
    while True:
        time.sleep(0.01)
