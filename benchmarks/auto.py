"""How `auto` scales. docs/performance.md has the figures.

python benchmarks/auto.py
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
from regret import peak_megabytes

from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model, write_model
from localbranch.solvers.clock import Clock

SECONDS = 30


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
            with psutil.Popen([sys.executable, __file__, model], stdout=subprocess.PIPE) as process:
                peak, found = peak_megabytes(process), json.load(process.stdout)
        near = next(seconds for seconds, objective in found if objective <= 1.1 * found[-1][1])
        print(
            f"{20 * rows:,} nonzeros: a first solution after {found[0][0]:.2f} s, "
            f"within a tenth of the last after {near:.2f} s, {peak:.0f} MB"
        )


if __name__ == "__main__":
    trace(Path(sys.argv[1])) if sys.argv[1:] else scaling()
