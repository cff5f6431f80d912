"""Gathering the jobs' files into the result files that the report, and other programs, read."""

from pathlib import Path

from localbranch.experiment.instances.miplib import PUBLISHED
from localbranch.experiment.report.metrics import primal_gap, primal_integral, without_overhead
from localbranch.experiment.stages.running.parquet import (
    Record,
    read_records,
    read_timed_records,
    write_records,
)
from localbranch.experiment.stages.running.request import Request
from localbranch.formats.solution import Published, read_solu
from localbranch.milp.problem import Sense
from localbranch.networks.weights import load_weights
from localbranch.search.step import Step
from localbranch.training.reward import Reward

_IDENTITY = ["experiment", "dataset", "instance", "start", "method", "seed"]
RUN_COLUMNS = [
    *("run_id", *_IDENTITY, "training_seed", "time_limit"),
    *("best_known", "objective", "primal_gap", "primal_integral"),
    *("primal_integral_uncharged", "sense", "status", "published", "published_optimal", "iterations"),
    *("k0", "phi0", "k_prime", "lp_seconds", "inference_seconds", "note", "heuristic_calls", "peer"),
    *("wall_seconds", "cpu_seconds", "processor", "clock", "clock_factor"),
    *("scip_version", "highs_version", "localbranch_version"),
]
ITERATION_COLUMNS = ["run_id", "iteration", "state", "action_k", "action_t", "reward"]


def collect(request: Request) -> None:
    records = read_timed_records(request.inputs["runs"])
    published: dict[str, dict[str, Published]] = {}
    for dataset, files in request.settings["solu"].items():
        published[dataset] = dict(PUBLISHED) if dataset in request.settings["miplib"] else {}
        for file in files:
            published[dataset] |= read_solu(Path(file))

    best: dict[tuple[str, str], float] = {}
    for record in records:
        if record.get("trace"):
            key = record["dataset"], record["instance"]
            known = published[key[0]].get(key[1])
            found = record["trace"][-1][1]
            better = min if record["sense"] == Sense.MINIMIZE else max
            best[key] = better(found, best.get(key, known.objective if known else found))

    # An instance that failed for one method is left out for all, so that they are compared like with like.
    failed = [record for record in records if record.get("error")]
    excluded = set(map(_comparison, failed))
    runs, traces, iterations = [], [], []
    for record in records:
        if _comparison(record) not in excluded:
            run = {"run_id": run_id(record)}
            trace, steps = record.pop("trace"), record.pop("iterations", None) or []
            traces += [run | {"seconds": seconds, "objective": objective} for seconds, objective in trace]
            iterations += [run | step for step in _as_transitions(steps, record["time_limit"])]
            record.pop("error", None)
            if known := published[record["dataset"]].get(record["instance"]):
                record |= {"published": float(known.objective), "published_optimal": known.optimal}
            measured = measures(record, trace, best.get((record["dataset"], record["instance"])))
            runs.append(run | record | measured | {"iterations": len(steps)})

    folder = request.output.parent
    write_records(folder / "traces.parquet", traces, ["run_id", "seconds", "objective"])
    write_records(folder / "iterations.parquet", iterations, ITERATION_COLUMNS)
    columns = [*_IDENTITY, "error"]
    write_records(folder / "dropped.parquet", [{c: record[c] for c in columns} for record in failed], columns)
    write_records(request.output, runs, RUN_COLUMNS)


def run_id(record: Record) -> str:
    training = [] if record.get("training_seed") is None else [f"training-{record['training_seed']}"]
    return "/".join([*(str(record[column]) for column in _IDENTITY), *training])


def _as_transitions(stored: list[Record], time_limit: float) -> list[Record]:
    """Each with the state in which it ended, and the reward of the action that was taken there."""
    steps = list(map(Step.of, stored))
    rewards = [*Reward(time_limit)(steps).tolist(), None]
    return [
        row | {"state": step.state.tolist(), "reward": reward}
        for row, step, reward in zip(stored, steps, rewards, strict=False)
    ]


def _comparison(record: Record) -> tuple[str, ...]:
    return record["experiment"], record["dataset"], record["instance"], record["start"]


def measures(record: Record, trace: list[tuple[float, float]], best_known: float | None) -> Record:
    limit = record["time_limit"]
    if best_known is None:  # no run found anything
        return {"primal_integral": limit, "primal_integral_uncharged": limit}
    overhead = (record.get("lp_seconds") or 0) + (record.get("inference_seconds") or 0)
    return {
        "best_known": float(best_known),
        "objective": trace[-1][1] if trace else None,
        "primal_gap": primal_gap(trace[-1][1], best_known) if trace else None,
        "primal_integral": primal_integral(trace, best_known, limit),
        "primal_integral_uncharged": primal_integral(without_overhead(trace, overhead), best_known, limit),
    }


def collect_training(request: Request) -> None:
    columns = ["dataset", "instance", "start", "phi", "error"]
    for name, read in (("probes", read_timed_records), ("labels", read_records)):
        write_records(request.output.with_name(f"{name}.parquet"), read(request.inputs[name]), columns)
    curves = [
        {"model": path.stem} | row
        for path in request.inputs["models"]
        for row in load_weights(path, path.stem.partition("-")[0])[1]["curve"]
    ]
    write_records(request.output, curves, ["model", "step", "training", "validation", "kept", "failures"])
