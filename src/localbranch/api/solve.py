"""`solve`: a search on a user's own model."""

import math
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from pyscipopt import Model

from localbranch.api.options import Options
from localbranch.api.result import Result
from localbranch.auto.run import run_auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import SolverError
from localbranch.heuristics.starts import Start, StartKind, complete_start, find_start
from localbranch.milp.convert import from_scip, require_sound, to_scip
from localbranch.milp.files.model import read_model
from localbranch.milp.files.solution import read_solution, write_solution
from localbranch.milp.files.text import MAX_MEGABYTES
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.models.weights import SHIPPED, models_folder
from localbranch.search.distance import Distance, usual_distance
from localbranch.search.loop import first_k, iterate
from localbranch.search.methods import AUTO, Method, named_method
from localbranch.search.settings import Settings
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip import Scip, stored_solution
from localbranch.storage import require_writable

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4  # for a solver to notice that it must stop; after that it is left behind


def solve(
    model: str | Path | Model,
    time_limit: float = 60.0,
    *,
    method: str | None = None,
    start: str | Path | None = None,
    distance: str | None = None,
    models: str | Path | None = None,
    family: str | None = None,
    seed: int = 0,
    output: str | Path | None = None,
    max_size: float = MAX_MEGABYTES,
    threads: int = 1,
) -> Result:
    """Improve a model, given as an MPS, LP or CIP file or as a `pyscipopt.Model`, which is left as it was.

    The arguments are the options of `localbranch solve`, and docs/solve.md explains them. Ctrl-C returns the
    best so far. Bad input raises `InputError`.
    """
    options = Options(
        time_limit=time_limit,
        method=method,
        start=start,
        distance=distance,
        models=models,
        family=family,
        seed=seed,
        output=output,
        max_size=max_size,
        threads=threads,
    )
    return Solver(model, options).run()


class Solver:
    """One call of `solve`. The search has its own thread, so no signal or time limit has to wait for it."""

    def __init__(self, model: str | Path | Model, options: Options) -> None:
        self._began = time.perf_counter()
        self.options, start = options, options.start
        self._model = model if isinstance(model, Model) else Path(model)
        self._start = (
            StartKind(str(start)) if start in list(StartKind) else None if start is None else Path(start)
        )
        self._trained_start = str(self._start) if isinstance(self._start, StartKind) else "first"
        folder = None if options.models is None else models_folder(Path(options.models))
        self._method: Method | None = None  # None is auto
        self.method_name, self._family = AUTO, ""
        if not options.auto:
            self.method_name, self._method, self._family = named_method(
                options.method, folder, options.family, self._trained_start
            )
        self._models = folder or SHIPPED
        self._output = None if options.output is None else Path(options.output)
        if self._output:
            require_writable(self._output, keep=[self._model] if isinstance(self._model, Path) else [])

        self.problem: Problem | None = None
        self.clock: Clock | None = None  # starts when the model has been read
        self.best: Solution | None = None
        self.last_step: Step | None = None
        self._trace: list[tuple[float, float]] = []
        self._notes: list[str] = []
        if options.threads > 1 and self._method:
            self._notes.append(f"{self.method_name} solves one sub-MILP at a time, on one core")
        self._status = Status.UNKNOWN
        self._error: BaseException | None = None
        self._interrupted = self._closed = False
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def interrupt(self) -> None:
        """Safe to call from a signal handler."""
        self._interrupted = True

    def run(self, on_tick: Callable[[], object] = lambda: None) -> Result:
        done = threading.Event()
        threading.Thread(target=self._work, args=(done,), daemon=True).start()
        give_up = math.inf
        while self.seconds < give_up:
            try:
                if done.wait(_POLL_SECONDS):
                    break
                on_tick()
                if self._interrupted or (self.clock and not self.clock.remaining):
                    give_up = min(give_up, self.seconds + _GRACE_SECONDS)
                    if self.clock:
                        self.clock.stop()
            except KeyboardInterrupt:
                self.interrupt()
        with self._lock:
            self._closed = True
            if self._error:
                raise self._error
            return self._result()

    def _result(self) -> Result:
        best = None if self._status is Status.UNBOUNDED else self.best
        status = Status.FEASIBLE if best and self._status is Status.UNKNOWN else self._status
        notes = self._notes + ["stopped by a signal"] * self._interrupted
        if status is Status.UNKNOWN and self.clock and not self._interrupted and not self.clock.remaining:
            notes.append("no feasible solution was found in time; raise the time limit, or give a start")
        problem = self.problem
        return Result(
            status=status,
            objective=best.objective if best else None,
            values=dict(zip(problem.names, best.values.tolist(), strict=True)) if best and problem else {},
            trace=self._trace if best else [],
            sense=problem.sense if problem else None,
            seconds=self.seconds,
            method=self.method_name,
            notes=notes,
        )

    def _work(self, done: threading.Event) -> None:
        try:
            self._search()
        except SolverError as error:
            self._notes.append(f"the search ended early: {error}")
        except BaseException as error:
            self._error = error
        finally:
            done.set()

    def _search(self) -> None:
        problem = self.problem = self._read()
        self._notes += problem.notes
        given = read_solution(self._start, problem) if isinstance(self._start, Path) else None
        settings = Settings(distance=Distance(self.options.distance or usual_distance(problem)))
        rules = None
        if self._method:
            rules = self._method.rules(
                settings, self.options.seed, self._models, self._family, self._trained_start
            )
        clock = self.clock = Clock(0 if self._closed else self.options.time_limit - self.seconds)
        if given is None:
            start = self._find_start(problem, clock)
        else:
            start = Start(Status.FEASIBLE, complete_start(problem, given, clock, self._start))
        if start.solution:
            self._record(start.solution)
        self._status = start.status
        if start.status is Status.OPTIMAL:
            self._notes.append(
                "SCIP solved the model while it looked for a start, so nothing learned was used"
            )
        if start.status not in (Status.FEASIBLE, Status.UNKNOWN) or not clock.remaining:
            return
        if rules is None:
            self._run_auto(problem, clock)
        elif self.best:
            with Scip(problem, self.options.seed) as scip:
                search = LocalBranching(scip, self.best, clock, settings, self._record)
                first = first_k(search, rules.k0)
                self._notes += [first.note] * bool(first.note)
                for self.last_step in iterate(search, rules, first):
                    self._status = search.status

    def _run_auto(self, problem: Problem, clock: Clock) -> None:
        def show(step: Step) -> None:
            self.last_step = step

        if problem.extras:
            self._notes.append(f"only SCIP is used: the model has {' and '.join(problem.extras)} constraints")
        threads = min(self.options.threads, len(os.sched_getaffinity(0)))
        self._status = run_auto(
            problem, self.best, clock, AutoSettings(), self._record, show, self.options.seed, threads
        )

    def _read(self) -> Problem:
        if isinstance(self._model, Path):
            return read_model(self._model, self.options.max_size)
        problem = from_scip(self._model)
        require_sound(problem, self._model.getProbName())
        to_scip(problem)  # refuses a model with parts that only the original holds
        return problem

    def _find_start(self, problem: Problem, clock: Clock) -> Start:
        if self._start is None and isinstance(self._model, Model):
            for stored in self._model.getSols() if self._model.getNSols() else ():
                if solution := stored_solution(problem, self._model, self._model.getVars(), stored):
                    return Start(Status.FEASIBLE, solution)
        if self._start is None and self._method is None:
            return Start(Status.UNKNOWN, None)  # auto finds its own
        if self._start in (StartKind.ROOT, StartKind.SECOND):
            kind = StartKind(str(self._start))
            start = find_start(
                problem, kind, clock, clock.remaining / 2, self.options.seed, listener=self._record
            )
            if start.status is not Status.UNKNOWN:
                return start
        return find_start(
            problem,
            StartKind.FIRST,
            clock,
            seed=self.options.seed,
            presolve=self._start is None,
            listener=self._record,
        )

    def _record(self, solution: Solution) -> None:
        assert self.problem
        assert self.clock
        with self._lock:
            if self._closed or (
                self.best and not self.problem.improves(solution.objective, self.best.objective)
            ):
                return
            self.best = solution
            self._trace.append((self.clock.elapsed, solution.objective))
            if self._output:
                write_solution(self._output, self.problem, solution)
