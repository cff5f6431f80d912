"""Reading and writing a model. The format is told from the content, never from the file's name."""

import re
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

from localbranch.errors import InputError
from localbranch.formats.cip import SCIP_FILES, read_cip
from localbranch.formats.draft import crossed_bound_notes, to_problem
from localbranch.formats.lp.grammar import read_lp
from localbranch.formats.lp.headings import begins_lp
from localbranch.formats.mps.grammar import begins_mps, read_mps
from localbranch.formats.text import MAX_MEGABYTES, Checkpoint, Text, TextError, reading
from localbranch.formats.words import quoted
from localbranch.milp.convert import require_sound, to_scip
from localbranch.milp.problem import Problem
from localbranch.storage import atomic

_FIRST_WORD = re.compile(rb"^[ \t\f\v]*+([^\s*#\\][^\s\\]*)", re.MULTILINE)  # outside any format's comments


def read_model(
    path: Path, max_megabytes: float = MAX_MEGABYTES, checkpoint: Checkpoint = lambda: None
) -> Problem:
    """An MPS, LP or CIP file, or an `InputError` that says why it is none.

    `checkpoint` is called as the reading goes on, and ends it by raising an exception.
    """
    with reading(path):
        text = Text(path, max_megabytes, checkpoint)
        word = _first_word(text)
        if begins_mps(word):
            return to_problem(read_mps(text), checkpoint)
        if begins_lp(word):
            return to_problem(read_lp(text), checkpoint)
        if word != b"STATISTICS":
            raise TextError(f"is not an MPS, LP or CIP model: it begins with {quoted(word)}")
        problem = read_cip(text)
    require_sound(problem, path)
    return replace(problem, notes=crossed_bound_notes(problem))


def write_model(problem: Problem, path: Path) -> None:
    """Write MPS, LP or CIP as the name says, gzipped if it ends in .gz. Equal problems give equal bytes."""
    name = path.name.lower()
    extension = name.removesuffix(".gz").rpartition(".")[2]
    if extension not in ("mps", "lp", "cip"):
        raise InputError(f"{path}: the name must end in .mps, .lp or .cip, with or without .gz")
    model, _ = to_scip(problem)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, f"model.{extension}")
        with SCIP_FILES:
            model.writeProblem(str(plain), verbose=False)
        data = plain.read_bytes()
    with atomic(path) as scratch:  # the module gzip writes another header from Python 3.13 on
        scratch.write_bytes(
            zlib.compress(data, 4, wbits=16 + zlib.MAX_WBITS) if name.endswith(".gz") else data
        )


def _first_word(text: Text) -> bytes:
    blank = True
    for block in text:
        if match := _FIRST_WORD.search(block):
            return match[1]
        blank &= not block.strip()
    raise TextError("the file is empty" + ("" if blank else " but for comments"))
