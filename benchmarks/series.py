"""What `remember` gains on a series of models that are solved in order. docs/benchmarks.md has the figures.

python benchmarks/series.py RESULTS.csv FOLDER ... [--models N] [--seconds S] [--methods NAME ...]
                            [--report-from N]

A folder holds one series, which the names of its files put in order. Each run has a new process and one
thread, and those on one model follow each other. A series that is in RESULTS.csv is not repeated.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

LEARNING, UNTRAINED = ["remember", "shuffled"], ["auto", "highs"]
JUDGED_FROM = 6
SHIFT = 0.1  # seconds, for the time to `optimal`


def by_highs(model: str, seconds: float) -> dict:
    import highspy

    highs, trace = highspy.Highs(), []
    highs.silent()
    began = time.perf_counter()
    highs.readModel(model)
    read = time.perf_counter()
    highs.setOptionValue("time_limit", seconds - (read - began))
    highs.setOptionValue("threads", 1)
    highs.cbMipImprovingSolution += lambda event: trace.append(
        (time.perf_counter() - read, event.data_out.objective_function_value)
    )
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return {"seconds": time.perf_counter() - began, "optimal": optimal, "trace": trace}


def by_auto(model: str, seconds: float, remember: str | None) -> dict:
    from localbranch import solve

    began, result = time.perf_counter(), solve(model, seconds, threads=1, remember=remember)
    ended = {"seconds": time.perf_counter() - began, "optimal": result.status == "optimal"}
    return ended | {"trace": result.trace, "sign": result.sense.sign, "notes": "; ".join(result.notes)}


def disguised(model: Path, seed: int, file: Path) -> Path:
    """With its rows and columns in a random order, and named by their new places."""
    from localbranch.formats.model import read_model, write_model

    problem = read_model(model)
    rows, columns = map(np.random.default_rng(seed).permutation, problem.matrix.shape)
    parts = {key: getattr(problem, key)[columns] for key in ("costs", "lower", "upper", "kinds")}
    parts |= {key: getattr(problem, key)[rows] for key in ("row_lower", "row_upper")}
    parts |= {
        "names": [f"x{j}" for j in range(len(columns))],
        "row_names": [f"r{i}" for i in range(len(rows))],
    }
    write_model(replace(problem, matrix=problem.matrix[rows][:, columns].sorted_indices(), **parts), file)
    return file


def runs_of(folder: Path, count: int | None, seconds: float, methods: list[str]) -> list[dict]:
    rows, models = [], sorted(folder.absolute().rglob("*.mps*"), key=lambda file: file.name)[:count]
    with TemporaryDirectory() as scratch:
        for number, model in enumerate(models, 1):
            for method in (each for each in methods if each in LEARNING or number >= JUDGED_FROM):
                file = disguised(model, number, Path(scratch, "model.mps")) if method == "shuffled" else model
                remember = f"{scratch}/{method}" if method in LEARNING else None
                call = f"by_auto{str(file), seconds, remember}"
                call = f"by_highs{str(file), seconds}" if method == "highs" else call
                command = [sys.executable, "-c", f"import json, series; print(json.dumps(series.{call}))"]
                run = json.loads(subprocess.check_output(command, cwd=Path(__file__).parent))
                run["trace"] = json.dumps(
                    [[round(moment, 4), objective] for moment, objective in run["trace"]]
                )
                rows.append(
                    {"series": folder.name, "number": number, "method": method, "limit": seconds} | run
                )
    return rows


def report(runs, first: int) -> None:
    from localbranch.experiment.report.metrics import MIPFEAS_SHIFT, mipfeas_score, shifted_geometric_mean

    runs = runs[runs.number >= max(first, JUDGED_FROM)].assign(trace=lambda runs: runs.trace.map(json.loads))
    model = [runs.series, runs.number]
    sign, last = runs.sign.groupby(model).transform("first"), runs.trace.str[-1].str[1].astype(float)
    runs["score"] = list(
        map(mipfeas_score, runs.trace, sign * (sign * last).groupby(model).transform("min"), runs.limit)
    )
    wide = runs.pivot(index=["series", "number"], columns="method")
    learning, rng = [each for each in LEARNING if each in wide.score], np.random.default_rng(0)

    def table(scores):
        means = scores.groupby("series").agg(shifted_geometric_mean, MIPFEAS_SHIFT)
        return means, means[learning].div(means[UNTRAINED].min(axis=1), axis=0)

    means, ratios = table(wide.score)
    print(means.round(4).join(ratios.round(2).add_suffix(", ratio")).to_markdown(disable_numparse=True))
    draws = [
        table(wide.score.groupby("series").sample(frac=1, replace=True, random_state=rng))[1]
        for _ in range(500)
    ]
    for method in learning:
        low, high = np.exp(np.quantile([np.log(each[method]).mean() for each in draws], [0.025, 0.975]))
        print(f"{method}: {np.exp(np.log(ratios[method]).mean()):.2f} ({low:.2f} to {high:.2f})", end="; ")
        proved = wide.seconds[wide.optimal[method] | wide.optimal.highs] + SHIFT
        ratio = np.exp(np.log(proved[method] / proved.highs).mean())
        print(f"time to optimal over HiGHS's: {ratio:.2f}, on the {len(proved)} models that either proves")
    print(
        "mean seconds at the time limit:",
        runs[~runs.optimal].groupby("method").seconds.mean().round(2).to_dict(),
    )


if __name__ == "__main__":
    import pandas as pd

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", type=Path)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--models", type=int)
    parser.add_argument("--seconds", type=float, default=15.0)
    parser.add_argument("--methods", nargs="+", choices=LEARNING, default=LEARNING)
    parser.add_argument("--report-from", type=int, default=JUDGED_FROM, help="the first model that is judged")
    options = parser.parse_args()
    done = pd.read_csv(options.results).to_dict("records") if options.results.exists() else []
    for folder in options.folders:
        if all(row["series"] != folder.name for row in done):
            done += runs_of(folder, options.models, options.seconds, options.methods + UNTRAINED)
            pd.DataFrame(done).to_csv(options.results, index=False)
    report(pd.DataFrame(done), options.report_from)
