"""Reading and writing a model. The format is told from the content, never from the file's name."""

import gzip
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from pyscipopt import Model

from localbranch.errors import InputError
from localbranch.milp.convert import from_scip, require_sound, to_scip
from localbranch.milp.files import lp, mps
from localbranch.milp.files.names import unmask
from localbranch.milp.files.text import MAX_MEGABYTES, TextError, read_text, reading
from localbranch.milp.problem import Problem
from localbranch.storage import atomic

_FIRST_WORD = re.compile(r"^[ \t]*([^\s*#\\]\S*)", re.MULTILINE)  # outside any format's comments


def read_model(
    path: Path, max_megabytes: float = MAX_MEGABYTES, checkpoint: Callable[[], object] = lambda: None
) -> Problem:
    """An MPS, LP or CIP file, or an `InputError` that says why it is none.

    `checkpoint` is called as the reading goes on, and ends it by raising an exception.
    """
    text = read_text(path, max_megabytes)
    checkpoint()
    with reading(path):
        extension, text = _normalise(text)
        problem = from_scip(_parse(text, extension))
        names, row_names = (list(map(unmask, each)) for each in (problem.names, problem.row_names))
        problem = replace(problem, names=names, row_names=row_names)
        notes = lp.unused_variable_notes(text, problem) if extension == "lp" else ()
    for column in np.flatnonzero(problem.lower > problem.upper)[:1]:  # as after a negative UP in MPS
        bounds = f"lower bound {problem.lower[column]:g} is above its upper bound {problem.upper[column]:g}"
        notes += (f"{names[column]!r} can take no value: its {bounds}",)
    require_sound(problem, path)
    return replace(problem, notes=notes)


def write_model(problem: Problem, path: Path) -> None:
    """Write MPS, LP or CIP as the name says, gzipped if it ends in .gz. Equal problems give equal bytes."""
    name = path.name.lower()
    extension = name.removesuffix(".gz").rpartition(".")[2]
    if extension not in ("mps", "lp", "cip"):
        raise InputError(f"{path}: the name must end in .mps, .lp or .cip, with or without .gz")
    model, _ = to_scip(problem)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, f"model.{extension}")
        model.writeProblem(str(plain), verbose=False)
        data = plain.read_bytes()
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(data, compresslevel=4, mtime=0) if name.endswith(".gz") else data)


def _normalise(text: str) -> tuple[str, str]:
    first = _FIRST_WORD.search(text)
    if first is None:
        raise TextError("the file is empty" + (" but for comments" if text.strip() else ""))
    if mps.looks_like_mps(first[1]):
        return "mps", mps.normalise_mps(text)
    if first[1] == "STATISTICS":
        if not text.rstrip().endswith("\nEND"):
            raise TextError("is cut short: the CIP file has no END line")
        return "cip", text[first.start() :].rstrip() + "\n"
    if lp.looks_like_lp(plain := lp.strip_comments(text)):
        return "lp", lp.normalise_lp(plain)
    raise TextError(f"is not an MPS, LP or CIP model: it begins with {first[1][:40]!r}")


def _parse(text: str, extension: str) -> Model:
    model = Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        source, log = Path(folder, f"model.{extension}"), Path(folder, "log")
        source.write_text(text, encoding="utf-8")
        try:
            with _errors_to(log):
                model.readProblem(str(source))
        except MemoryError:
            raise
        except Exception as error:  # PySCIPOpt raises plain exceptions, and SCIP prints the cause
            printed = re.search(r"ERROR: (.+)", log.read_text(encoding="utf-8", errors="replace"))
            cause = " ".join((printed[1] if printed else str(error)).split())[:200]
            raise TextError(f"SCIP cannot read it as {extension.upper()}: {unmask(cause)}") from None
    return model


@contextmanager
def _errors_to(log: Path) -> Iterator[None]:
    """SCIP prints errors straight to the process's standard error."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with log.open("wb") as file:
            os.dup2(file.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
