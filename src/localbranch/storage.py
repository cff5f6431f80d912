"""What every stored file shares: an atomic write, and a stamp of the versions that made it."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from localbranch.errors import InputError

FORMAT_VERSION = 1
SCRATCH = re.compile(r"\.[0-9a-f]+\.(?P<name>.+)")  # what a write of `name` leaves if it is killed


def _scratch(path: Path) -> Path:
    """Threads share a process id, and so do containers and the nodes of a cluster, so the name is drawn."""
    return path.with_name(f".{os.urandom(6).hex()}.{path.name}")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` in one step, unless the block fails."""
    if path.exists() and not path.is_file():  # a device or a pipe must be written to, never replaced
        yield path
        return
    path = path.resolve()  # write through a link
    scratch = _scratch(path)
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def require_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Fail now if `atomic(path)` would fail later, or would replace a file in `keep`."""
    if any(path.resolve() == other.resolve() for other in keep):
        raise InputError(f"{path}: cannot be written: it is another input or output of this command")
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path}: cannot be written: permission denied")
    if path.exists() and not path.is_file():
        return
    probe = _scratch(path.resolve())
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


@cache
def stamp() -> dict[str, Any]:
    """The format version, and the versions of the package and the solvers."""
    from importlib.metadata import version

    from pyscipopt import Model

    scip = Model(defaultPlugins=False)
    return {
        "format_version": FORMAT_VERSION,
        "localbranch": os.environ.get("LOCALBRANCH_VERSION") or version("localbranch"),
        "scip": f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}",
        "pyscipopt": version("pyscipopt"),
        "highs": version("highspy"),
    }


def require_known_format(path: Path, found: Mapping[str, Any]) -> None:
    version = found.get("format_version")
    if version is None:
        raise InputError(f"{path}: has no format version, so localbranch did not write it")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: has format version {version}, which needs a newer localbranch")
