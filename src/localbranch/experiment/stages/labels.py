"""Probing the grid of phi, turning probes into labels, and the mean label."""

from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from localbranch.errors import InputError
from localbranch.experiment.stages.running.isolation import run_tasks
from localbranch.experiment.stages.running.machine import Stopwatch
from localbranch.experiment.stages.running.parquet import Record, read_records, write_records
from localbranch.experiment.stages.running.progress import Progress
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.running.speed import measure_speed, trained_at
from localbranch.experiment.stages.starts import Case, cases
from localbranch.milp.problem import Sense
from localbranch.networks.weights import save_weights
from localbranch.search.distance import Delta
from localbranch.search.loop import scaled_k
from localbranch.search.settings import Settings
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.scip.solver import Scip
from localbranch.training import labels

_LP_SECONDS = 120  # no method is being timed here, so the LP gets what it needs


def probe(request: Request) -> None:
    settings, everything = request.settings, cases(request)
    with request.progress() as progress:
        tasks = {
            case.name: partial(_probe_grid, case, settings, progress)
            for case in everything
            if not case.dropped
        }
        seconds = settings["grid_points"] * settings["time_limit"]
        results = dict(zip(tasks, run_tasks(tasks, progress, seconds, clock=request.clock), strict=True))
        timing: Record = {"clock": request.clock}
        if request.clock == "wall" and tasks:  # not applied, but the labels fit this speed only
            timing["clock_factor"] = measure_speed(3)
        rows = []
        for case in everything:
            result = results.get(case.name, {"error": case.dropped})
            rows += [case.key | timing | row for row in result.get("probes", [result])]
        write_records(request.output, rows, ["dataset", "instance", "start", "error"])


def _probe_grid(
    case: Case, settings: dict[str, Any], progress: Progress, factor: float | None = None
) -> Record:
    problem, start = case.open()
    if problem.special_kinds or not problem.binaries.size:
        return {"error": "no label: learning needs binaries, and linear constraints only"}
    optimum = relaxation(problem, Clock(_LP_SECONDS, factor))
    if optimum is None:
        return {"error": "no label: its LP relaxation was not solved"}
    search = Settings(distance=settings["distance"], cuts=settings.get("cuts", True))
    k_prime = Delta.around(problem, start, search.distance)(optimum.values)
    common = {"sense": problem.sense.value, "k_prime": k_prime, "time_limit": settings["time_limit"]}
    common["cuts"] = search.cuts
    rows = []
    with Scip(problem) as scip:
        for phi in labels.grid(settings["grid_points"]):
            k = scaled_k(phi, k_prime)
            key = f"{case.name}/k={k}"  # an equal k is solved once
            if key not in progress:
                watch = Stopwatch()
                step = labels.probe(scip, start, search, k, settings["time_limit"], factor)
                progress[key] = (
                    {
                        "outcome": step.outcome.value,
                        "seconds": step.seconds,
                        "objective": step.best,
                    }
                    | watch.read()
                    | ({"clock_factor": factor} if factor else {})
                )
            rows.append({"phi": phi, "k": k, **common, **progress[key]})
    return {"probes": rows}


def label(request: Request) -> None:
    settings = request.settings
    rows = []
    for _, group in groupby(read_records(request.inputs["probes"]), key=lambda row: row["instance"]):
        probes = list(group)
        first = probes[0]
        row = {key: first[key] for key in ("dataset", "instance", "start", "error")} | {
            "split": settings["split"]
        }
        if not first["error"]:
            phis, seconds, objectives = (
                np.array([p[key] for p in probes]) for key in ("phi", "seconds", "objective")
            )
            objectives = Sense(first["sense"]).sign * objectives
            costs = labels.probe_costs(
                seconds, objectives, first["time_limit"], settings["alpha"], settings["smoothing"]
            )
            row |= {"phi": labels.cheapest(phis, costs), "k_prime": first["k_prime"]} | trained_at(probes)
            row |= _search_of([first])
        rows.append(row)
    write_records(request.output, rows, ["dataset", "instance", "start", "split", "phi", "k_prime", "error"])


def read_labels(request: Request, split: str) -> dict[tuple[str, str, str], float]:
    """The labels of one split, by (dataset, instance, start)."""
    rows = [row for row in read_records(request.inputs["labels"]) if row["split"] == split]
    found = {(row["dataset"], row["instance"], row["start"]): row["phi"] for row in rows if not row["error"]}
    if rows and not found and split != "test":
        first = rows[0]
        raise InputError(
            f"no {split} instance has a label. From the {first['start']} start, {first['instance']} "
            f"was dropped: {first['error']}. Use harder instances or another start"
        )
    return found


def labelled_at(request: Request) -> Record:
    """The clock, the speed and the search of the training labels, for the header of weights."""
    rows = [row for row in read_records(request.inputs["labels"]) if row["split"] == "train"]
    return trained_at(rows) | {"search": _search_of(rows)}


def _search_of(rows: list[Record]) -> Record:
    """Older probes do not say."""
    return next(({"cuts": row["cuts"]} for row in rows if row.get("cuts") is not None), {})


def labelled_cases(request: Request, split: str) -> list[tuple[Case, float]]:
    phis = read_labels(request, split)
    return [(case, phis[key]) for case in cases(request) if (key := tuple(case.key.values())) in phis]


def fit_mean(request: Request) -> None:
    phis = list(read_labels(request, "train").values())
    mean = {"phi": np.array(np.mean(phis))}
    save_weights(request.output, "mean", mean, examples=len(phis), **labelled_at(request))


fit_family_mean = fit_mean  # its job has the labels of one family and start
