"""Finding a Python that has Ecole, or making one. pip cannot install it, and it brings its own SCIP."""

import hashlib
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import IO

from localbranch.errors import InputError
from localbranch.experiment.instances import ecole_script

_INSTALLERS = ("micromamba", "mamba", "conda")
_HOME = Path(".snakemake", "localbranch")


def python_with_ecole(given: str | None, recipe: Path, say: Callable[[str], None] = print) -> str:
    """The one `given`, or python3 if that has Ecole, or else that of an environment made from `recipe`."""
    python = str(Path(given or "python3").expanduser())
    if shutil.which(python) and not _run([python, ecole_script.__file__], subprocess.DEVNULL):
        return python
    if given:
        raise InputError(
            f"config key ecole_python: {python} cannot import Ecole. Leave the key out to have it installed"
        )
    import fcntl  # not on Windows, where the generators must still load

    prefix = (_HOME / f"ecole-{hashlib.sha256(recipe.read_bytes()).hexdigest()[:8]}").absolute()
    _HOME.mkdir(parents=True, exist_ok=True)
    with (_HOME / "ecole.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        made_at = prefix / "made-at"  # written last. An environment does not work once it is moved.
        if not made_at.exists() or made_at.read_bytes() != bytes(prefix):
            _install(recipe, prefix, say)
            made_at.write_bytes(bytes(prefix))
    return str(prefix / "bin" / "python")


def _install(recipe: Path, prefix: Path, say: Callable[[str], None]) -> None:
    installer = next(filter(shutil.which, _INSTALLERS), None)
    if not installer:
        raise InputError(
            f"generator: ecole installs Ecole from conda-forge, with one of {', '.join(_INSTALLERS)}, and "
            "none is on the PATH. Install one, or use generator: builtin, which has the same distributions"
        )
    say(f"Installing Ecole with {installer}, once, in {prefix}")
    shutil.rmtree(prefix, ignore_errors=True)
    command = [installer, "env", "create", "--yes", "--quiet", "--prefix", str(prefix), "--file", str(recipe)]
    log = _HOME.absolute() / "ecole.log"
    with log.open("w") as file:
        if _run(command, file) or _run([str(prefix / "bin" / "python"), ecole_script.__file__], file):
            raise InputError(f"{installer} could not install a working Ecole; {log} says why")


def _run(command: list[str], log: IO[str] | int) -> int:
    return subprocess.run(command, stdout=log, stderr=subprocess.STDOUT).returncode
