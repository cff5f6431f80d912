"""SCIP's own format, which SCIP reads.

SCIP prints its complaints straight to the standard error of the process, and may crash on a damaged file. So
a child process tries the file first.
"""

import os
import re
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pyscipopt import Model

from localbranch.formats.text import Checkpoint, Text, TextError
from localbranch.milp.convert import from_scip
from localbranch.milp.problem import Problem

# PySCIPOpt switches the locale while SCIP reads or writes, and two threads at once could leave it switched.
SCIP_FILES = threading.Lock()
_SMALLEST_EPSILON = 1e-20  # SCIP drops the coefficients below its epsilon
_POLL_SECONDS = 0.02
_TRIAL = f"""import sys, pyscipopt
model = pyscipopt.Model()
model.setParam("numerics/epsilon", {_SMALLEST_EPSILON})
model.readProblem(sys.argv[1])"""


def read_cip(text: Text) -> Problem:
    content = b"".join(text).rstrip() + b"\n"
    if not content.endswith(b"\nEND\n"):
        raise TextError("is cut short: the CIP file has no END line")
    content = re.sub(rb"\A(?:[ \t]*(?:[*#\\].*)?\n)*+[ \t]*", b"", content, count=1)
    _try_in_child(content, text.checkpoint)
    model = parse_sound_cip(content, _SMALLEST_EPSILON)
    text.checkpoint()
    try:
        problem = from_scip(model, text.checkpoint)
    except UnicodeDecodeError:
        raise TextError("a name is longer than SCIP can read") from None
    model.resetParam("numerics/epsilon")
    return problem if problem.special_kinds else replace(problem, source=None)


def parse_sound_cip(content: bytes, epsilon: float | None = None) -> Model:
    model = Model()
    model.hideOutput()
    if epsilon:
        model.setParam("numerics/epsilon", epsilon)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.cip")
        path.write_bytes(content)
        with SCIP_FILES:
            model.readProblem(str(path))
    return model


def _try_in_child(content: bytes, checkpoint: Checkpoint) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, "model.cip"), Path(folder, "log")
        path.write_bytes(content)
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-c", _TRIAL, str(path)]
        with (
            log.open("wb") as output,
            subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment
            ) as child,
        ):
            try:
                while child.poll() is None:
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_POLL_SECONDS)
                    checkpoint()
            finally:
                child.kill()
        if child.returncode:
            printed = re.search(r"ERROR: (.+)", log.read_text(encoding="utf-8", errors="replace"))
            cause = " ".join(printed[1].split())[:200] if printed else f"it ends with code {child.returncode}"
            raise TextError(f"SCIP cannot read it as CIP: {cause}")
