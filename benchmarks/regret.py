"""What it costs to put `auto` in the place of HiGHS. docs/benchmarks.md has the figures.

python benchmarks/regret.py proofs RESULTS.csv MODEL ...     # the time to `optimal`
python benchmarks/regret.py deadline RESULTS.csv MODEL ...   # the objective at the time limit
python benchmarks/regret.py memory RESULTS.csv MODEL ...
python benchmarks/regret.py tiny                             # the time of a call, in one process

Each run has a new process, which reads the file itself, so `auto` pays for starting its workers every time.
The two runs on a model follow each other on the same cores. Those in RESULTS.csv are not repeated.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np
import psutil

SECONDS = {"proofs": 30.0, "deadline": 10.0, "memory": 10.0}
SOLVERS = ("highs", "auto")
SHIFT = 0.1  # seconds
WORSE = 0.005  # of the objective


def by_highs(model: str, seconds: float, threads: int, seed: int) -> dict:
    import highspy

    began, highs = time.perf_counter(), highspy.Highs()
    highs.silent()
    highs.readModel(model)
    options = {"time_limit": seconds - (time.perf_counter() - began), "threads": threads, "random_seed": seed}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.run()
    sign = 1 if highs.getObjectiveSense()[1] == highspy.ObjSense.kMinimize else -1
    return {
        "seconds": time.perf_counter() - began,
        "optimal": highs.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "cost": sign * highs.getObjectiveValue() if highs.getSolution().value_valid else np.inf,
    }


def by_auto(model: str, seconds: float, threads: int, seed: int) -> dict:
    from localbranch import solve

    began, result = time.perf_counter(), solve(model, seconds, threads=threads, seed=seed)
    return {
        "seconds": time.perf_counter() - began,
        "optimal": result.status == "optimal",
        "cost": np.inf if result.objective is None else result.sense.sign * result.objective,
    }


def peak_megabytes(process: psutil.Popen) -> float:
    """Until it ends, with its children. Pages that they share count once."""
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.2)
    return peak / 2**20


def measured(part: str, solver: str, model: Path, threads: int, seed: int) -> dict:
    call = f"regret.by_{solver}({str(model.absolute())!r}, {SECONDS[part]}, {threads}, {seed})"
    command = [sys.executable, "-c", f"import json, regret; print(json.dumps({call}))"]
    with psutil.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent) as process:
        megabytes = peak_megabytes(process) if part == "memory" else ""
        return json.load(process.stdout) | {"megabytes": megabytes}


def compare(
    part: str, file: Path, models: list[Path], threads: int, seeds: list[int]
) -> list[tuple[dict, dict]]:
    rows = list(csv.DictReader(file.open())) if file.exists() else []
    for seed, model, solver in product(seeds, models, SOLVERS):
        key = {"model": model.name, "threads": str(threads), "seed": str(seed), "solver": solver}
        if not any(key.items() <= row.items() for row in rows):
            rows.append(
                key
                | {name: str(value) for name, value in measured(part, solver, model, threads, seed).items()}
            )
            with file.open("w", newline="") as out:
                (writer := csv.DictWriter(out, list(rows[0]), lineterminator="\n")).writeheader()
                writer.writerows(rows)
    runs = {(row["model"], row["seed"], row["solver"]): row for row in rows if row["threads"] == str(threads)}
    return [
        (runs[model, seed, "highs"], row) for (model, seed, solver), row in runs.items() if solver == "auto"
    ]


def column(pairs: list[tuple[dict, dict]], name: str) -> np.ndarray:
    """HiGHS's, and then ours."""
    return np.array([[float(row[name]) for row in pair] for pair in pairs]).T


def report_proofs(pairs: list[tuple[dict, dict]]) -> None:
    """On the runs that either proves. One without a proof counts as the time limit."""
    proved = [pair for pair in pairs if "True" in (row["optimal"] for row in pair)]
    theirs, ours = column(proved, "seconds")
    logs = np.log((ours + SHIFT) / (theirs + SHIFT))
    means = np.random.default_rng(0).choice(logs, (2000, len(logs))).mean(axis=1)
    low, high = np.exp(np.quantile(means, [0.025, 0.975]))
    counts = [sum(pair[side]["optimal"] == "True" for pair in pairs) for side in (0, 1)]
    print(f"of {len(pairs)} runs, HiGHS proves {counts[0]} and auto {counts[1]}")
    print(f"time to optimal, over HiGHS's: {np.exp(logs.mean()):.2f} ({low:.2f} to {high:.2f})")
    print(f"over twice HiGHS's time and 0.25 s more: {np.sum(ours > 2 * theirs + 0.25)} of {len(proved)}")
    costs = column([pair for pair in pairs if all(row["optimal"] == "True" for row in pair)], "cost")
    print(f"optima that disagree: {np.sum(~np.isclose(*costs, rtol=2e-4, atol=1e-5))}")


def report_deadline(pairs: list[tuple[dict, dict]]) -> None:
    theirs, ours = column(pairs, "cost")
    for word, one, other in (("worse", ours, theirs), ("better", theirs, ours)):
        places = np.flatnonzero(one > other + WORSE * np.abs(other))
        print(f"ends over 0.5 % {word} than HiGHS: {len(places)} of {len(pairs)}")
        for place in places:
            print(f"    {pairs[place][0]['model']}: {ours[place]:.7g} against {theirs[place]:.7g}")
    print("longest run: {:.1f} s for HiGHS, {:.1f} s for auto".format(*column(pairs, "seconds").max(axis=1)))


def report_memory(pairs: list[tuple[dict, dict]]) -> None:
    for (row, _), theirs, ours in zip(pairs, *column(pairs, "megabytes"), strict=True):
        print(f"{row['model']}: {ours:.0f} MB, where HiGHS has {theirs:.0f} MB")


def tiny(threads: int) -> None:
    """Through SciPy's call, with 12 variables and 6 rows. HiGHS gets the same arrays through highspy."""
    import highspy
    from scipy.optimize import Bounds, LinearConstraint
    from scipy.sparse import csr_array

    from localbranch.interfaces.scipy import milp

    for kind, integers in (("MILPs", 8), ("LPs", 0)):
        seconds = np.zeros(2)
        for seed in range(100):
            rng, integer = np.random.default_rng(seed), (np.arange(12) < integers).astype(np.int32)
            matrix, costs = (
                csr_array(rng.integers(0, 9, (6, 12)).astype(float)),
                -rng.uniform(1, 20, 12).round(),
            )
            bounds, sides = (np.zeros(12), np.full(12, 4.0)), (np.full(6, -np.inf), 1.3 * matrix.sum(axis=1))
            began, highs = time.perf_counter(), highspy.Highs()
            highs.silent()
            highs.passModel(
                12,
                6,
                matrix.nnz,
                2,
                1,
                0,
                costs,
                *bounds,
                *sides,
                matrix.indptr,
                matrix.indices,
                matrix.data,
                integer,
            )
            highs.run()
            between, rows = time.perf_counter(), LinearConstraint(matrix, *sides)
            result = milp(
                costs,
                integrality=integer,
                bounds=Bounds(*bounds),
                constraints=rows,
                options={"threads": threads},
            )
            seconds += between - began, time.perf_counter() - between
            if not np.isclose(result.fun, highs.getObjectiveValue(), rtol=2e-4):
                sys.exit(f"the optima differ with seed {seed}")
        print(f"100 tiny {kind}: {10 * seconds[1]:.1f} ms a call, where HiGHS takes {10 * seconds[0]:.1f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=[*SECONDS, "tiny"])
    parser.add_argument("results", nargs="?", type=Path)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    if options.part == "tiny":
        tiny(options.threads)
    else:
        report = {"proofs": report_proofs, "deadline": report_deadline, "memory": report_memory}[options.part]
        report(compare(options.part, options.results, options.models, options.threads, options.seeds))
