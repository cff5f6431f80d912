"""`train`: the command of that name, from Python."""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from localbranch.api.options import as_number, as_path, as_whole_number
from localbranch.errors import InputError

_BAD_INPUT = 2


@dataclass(frozen=True)
class Training:
    folder: Path  # to give to `solve`, as `models` or as `remember`
    ratio: float  # of the trained score to that of `auto` alone; below 1 is a gain
    interval: tuple[float, float] | None  # 95 %; None if only one model could be judged
    judged_on: int  # models, none of which had a part in what guided it
    summary: str = field(repr=False)

    @property
    def shown(self) -> bool:
        """Whether the whole interval is a gain."""
        return self.interval is not None and self.interval[1] < 1


def train(
    folder: str | Path,
    output: str | Path | None = None,
    *,
    time_limit: float = 60.0,
    cores: int | None = None,
) -> Training:
    """Learn from a folder of earlier models, or from one that `remember` wrote, how to solve the next sooner.

    The arguments are those of `localbranch train`, and docs/train.md explains them. It runs in a process of
    its own. Bad input raises `InputError`, and a job that fails `RuntimeError`.
    """
    options = [f"--time-limit={as_number('time_limit', time_limit)}", "--json"]
    options += [] if output is None else [f"--output={as_path('output', output).absolute()}"]
    options += [] if cores is None else [f"--cores={as_whole_number('cores', cores)}"]
    command = [sys.executable, "-P", "-m", "localbranch", "train", as_path("folder", folder).absolute()]
    done = subprocess.run([*map(str, command), *options], capture_output=True, text=True, errors="replace")
    if done.returncode == _BAD_INPUT:
        raise InputError(done.stderr.rpartition("error: ")[2].strip())
    if done.returncode:
        raise RuntimeError(f"train failed:\n{done.stderr[-3000:]}")
    told = json.loads(done.stdout.splitlines()[-1])
    interval = told["interval"] and tuple(told["interval"])
    return Training(Path(told["folder"]), told["ratio"], interval, told["judged_on"], told["summary"])
