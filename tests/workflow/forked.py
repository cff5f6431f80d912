"""Running a command in a fork of a process that has imported Snakemake, which saves seconds each time."""

import multiprocessing
import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from subprocess import CompletedProcess

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    ["snakemake.cli", "pandas", "localbranch.cli", "localbranch.experiment.plan.wiring"]
)


def forked(command, *arguments, cwd):
    """Like subprocess.run, for the command `snakemake` or `localbranch`."""
    words = [command, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "stdout"), Path(folder, "stderr")]
        process = _SERVER.Process(target=_main, args=(words, cwd, dict(os.environ), files))
        process.start()
        process.join(600)
        process.kill()
        return CompletedProcess(words, process.exitcode, *(file.read_text() for file in files))


def _main(words, cwd, environment, files):
    for descriptor, file in enumerate(files, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    sys.argv = words
    import_module(f"{words[0]}.cli").main()
