"""Solving the models of a family with `auto`: alone for labels, and then guided by what was learned."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.fitting.solved import SolvedModel
from localbranch.auto.learned.guidance import Guide, by_prediction
from localbranch.auto.pool import Pool
from localbranch.auto.processes.hosting import close_idle_workers
from localbranch.auto.run import Auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.experiment.stages.instances import open_instance
from localbranch.experiment.stages.running.isolation import Task, run_tasks
from localbranch.experiment.stages.running.machine import Stopwatch
from localbranch.experiment.stages.running.parquet import Record, read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.starts import nonzeros_of, stored_solution
from localbranch.formats.solution import read_solution
from localbranch.milp.check import worst_violation
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.milp.unlisted import fill_unlisted
from localbranch.search.starts import complete_start
from localbranch.search.step import Step
from localbranch.solvers.clock import Clock


def solve_alone(request: Request) -> None:
    given = next(iter(request.inputs["solutions"]), None)
    _write(request, {name: partial(_alone, file, given, request.settings) for name, file in _files(request)})


def solve_baseline(request: Request) -> None:
    _write(request, {name: partial(_alone, file, None, request.settings) for name, file in _files(request)})


def validate(request: Request) -> None:
    guide = partial(by_prediction, experience=Experience.load(request.inputs["experience"][0]))

    def guided(model: Path) -> Record:
        return _solved(open_instance(model), request.settings, guide)

    _write(request, {name: partial(guided, model) for name, model in _files(request)})


def solved_models(request: Request) -> list[SolvedModel]:
    """Those that have a solution, in order, each with the best that any run found."""
    records = read_records(
        [file for key in ("alone", "baseline", "guided") for file in request.inputs.get(key, ())]
    )
    models = []
    for name, file in _files(request):
        if own := [
            each for each in records if each["instance"] == name and each.get("objective") is not None
        ]:
            problem = open_instance(file)
            best = min(own, key=lambda record: problem.sense.sign * record["objective"])
            models.append(SolvedModel(name, problem, stored_solution(problem, best, file, "solve_alone")))
    return models


def _files(request: Request) -> list[tuple[str, Path]]:
    return list(zip(request.settings["names"], request.inputs["instances"], strict=True))


def _write(request: Request, tasks: dict[str, Task]) -> None:
    with request.progress() as progress:
        records = run_tasks(tasks, progress, 2 * request.settings["time_limit"])
        write_records(
            request.output, [{"instance": name} | each for name, each in zip(tasks, records, strict=True)]
        )


def _alone(file: Path, solution_file: Path | None, settings: dict[str, Any]) -> Record:
    problem, note = open_instance(file), ""
    if solution_file:
        try:
            return nonzeros_of(problem, _given(problem, solution_file, settings["time_limit"]))
        except InputError as error:
            note = f"{error}; the model was solved instead"
    return _solved(problem, settings) | {"note": note}


def _given(problem: Problem, file: Path, seconds: float) -> Solution:
    """What the file leaves out is zero. Only its rounding is mended, as a completion is a poor label."""
    values = fill_unlisted(problem, read_solution(file, problem))
    try:
        return complete_start(problem, values, Clock(seconds), file)
    except InputError:
        raise InputError(f"{file}: is infeasible: {worst_violation(problem, values)}") from None


def _solved(problem: Problem, settings: dict[str, Any], guide: Guide | None = None) -> Record:
    trace: list[tuple[float, float]] = []
    steps: list[Step] = []

    def note_new_best(solution: Solution) -> None:
        trace.append((clock.elapsed, solution.objective))

    watch, clock = Stopwatch(), Clock(settings["time_limit"])
    pool = Pool(problem, clock, note_new_best)
    auto = Auto(pool, AutoSettings(**settings["auto"]), settings["seed"], steps.append, guide=guide)
    status = auto.run()
    close_idle_workers()  # their CPU time counts once they have ended
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return {"error": f"it is {status}"}
    record = {
        "status": status.value,
        "sense": problem.sense.value,
        "note": auto.guidance.note,
        "gap": min(pool.gap, 1.0),
        "proof_seconds": clock.elapsed if auto.record.proved else None,
        "trace": trace,
        "finders": [name for name, *_ in pool.found],
        "workers": [asdict(each.tally) for each in auto.subsolvers],
        "steps": [asdict(step) for step in steps],
    }
    return record | watch.read() | (nonzeros_of(problem, pool.best) if pool.best else {})
