"""Probing the grid of phi, turning probes into labels, and the mean label."""

from bisect import insort
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from operator import itemgetter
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
from localbranch.milp.problem import Problem, Sense, Vector
from localbranch.networks.graph import IncumbentWithLp
from localbranch.networks.weights import save_weights
from localbranch.search.distance import Delta
from localbranch.search.loop import scaled_k
from localbranch.search.settings import Settings
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.scip.solver import Scip
from localbranch.training import labels
from localbranch.training.labels import Label

_KEY = ("dataset", "instance", "start")
_key = itemgetter(*_KEY)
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
        write_records(request.output, rows, [*_KEY, "error"])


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
    rows: list[Record] = []
    points = settings["grid_points"]
    planned = list(labels.FIRST_PROBES[:points] if settings.get("adaptive") else labels.grid(points))
    with Scip(problem) as scip:
        for _ in range(points):
            phi = planned.pop(0) if planned else labels.least_known(*_curve(rows), k_prime)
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
            insort(rows, {"phi": phi, "k": k, **common, **progress[key]}, key=itemgetter("phi"))
    return {"probes": rows}


def _curve(probes: list[Record]) -> tuple[Vector, Vector, Vector]:
    """Each phi, its share of the time limit, and its objective, to be minimised."""
    grid, seconds, objectives = (
        np.array([p[key] for p in probes]) for key in ("phi", "seconds", "objective")
    )
    return grid, seconds / probes[0]["time_limit"], Sense(probes[0]["sense"]).sign * objectives


def _probed(request: Request) -> Iterator[tuple[list[Record], Label | None]]:
    """The probes of each instance and start, and its label unless it was dropped."""
    for _, group in groupby(read_records(request.inputs["probes"]), key=_key):
        first, *_ = probes = list(group)
        if first["error"]:
            yield probes, None
            continue
        alpha, smoothing = request.settings["alpha"], request.settings["smoothing"]
        yield probes, Label.of(*_curve(probes), alpha, smoothing, first["k_prime"])


def label(request: Request) -> None:
    rows = []
    for probes, found in _probed(request):
        row = {key: probes[0][key] for key in (*_KEY, "error")} | {"split": request.settings["split"]}
        if found:
            row |= {"phi": found.phi, "k_prime": found.k_prime} | trained_at(probes) | _search_of(probes)
        rows.append(row)
    write_records(request.output, rows, [*_KEY, "split", "phi", "k_prime", "error"])


def read_labels(request: Request, split: str, required: bool = True) -> dict[tuple[str, str, str], Label]:
    """The labels of one split, by (dataset, instance, start). A job that has the probes gets their curves."""
    rows = [row for row in read_records(request.inputs["labels"]) if row["split"] == split]
    curves = (
        {_key(probes[0]): each for probes, each in _probed(request)} if request.inputs.get("probes") else {}
    )
    found = {
        _key(row): curves.get(_key(row)) or Label(row["phi"], row["k_prime"])
        for row in rows
        if not row["error"]
    }
    if required and rows and not found and split != "test":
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


def labelled_cases(request: Request, split: str) -> Iterator[tuple[Case, Problem, IncumbentWithLp, Label]]:
    found = read_labels(request, split)
    for case in cases(request):
        if each := found.get(_key(case.record)):
            problem, start = case.open()
            yield case, problem, labels.with_lp(problem, start, each.k_prime), each


def fit_mean(request: Request) -> None:
    phis = [each.phi for each in read_labels(request, "train").values()]
    mean = {"phi": np.array(np.mean(phis))}
    save_weights(request.output, "mean", mean, examples=len(phis), **labelled_at(request))


fit_family_mean = fit_mean  # its job has the labels of one family and start
