"""How `auto` scales, and where its time goes. docs/performance.md has the figures.

python benchmarks/auto.py scaling
python benchmarks/auto.py overhead MODEL ...
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model, write_model
from localbranch.solvers.clock import Clock

SECONDS = 30


def peak_megabytes(process: psutil.Popen) -> float:
    """Until it ends, with its children. Pages that they share count once."""
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.5)
    return peak / 2**20


def trace(model: Path) -> None:
    problem, found = read_model(model), []
    clock = Clock(SECONDS)
    run_auto(problem, None, clock, AutoSettings(), lambda best: found.append((clock.elapsed, best.objective)))
    print(json.dumps(found))


def scaling() -> None:
    for rows in (50_000, 150_000, 500_000):
        parameters = {"n_rows": rows, "n_cols": 2 * rows // 5, "density": 50 / rows}
        with tempfile.TemporaryDirectory() as folder:
            write_model(generate("sc", 0, parameters), model := Path(folder, "cover.mps"))
            with psutil.Popen([sys.executable, __file__, "trace", model], stdout=subprocess.PIPE) as process:
                peak, found = peak_megabytes(process), json.load(process.stdout)
        near = next(seconds for seconds, objective in found if objective <= 1.1 * found[-1][1])
        print(
            f"{20 * rows:,} nonzeros: a first solution after {found[0][0]:.2f} s, "
            f"within a tenth of the last after {near:.2f} s, {peak:.0f} MB"
        )


class WholeClock(Clock):
    """It counts the solvers' time of the run's own part of it."""

    @contextmanager
    def part(self) -> Iterator[Clock]:
        yield self


def overhead(model: Path) -> None:
    problem = read_model(model)
    run_auto(problem, None, clock := WholeClock(SECONDS), AutoSettings(), lambda _: None)
    print(f"{model.name}: {1 - clock.solver_seconds / clock.elapsed:.1%} outside the solvers and helpers")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["scaling", "overhead", "trace"])
    parser.add_argument("models", nargs="*", type=Path)
    options = parser.parse_args()
    if options.part == "scaling":
        scaling()
    for path in options.models:
        (overhead if options.part == "overhead" else trace)(path)
