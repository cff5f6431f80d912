"""Running one method on a batch of instances. Each run has a process of its own."""

import os
import zlib
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from localbranch.auto.learned.experience import Experience
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.experiment.stages.instances import open_instance
from localbranch.experiment.stages.races import compete
from localbranch.experiment.stages.running.isolation import Task, run_tasks
from localbranch.experiment.stages.running.machine import Stopwatch
from localbranch.experiment.stages.running.parquet import Record, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.starts import Case, cases
from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Problem, Status
from localbranch.search.loop import run
from localbranch.search.methods import GNN_RULES, RULES, Method, Rules
from localbranch.search.plugin import Heuristic
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Reading, Settings
from localbranch.solvers.clock import Clock
from localbranch.solvers.proofs.gate import Care, Claim
from localbranch.solvers.scip.calls import NewBest, optimize, stored_solution, stored_values


def run_method(request: Request) -> None:
    settings = request.settings
    if request.threads < settings.get("threads", 1):
        raise InputError(f"{settings['method']} needs {settings['threads']} cores, but has {request.threads}")
    search = Settings(**settings.get("search", {}))
    if "auto" in settings:
        search = AutoSettings(**settings["auto"]).search
    models = request.inputs["models"][0].parent if request.inputs["models"] else Path()
    trained_on = settings["dataset"], settings["start"].replace("none", "first")
    parameters = {role: dict(settings.get("parameters", {}).get(role, {})) for role in RULES}
    for (role, keyword), path in zip(settings.get("files", ()), request.inputs.get("files", ()), strict=True):
        parameters[role][keyword] = path
    if settings["rules"]["k0"] in GNN_RULES:
        parameters["k0"] = gnn_keywords(settings)
    method = Method(**settings["rules"], parameters=parameters, weights=settings.get("weights", {}))

    def rules(instance: str) -> Rules:
        """Built before the fork, so that bad weights fail the job.

        Each instance has draws of its own. With the same, one unlucky draw would hit every instance alike.
        """
        seed = settings["seed"] << 32 | zlib.crc32(os.fsencode(instance))
        return method.rules(search, seed, models, *trained_on)

    results: dict[str, Record] = {}
    tasks: dict[str, Task] = {}
    experience = next(map(Experience.load, request.inputs.get("experience", ())), None)
    runner: Callable[..., Record] = partial(compete, experience=experience)
    if settings["experiment"] == "heuristic":
        runner = _inside_scip
    elif request.inputs["starts"] and "solver" not in settings:
        runner = _from_start
    for case in cases(request):
        if case.dropped:
            results[case.name] = {"error": case.dropped}
        else:
            tasks[case.name] = partial(runner, case, rules(case.name), search, settings)
    with request.progress() as progress:
        records = run_tasks(tasks, progress, settings["time_limit"], clock=request.clock)
        results |= dict(zip(tasks, records, strict=True))
        keys = "experiment", "dataset", "start", "method", "seed", "training_seed"
        common = {key: settings[key] for key in keys if key in settings}
        common |= {"time_limit": float(settings["time_limit"]), "clock": request.clock}
        write_records(
            request.output, [common | {"instance": name} | results[name] for name in settings["names"]]
        )


def gnn_keywords(settings: dict[str, Any]) -> dict[str, Any]:
    """For `PredictedPhi`. Only a network that has no NumPy twin loads torch."""

    def in_torch(*arguments: Any) -> Any:
        from localbranch.training.parts import TorchGnn

        return TorchGnn(*arguments)

    return {"named": settings.get("named", ()), "in_torch": in_torch}


def _from_start(
    case: Case, rules: Rules, search: Settings, settings: dict[str, Any], factor: float | None = None
) -> Record:
    problem, start = case.open()
    watch = Stopwatch()
    result = run(problem, start, rules, search, Clock(settings["time_limit"], factor), settings["seed"])
    record = _record(problem, result.status, result.trace, settings) | watch.read() | asdict(result.first)
    steps = [asdict(step) for step in result.steps]
    for role in "kt":
        answers = rule.answers if isinstance(rule := getattr(rules, role), ReinforcedK | ReinforcedT) else {}
        for step in steps:
            step[f"action_{role}"] = None if step is steps[-1] else answers.get(step["iteration"])
    return record | {"iterations": steps}


def _inside_scip(
    case: Case, rules: Rules, search: Settings, settings: dict[str, Any], factor: float | None = None
) -> Record:
    """SCIP with its defaults, with or without the heuristic."""
    problem = open_instance(case.file)
    model, variables = to_scip(problem)
    model.setParam("randomization/randomseedshift", settings["seed"])
    model.setParam("limits/time", settings["time_limit"] / (factor or 1))
    if factor:
        model.setParam("timing/clocktype", 1)  # CPU time
    heuristic = None
    if "frequency" in settings:
        reading = Reading(**settings.get("reading", {}))
        heuristic = Heuristic(
            model, rules, search, settings["frequency"], settings["seed"], search.distance, factor, reading
        )
    trace: list[tuple[float, float]] = []

    def note_new_best() -> None:
        solution = stored_solution(problem, model, variables)
        if solution and (not trace or problem.improves(solution.objective, trace[-1][1])):
            trace.append((clock.elapsed, solution.objective))

    events = NewBest(model, note_new_best)
    watch, clock = Stopwatch(), Clock(settings["time_limit"], factor)
    optimize(model)
    events.reraise()
    status = Status.FEASIBLE if trace else Status.UNKNOWN
    point = problem.solution(stored_values(model.getBestSol(), variables)) if model.getNSols() else None
    claim = Claim(Care.unscaled(problem), point)
    if model.getStatus() in list(Status) and claim.holds(problem, trace[-1][1] if trace else None):
        status = Status(model.getStatus())
    record = _record(problem, status, trace, settings) | watch.read()
    return record | {"heuristic_calls": heuristic.calls if heuristic else 0}


def _record(
    problem: Problem, status: Status, trace: list[tuple[float, float]], settings: dict[str, Any]
) -> Record:
    if status in (Status.UNBOUNDED, Status.INFEASIBLE):
        return {"error": status.value}
    in_time = [point for point in trace if point[0] <= settings["time_limit"]]  # SCIP can overshoot its limit
    if len(in_time) < len(trace):
        status = Status.FEASIBLE if in_time else Status.UNKNOWN
    return {"sense": problem.sense.value, "status": status.value, "trace": in_time}
