"""Compiling the kernel. The install runs this file, so it imports nothing of the package."""

import hashlib
import os
import shlex
import subprocess
from pathlib import Path

FOLDER = Path(__file__).parent


def library_path() -> Path:
    """Named after the sources, so that a library built from older ones is never loaded."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.[ch]"))))
    return FOLDER / f"kernel-{digest.hexdigest()[:12]}.so"


def build() -> str | None:
    """Compile the library beside its sources. Returns what went wrong, if anything did."""
    compiler, target = shlex.split(os.environ.get("CC") or "cc"), library_path()
    scratch = target.with_name(f"{os.getpid()}.so")  # a running process may have the old one mapped
    options = ["-std=c11", "-O2", "-shared", "-fPIC", "-fno-semantic-interposition"]
    command = [*compiler, *options, *map(str, sorted(FOLDER.glob("*.c"))), "-o", str(scratch), "-lm"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        return f"{compiler[0]}: {error.strerror}"
    if done.returncode:
        return f"{compiler[0]} failed: {done.stderr}"
    for old in FOLDER.glob("kernel-*.so"):
        old.unlink()
    scratch.replace(target)
    return None


if __name__ == "__main__":
    raise SystemExit(build())
