"""Compiling the kernel. The install runs this file, so it imports nothing of the package."""

import hashlib
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent

_EXPORTED = re.compile(r"^(?!static)\w+ \*?((?:pdhg|tabu|tree)_\w+)\(", re.MULTILINE)


def library_path() -> Path:
    """Named after the sources, so that a library built from older ones is never loaded."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.[ch]"))))
    return FOLDER / f"kernel-{digest.hexdigest()[:12]}.so"


def build() -> str | None:
    """Compile the library beside its sources. Returns what went wrong, if anything did."""
    from setuptools import Distribution, Extension  # it knows each system's compiler, and CC and CFLAGS
    from setuptools.command.build_ext import build_ext
    from setuptools.errors import BaseError, CCompilerError

    sources, target = sorted(FOLDER.glob("*.c")), library_path()

    class BuildLibrary(build_ext):
        def get_export_symbols(self, ext: Any) -> list[str]:
            """It is loaded by ctypes, so it has no function that makes a module."""
            return [name for path in sources for name in _EXPORTED.findall(path.read_text())]

    unix = {"libraries": ["m"], "extra_compile_args": ["-std=c11", "-O2", "-fno-semantic-interposition"]}
    options: dict[str, Any] = {"extra_compile_args": ["/std:c11"]} if os.name == "nt" else unix
    with tempfile.TemporaryDirectory() as folder:
        kernel = Extension("kernel", [str(path.absolute()) for path in sources], **options)
        command = BuildLibrary(Distribution({"ext_modules": [kernel]}))
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except (BaseError, CCompilerError) as error:
            return str(error)
        for old in FOLDER.glob(
            "kernel-*.so"
        ):  # a running process may have it mapped, so it is not overwritten
            old.unlink()
        shutil.copy(command.get_ext_fullpath("kernel"), target)
    return None


if __name__ == "__main__":
    raise SystemExit(build())
