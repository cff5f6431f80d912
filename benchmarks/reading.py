"""How long reading a model takes, as a ratio to HiGHS in the same run.

    python benchmarks/reading.py [--nonzeros N] [MODEL ...]

Without a MODEL it generates set covers: plain, with random coefficients, and with short rows. Each is read
as MPS and as LP, unpacked. The times are the least of three, in seconds. "Pause" is the longest time between
two checkpoints, and so the most by which reading can overrun a time limit.
"""

import argparse
import gc
import gzip
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
from pyscipopt import Model

from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model, write_model
from localbranch.milp.convert import from_scip, to_scip
from localbranch.milp.problem import Problem

REPEATS = 3


def generated(nonzeros: int) -> dict[str, Problem]:
    cover = generate("sc", 0, {"n_rows": nonzeros // 100, "n_cols": 2000, "density": 0.05})
    matrix = cover.matrix.copy()
    matrix.data = np.random.default_rng(0).normal(size=matrix.nnz)
    rows = generate("sc", 0, {"n_rows": nonzeros // 4, "n_cols": 2000, "density": 0.002})
    return {"set-cover": cover, "real-numbers": replace(cover, matrix=matrix), "short-rows": rows}


def with_highs(path: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    assert highs.getNumNz(), f"HiGHS cannot read {path}"
    return highs


def with_scip(path: Path) -> Problem:
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    return from_scip(model)


def seconds(work, argument) -> float:
    gc.collect()
    began = time.perf_counter()
    kept = work(argument)  # noqa: F841 (freeing it is no part of reading)
    return time.perf_counter() - began


def measure(path: Path, scip: bool) -> str:
    rounds = [(seconds(with_highs, path), seconds(read_model, path)) for _ in range(REPEATS)]
    highs, ours = np.min(rounds, axis=0)
    times = [time.perf_counter()]
    problem = read_model(path, checkpoint=lambda: times.append(time.perf_counter()))
    pause = np.diff([*times, time.perf_counter()]).max()
    cells = [
        path.name,
        f"{problem.matrix.nnz:,}",
        *(f"{each:.2f}" for each in (highs, ours, ours / highs, pause)),
    ]
    if scip:
        cells += [f"{seconds(with_scip, path):.2f}", f"{seconds(to_scip, problem):.2f}"]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="MPS files, instead of the generated models")
    parser.add_argument("--nonzeros", type=int, default=10**6)
    parser.add_argument("--scip", action="store_true", help="also time SCIP's reader, and building its model")
    arguments = parser.parse_args()
    columns = ["File", "Nonzeros", "HiGHS", "Ours", "Ratio", "Pause"]
    columns += ["SCIP, to arrays", "Arrays to SCIP"] * arguments.scip
    print("| " + " | ".join(columns) + " |\n|" + " --- |" * len(columns))
    with tempfile.TemporaryDirectory() as folder:
        for name, problem in ({} if arguments.models else generated(arguments.nonzeros)).items():
            for extension in ("mps", "lp"):
                write_model(problem, path := Path(folder, f"{name}.{extension}"))
                print(measure(path, arguments.scip), flush=True)
        for model in arguments.models:
            path, data = Path(folder, model.name.removesuffix(".gz")), model.read_bytes()
            path.write_bytes(gzip.decompress(data) if model.suffix == ".gz" else data)
            with_highs(path).writeModel(str(path.with_suffix(".lp")))
            for each in (path, path.with_suffix(".lp")):
                print(measure(each, arguments.scip), flush=True)


if __name__ == "__main__":
    main()
