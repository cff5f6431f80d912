"""Finding each instance's start, and handing it to the stages that search from it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from localbranch.experiment.stages.instances import open_instance
from localbranch.experiment.stages.running.isolation import run_tasks
from localbranch.experiment.stages.running.parquet import Record, read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.search.starts import StartKind, find_start
from localbranch.solvers.clock import Clock

_WHY_DROPPED = {
    Status.OPTIMAL: "solved to optimality while its start was made",
    Status.UNKNOWN: "no start was found in time",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
}


@dataclass(frozen=True)
class Case:
    """An instance with one kind of start."""

    file: Path
    record: Record  # a row of a starts file

    @property
    def key(self) -> Record:
        return {column: self.record[column] for column in ("dataset", "instance", "start")}

    @property
    def name(self) -> str:
        return str(self.record["instance"])

    @property
    def dropped(self) -> str | None:
        return self.record.get("error")

    def open(self) -> tuple[Problem, Solution]:
        problem = open_instance(self.file)
        return problem, stored_solution(problem, self.record, self.file, "start")


def nonzeros_of(problem: Problem, solution: Solution) -> Record:
    nonzero = np.flatnonzero(solution.values)
    return {
        "objective": solution.objective,
        "variables": [problem.names[column] for column in nonzero],
        "values": solution.values[nonzero].tolist(),
    }


def stored_solution(problem: Problem, record: Record, file: Path, rule: str) -> Solution:
    given = dict(zip(record["variables"], record["values"], strict=True))
    solution = checked(problem, np.array([given.pop(name, 0.0) for name in problem.names]))
    if solution is None or given:
        raise RuntimeError(f"the stored solution does not fit {file}; redo it with --forcerun {rule}")
    return solution


def cases(request: Request) -> list[Case]:
    """Each row of the request's starts, with its instance's file. Without starts, each instance."""
    settings = request.settings
    names = [(settings["dataset"], n) if isinstance(n, str) else tuple(n) for n in settings["names"]]
    files = dict(zip(names, request.inputs["instances"], strict=True))
    if not request.inputs["starts"]:
        return [Case(file, {"dataset": key[0], "instance": key[1]}) for key, file in files.items()]
    return [
        Case(files[row["dataset"], row["instance"]], row) for row in read_records(request.inputs["starts"])
    ]


def start(request: Request) -> None:
    settings = request.settings
    kind, limit = StartKind(settings["start"]), settings["time_limit"]
    files = dict(zip(settings["names"], request.inputs["instances"], strict=True))
    with request.progress() as progress:
        tasks = {name: partial(_find, file, kind, limit) for name, file in files.items()}
        found = run_tasks(tasks, progress, limit, clock=request.clock)
        common = {"dataset": settings["dataset"], "start": kind.value, "clock": request.clock}
        keys = [common | {"instance": name} for name in files]
        write_records(request.output, [key | record for key, record in zip(keys, found, strict=True)])


def _find(file: Path, kind: StartKind, limit: float, factor: float | None = None) -> Record:
    problem = open_instance(file)
    clock = Clock(limit, factor)
    found = find_start(problem, kind, clock)
    if found.status is not Status.FEASIBLE or found.solution is None:
        return {"error": _WHY_DROPPED[found.status]}
    return {"seconds": clock.elapsed} | nonzeros_of(problem, found.solution)
