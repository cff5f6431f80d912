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
    """What `train` gained.

    Attributes:
        folder: The folder to give to `solve`, as `models` or as `remember`.
        ratio: The trained score over that of `auto` alone. Below 1 is a gain.
        interval: The ratio's 95 % interval. It is None if only one model could be judged.
        judged_on: The number of models behind the ratio. None had a part in what guided its solve.
        summary: The verdict, as the command prints it.
        shown: Whether the whole interval is a gain.
    """

    folder: Path
    ratio: float
    interval: tuple[float, float] | None
    judged_on: int
    summary: str = field(repr=False)

    @property
    def shown(self) -> bool:
        return self.interval is not None and self.interval[1] < 1


def train(
    folder: str | Path,
    output: str | Path | None = None,
    *,
    time_limit: float = 60.0,
    cores: int | None = None,
) -> Training:
    """Learn from a folder of earlier models, or from one that `remember` wrote, how to solve the next sooner.

    It runs in a process of its own, and needs the extra `workflow`.

    Args:
        folder: Six or more model files of one family, or a folder that `remember` wrote.
        output: Where to keep what is learned. A folder from `remember` needs none.
        time_limit: The seconds that you give a solve. Each model is solved twice for this long.
        cores: How many solves run side by side. By default one for each core.

    Raises:
        InputError: If a model or an argument is wrong.
        RuntimeError: If a job fails.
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
