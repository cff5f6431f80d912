"""Speed and memory of `solve`. docs/performance.md has the figures.

python benchmarks/solve.py [--models DIR] [--miplib DIR] [PART ...]
"""

import argparse
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import psutil
from regret import peak_megabytes

from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model, write_model
from localbranch.networks.weights import SHIPPED, models_folder
from localbranch.search.distance import Distance
from localbranch.search.loop import first_k
from localbranch.search.methods import METHODS
from localbranch.search.settings import Settings
from localbranch.search.starts import StartKind, find_start
from localbranch.search.step import LocalBranching
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.solver import Scip
from localbranch.training.folder import model_files

PAPER_SIZES = {
    "sc": {"n_rows": 5000, "n_cols": 2000, "density": 0.01},
    "mis": {"n_nodes": 1000},
    "ca": {"n_items": 4000, "n_bids": 2000, "add_item_prob": 0.6},
    "gisp": {"min_nodes": 600},
}
COMMAND = [sys.executable, "-m", "localbranch"]
TIMED = ("auto", "lb-srmrl")
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def seconds_of(*command: object) -> float:
    began = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(done.stderr)
    return time.perf_counter() - began


def cover(folder: Path, scale: int = 1) -> Path:
    path = folder / f"cover-{scale}.mps"
    write_model(generate("sc", 0, PAPER_SIZES["sc"] | {"n_rows": 5000 * scale}), path)
    return path


def generators(options: argparse.Namespace, folder: Path) -> None:
    for family, parameters in PAPER_SIZES.items():
        given = [f"{name}={value}" for name, value in parameters.items()]
        seconds = seconds_of(*COMMAND, "generate", family, "--output", folder / "x.mps.gz", *given)
        print(f"generate {family}: {seconds:.2f} s")


def solve_command(options: argparse.Namespace, model: Path, method: str, *more: object) -> list[str]:
    return list(map(str, [*COMMAND, "solve", model, "--method", method, "--models", options.models, *more]))


def startup(options: argparse.Namespace, folder: Path) -> None:
    def median_seconds(*command: str) -> float:
        return statistics.median(seconds_of(*command) for _ in range(7))

    write_model(generate("mis", 0, {"n_nodes": 6}), folder / "tiny.lp")
    floor = median_seconds(sys.executable, "-c", "import pyscipopt, highspy, scipy.sparse")
    for method in TIMED:
        ours = median_seconds(*solve_command(options, folder / "tiny.lp", method))
        print(f"{method}, a tiny model: {ours:.2f} s, {ours / floor:.2f} times the import of its libraries")


def deadline(options: argparse.Namespace, folder: Path) -> None:
    limit = 5
    more = ["--time-limit", limit, "--output", folder / "best.sol"]
    for method in TIMED:
        over = {
            name: seconds_of(*solve_command(options, file, method, *more)) - limit
            for name, file in model_files(options.miplib).items()
        }
        worst = max(over, key=over.__getitem__)
        print(f"{method}, {len(over)} instances, {limit} s: at most {over[worst]:.2f} s over, on {worst}")


def signals(options: argparse.Namespace, folder: Path) -> None:
    model, tries = (
        cover(folder),
        {1.3: signal.SIGINT, 3: signal.SIGTERM, 6: signal.SIGINT, 12: signal.SIGTERM},
    )
    for method in TIMED:
        delays = []
        for wait, number in tries.items():
            with subprocess.Popen(solve_command(options, model, method), **SILENT) as process:
                time.sleep(wait)
                began = time.perf_counter()
                process.send_signal(number)
            delays.append(time.perf_counter() - began)
        print(f"{method}, from a signal to the exit: at most {max(delays):.2f} s in {len(delays)} tries")


def footprint(options: argparse.Namespace, folder: Path) -> None:
    model = cover(folder)
    for method in TIMED:
        with psutil.Popen(solve_command(options, model, method, "--time-limit", 20), **SILENT) as process:
            print(f"{method}, peak memory with its children: {peak_megabytes(process):.0f} MB")


def overhead(options: argparse.Namespace, folder: Path) -> None:
    collect, checking = Scip._collect, []

    def timed_collect(scip: Scip) -> None:  # our own work, though SCIP calls it
        began = time.perf_counter()
        collect(scip)
        checking.append(time.perf_counter() - began)

    Scip._collect = timed_collect
    solver = Solver(
        cover(folder), Options(method="lb-srmrl", models=options.models, output=folder / "best.sol")
    )
    result = solver.run()
    Scip._collect = collect
    outside = result.seconds - solver.clock.solver_seconds + sum(checking)
    print(f"outside the solvers: {outside:.2f} s of {result.seconds:.1f} s, {outside / result.seconds:.1%}")


def until_the_first_sub_milp(path: Path, models: Path) -> tuple[float, float, float, float]:
    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    idle, clock = psutil.Process().memory_info().rss / 2**20, Clock(3600)
    problem, settings = read_model(path), Settings(Distance.ASYMMETRIC)
    start = find_start(problem, StartKind.FIRST, clock).solution
    with Scip(problem) as scip:
        first = first_k(
            LocalBranching(scip, start, clock, settings), METHODS["lb-srm"].rules(settings, 0, models).k0
        )
    return clock.elapsed - clock.solver_seconds, peak() - idle, first.lp_seconds, first.inference_seconds


def scaling(options: argparse.Namespace, folder: Path) -> None:
    measured = []
    for scale in (1, 10):
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            measured.append(
                pool.submit(until_the_first_sub_milp, cover(folder, scale), options.models).result()
            )
        print(
            "{}00k nonzeros: own {:.2f} s, {:.0f} MB, LP {:.2f} s, features and GNN {:.2f} s".format(
                scale, *measured[-1]
            )
        )
    small, large = measured
    print(f"growth: time {large[0] / small[0]:.1f} times, memory {large[1] / small[1]:.1f} times")


def memory(options: argparse.Namespace, folder: Path) -> None:
    problem, resident = generate("mis", 0, {"n_nodes": 100}), {}
    with Scip(problem) as scip:
        search = LocalBranching(
            scip, find_start(problem, StartKind.FIRST, Clock(60)).solution, Clock(3600), Settings()
        )
        for iteration in range(1, 1001):
            search.step(2, 1)
            resident[iteration] = psutil.Process().memory_info().rss / 2**20
    print(
        "resident memory:",
        ", ".join(f"{resident[i]:.1f} MB after {i}" for i in (100, 300, 500, 1000)),
        "iterations",
    )


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (generators, startup, signals, footprint, overhead, scaling, memory, deadline)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default, all")
    parser.add_argument("--models", type=lambda text: models_folder(Path(text)), default=SHIPPED)
    parser.add_argument("--miplib", type=Path, help="a folder of models; without it, deadline is left out")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts or [name for name in parts if options.miplib or name != "deadline"]:
            parts[name](options, Path(scratch))
