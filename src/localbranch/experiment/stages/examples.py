"""Solving the models of a family with `auto`: alone for labels, and then guided by what was learned."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.fitting.solved import SolvedModel
from localbranch.auto.learned.guidance import Guidance, by_prediction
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

NO_SOLUTION = "no solution was found in time; raise the time limit, or put one beside it"
_FEWEST = 2  # one to predict, and one to predict it from


def solve_alone(request: Request) -> None:
    given = next(iter(request.inputs["solutions"]), None)
    _write(request, {name: partial(_alone, file, given, request.settings) for name, file in _files(request)})


def practise(request: Request) -> None:
    _write_guided(request, request.output.parents[1] / "draft.npz")


def validate(request: Request) -> None:
    _write_guided(request, request.inputs["experience"][0])


def solved_models(request: Request) -> tuple[list[SolvedModel], list[SolvedModel]]:
    """The training and the validation models that have a solution, each with the best that any run found."""
    records = read_records([*request.inputs["alone"], *request.inputs.get("guided", ())])
    splits: tuple[list[SolvedModel], list[SolvedModel]] = [], []
    for name, file in _files(request):
        if own := [
            each for each in records if each["instance"] == name and each.get("objective") is not None
        ]:
            problem = open_instance(file)
            best = min(own, key=lambda record: problem.sense.sign * record["objective"])
            solution = stored_solution(problem, best, file, "solve_alone")
            splits[name in request.settings["held_out"]].append(SolvedModel(name, problem, solution))
    if len(splits[0]) < _FEWEST or not splits[1]:
        causes = {
            each["instance"]: each.get("error") for each in reversed(records) if each.get("objective") is None
        }
        raise InputError(
            f"only {len(splits[0])} training and {len(splits[1])} validation models have a solution, "
            f"and learning needs {_FEWEST} and 1. "
            + "; ".join(f"{name}: {cause or NO_SOLUTION}" for name, cause in sorted(causes.items())[:3])
        )
    return splits


def _write_guided(request: Request, file: Path) -> None:
    experience = Experience.load(file)

    def guided(name: str, model: Path) -> Record:
        unseen = replace(experience, memory=experience.memory.without(name))
        return _solved(open_instance(model), request.settings, unseen)

    _write(request, {name: partial(guided, name, model) for name, model in _files(request)})


def _files(request: Request) -> list[tuple[str, Path]]:
    return list(zip(request.settings["names"], request.inputs["instances"], strict=True))


def _write(request: Request, tasks: dict[str, Task]) -> None:
    with request.progress() as progress:
        records = run_tasks(tasks, progress, 2 * request.settings["time_limit"])
        write_records(
            request.output, [{"instance": name} | each for name, each in zip(tasks, records, strict=True)]
        )


def _alone(file: Path, solution_file: Path | None, settings: dict[str, Any]) -> Record:
    problem, given, note = open_instance(file), None, ""
    if solution_file:
        try:
            given = _given(problem, solution_file, settings["time_limit"])
        except InputError as error:
            note = f"{error}; the model was solved instead"
    if given and settings.get("take_solution"):
        return nonzeros_of(problem, given)
    record: Record = _solved(problem, settings) | {"note": note}
    if given and ("objective" not in record or problem.improves(given.objective, record["objective"])):
        record |= nonzeros_of(problem, given)
    return record


def _given(problem: Problem, file: Path, seconds: float) -> Solution:
    """What the file leaves out is zero. Only its rounding is mended, as a completion is a poor label."""
    values = fill_unlisted(problem, read_solution(file, problem))
    try:
        return complete_start(problem, values, Clock(seconds), file)
    except InputError:
        raise InputError(f"{file}: is infeasible: {worst_violation(problem, values)}") from None


def _solved(problem: Problem, settings: dict[str, Any], experience: Experience | None = None) -> Record:
    trace: list[tuple[float, float]] = []
    finders: list[str] = []
    steps: list[Step] = []

    def note_new_best(solution: Solution) -> None:
        trace.append((clock.elapsed, solution.objective))
        finders.append(pool.finder)

    watch, clock = Stopwatch(), Clock(settings["time_limit"])
    pool = Pool(problem, clock, note_new_best)
    guidance = by_prediction(problem, experience) if experience else Guidance()
    auto = Auto(pool, AutoSettings(**settings["auto"]), settings["seed"], steps.append, guidance=guidance)
    status = auto.run()
    close_idle_workers()  # their CPU time counts once they have ended
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return {"error": f"it is {status}"}
    record = {
        "status": status.value,
        "sense": problem.sense.value,
        "note": guidance.note,
        "trace": trace,
        "finders": finders,
        "workers": [asdict(each.tally) for each in auto.subsolvers],
        "steps": [asdict(step) for step in steps],
    }
    return record | watch.read() | (nonzeros_of(problem, pool.best) if pool.best else {})
