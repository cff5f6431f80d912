"""How well the reference clock holds. It keeps itself to one core. docs/cluster.md has the figures.

python benchmarks/clock.py load [FAMILY ...]    lb-base alone and beside a busy process, on each clock
python benchmarks/clock.py repeat               the spread of the factor, alone and beside a busy process
python benchmarks/clock.py calibrate            the workload's figures here, for stages/running/speed.py
"""

import os
import subprocess
import sys
import tempfile
from contextlib import chdir, contextmanager, nullcontext, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from localbranch.experiment.instances.families import generate
from localbranch.experiment.report.metrics import primal_integral
from localbranch.experiment.stages.running import speed
from localbranch.experiment.stages.running.isolation import run_tasks
from localbranch.experiment.stages.running.machine import processor
from localbranch.experiment.stages.running.progress import Progress
from localbranch.search.loop import run
from localbranch.search.methods import METHODS
from localbranch.search.settings import Settings
from localbranch.search.starts import StartKind, find_start
from localbranch.solvers.clock import Clock

LIMIT, NODE_LIMIT = 5, 1
SEEDS = (1_000_000, 1_000_001, 1_000_002)  # of validation instances
FAMILIES = {
    "sc": {"n_rows": 2000, "n_cols": 1000, "density": 0.02},
    "mis": {"n_nodes": 1000},
    "ca": {"n_items": 1200, "n_bids": 1000, "add_item_prob": 0.7},
}


@contextmanager
def busy_process():
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def lb_base(problem, start, settings, factor=None):
    rules = METHODS["lb-base"].rules(settings, 0, Path())
    result = run(problem, start, rules, settings, Clock(LIMIT, factor))
    return {"iterations": len(result.steps), "trace": [each for each in result.trace if each[0] <= LIMIT]}


def as_a_job(task, clock, busy):
    with (
        tempfile.TemporaryDirectory() as folder,
        busy_process() if busy else nullcontext(),
        redirect_stdout(None),
    ):
        return run_tasks({"run": task}, Progress(Path(folder)), LIMIT, clock=clock)[0]


def load(*families):
    print("instance    clock      iterations alone, busy, ratio    integral alone, busy, ratio")
    for family in families or FAMILIES:
        settings = Settings(
            node_time_limit=NODE_LIMIT, distance="asymmetric" if family == "sc" else "symmetric"
        )
        for seed in SEEDS:
            problem = generate(family, seed, FAMILIES[family])
            task = partial(
                lb_base, problem, find_start(problem, StartKind.FIRST, Clock(60)).solution, settings
            )
            runs = {
                clock: [as_a_job(task, clock, busy) for busy in (False, True)]
                for clock in ("reference", "wall")
            }
            finals = [each["trace"][-1][1] for pair in runs.values() for each in pair]
            best = min(finals, key=lambda value: problem.sense.sign * value)
            for clock, pair in runs.items():
                steps = [each["iterations"] for each in pair]
                integrals = [primal_integral(each["trace"], best, LIMIT) for each in pair]
                print(
                    f"{family:<3} {seed} {clock:<10} {steps[0]:>16} {steps[1]:>5} {steps[1] / steps[0]:>6.2f}"
                    f" {integrals[0]:>17.3f} {integrals[1]:>6.3f} {integrals[1] / integrals[0]:>5.2f}",
                    flush=True,
                )


def repeat():
    """The six solves that precede a run of 60 s: by themselves, and pooled with earlier ones as in a job."""
    factors = {"alone": [], "busy": [], "pooled": []}
    for _ in range(20):
        factors["alone"].append(speed.measure_speed(6))
        with busy_process():
            factors["busy"].append(speed.measure_speed(6))
        factors["pooled"].append(speed.current_speed(60))
    print("factor  median  deviation  lowest  highest")
    for name, found in factors.items():
        spread = np.std(found, ddof=1) / np.mean(found)
        print(f"{name:<6} {np.median(found):>7.2f} {spread:>10.1%} {min(found):>7.2f} {max(found):>8.2f}")


def calibrate():
    solves = np.array([[speed.solve(each.seed) for each in speed.WORKLOADS] for _ in range(60)])
    for each, (seconds, iterations) in zip(speed.WORKLOADS, np.median(solves, axis=0), strict=True):
        print(f"Workload({each.seed}, {seconds:.3f}, {iterations:.0f})")


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print(processor())
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        {"load": load, "repeat": repeat, "calibrate": calibrate}[sys.argv[1]](*sys.argv[2:])
