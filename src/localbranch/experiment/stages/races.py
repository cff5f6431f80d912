"""Runs of whole solvers, and from no start. Each gets the same cores, clock and check of its solutions."""

from collections.abc import Callable
from functools import partial
from typing import Any

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.guidance import GUIDES
from localbranch.auto.processes.hosting import close_idle_workers
from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.experiment.stages.instances import open_instance
from localbranch.experiment.stages.peers import PEERS, Entry
from localbranch.experiment.stages.running.child_process import ChildProcess
from localbranch.experiment.stages.running.machine import Stopwatch, pinned
from localbranch.experiment.stages.running.parquet import Record
from localbranch.experiment.stages.starts import Case
from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Status
from localbranch.search.loop import run
from localbranch.search.methods import Rules
from localbranch.search.settings import Settings
from localbranch.search.starts import StartKind, find_start
from localbranch.solvers.clock import Clock
from localbranch.solvers.proofs.gate import Care, Claim

Contender = Callable[[Entry], Status]

_PATIENCE = 60.0  # seconds to get ready, which are not on the clock
_GRACE = 1.0  # and to end by itself


def _contender(
    settings: dict[str, Any], rules: Rules, search: Settings, experience: Experience | None
) -> Contender:
    def auto(entry: Entry) -> Status:
        entry.begin()
        clock = Clock(entry.seconds)
        return run_auto(
            entry.problem,
            entry.start,
            clock,
            AutoSettings(**settings["auto"]),
            lambda solution: entry.report(solution.values),
            seed=entry.seed,
            threads=entry.threads,
            guide=partial(GUIDES[settings["guide"]], experience=experience) if experience else None,
            **{role: getattr(rules, role) for role in settings.get("stand_ins", ())},
        )

    def local_branching(entry: Entry) -> Status:
        entry.begin()
        problem, clock = entry.problem, Clock(entry.seconds)
        start = find_start(problem, StartKind.FIRST, clock, seed=entry.seed, presolve=True)
        if start.solution:
            entry.report(start.solution.values)
        if start.status is not Status.FEASIBLE or not start.solution:
            return start.status
        return run(
            problem, start.solution, rules, search, clock, entry.seed, lambda s: entry.report(s.values)
        ).status

    return {"auto": auto, **PEERS}.get(settings.get("solver", ""), local_branching)


def _care(problem: Problem, settings: dict[str, Any]) -> Care:
    """What a contender's proof is worth. Of the peers, only HiGHS is handed the scaled problem."""
    if (solver := settings.get("solver")) not in PEERS:
        return Care.INDICATORS  # wherever a proof needs them
    return Care.USUAL if solver == "highs" else Care.unscaled(problem)


def compete(
    case: Case,
    rules: Rules,
    search: Settings,
    settings: dict[str, Any],
    experience: Experience | None = None,
    factor: float | None = None,
) -> Record:
    """A crash is a result here: the run keeps what it had found.

    A solver may use other processes, so a `factor` of the reference clock applies to wall time.
    """
    problem, start = case.open() if "objective" in case.record else (open_instance(case.file), None)
    speed, threads = factor or 1.0, settings.get("threads", 1)
    limit = settings["time_limit"] / speed
    if problem.special_kinds:
        raise InputError(f"the peers do not all take {' or '.join(problem.special_kinds)} constraints")

    def task(send: Callable[[Any], None]) -> None:
        clock = Clock(limit)

        def begin() -> None:
            nonlocal clock
            clock = Clock(limit)
            send("begun")

        entry = Entry(
            problem, limit, settings["seed"], threads, begin, lambda x: send((clock.elapsed, x)), start
        )
        status = _contender(settings, rules, search, experience)(entry)
        send((clock.elapsed, status))
        close_idle_workers()  # their CPU time counts once they have ended

    with pinned(threads):
        process = ChildProcess(task)
        try:
            for message in process.resume(Clock(_PATIENCE), _PATIENCE):
                if isinstance(message, Exception):
                    raise message  # such as a peer that is not installed
                break
            watch = Stopwatch()
            messages = list(process.resume(Clock(limit + _GRACE), limit + _GRACE))
            note = "it crashed" if process.finished else ""
        finally:
            process.close()

    trace = [(0.0, start.objective)] if start else []
    claim, last = Status.UNKNOWN, start
    for message in messages:
        if isinstance(message, Exception):
            note = f"it failed with {message!r}"
        elif isinstance(message[1], Status):
            claim, note = message[1] if message[0] <= limit else Status.UNKNOWN, ""
        elif message[0] <= limit:
            solution, last = checked(problem, message[1]), problem.solution(message[1])
            if solution and (not trace or problem.improves(solution.objective, trace[-1][1])):
                trace.append((speed * message[0], solution.objective))
    status = Status.FEASIBLE if trace else Status.UNKNOWN
    if claim is (Status.OPTIMAL if trace else Status.INFEASIBLE) and Claim(
        _care(problem, settings), last
    ).holds(problem, trace[-1][1] if trace else None):
        status = claim
    record = {"sense": problem.sense.value, "status": status.value, "trace": trace, "note": note}
    return record | {"peer": settings.get("solver") in PEERS and not start} | watch.read()
