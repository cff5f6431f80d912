"""One call of `solve`, as the caller's thread sees it: the time limit, signals, new solutions, the result."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue

import numpy as np
from pyscipopt import Model

from localbranch.api.options import Options, as_path
from localbranch.api.output import Output
from localbranch.api.result import NewSolution, Result
from localbranch.api.search import Search
from localbranch.auto.pool import OPTIMAL_GAP, Pool, relative_gap
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.milp.scaling import out_of_reach
from localbranch.solvers.clock import Clock, Meter
from localbranch.solvers.polish import polished
from localbranch.solvers.solver_threads import in_new_thread, search_in_thread
from localbranch.storage import require_writable

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4  # for a solver to notice that it must stop
_POLISH_SECONDS, _POLISH_SHARE = 0.2, 0.25  # for the last LP: within the grace, or of the time so far
_READING_GRACE = 0.2  # so that a small model is read under any time limit


class _StopReading(Exception):
    pass


class Solver:
    """The search has a thread of its own, so no signal or time limit has to wait for it."""

    def __init__(self, model: str | Path | Model | Problem, options: Options) -> None:
        self._began = time.perf_counter()
        if not isinstance(model, Model | Problem):
            model = as_path("the model", model, "a path or a pyscipopt.Model")
        self.options, self.search = options, Search(model, options)
        if options.output is not None:
            require_writable(Path(options.output), keep=[model] if isinstance(model, Path) else [])

        self.clock: Clock | None = None  # starts when the model has been read
        self.best: Solution | None = None  # the last that the caller was told of
        self.output: Output | None = None
        self.exits_next = False  # so a solver that is slow to stop can be left behind
        self._pool: Pool | None = None
        self._polished: dict[Solution, Solution] = {}
        self._trace: list[tuple[float, float]] = []
        self._read_at = 0.0
        self._stopped_by: str | None = None
        self._deaf = False  # to later solutions, which the caller would not hear of
        self._lock = threading.Lock()
        # Not SimpleQueue: its `get` waits for ever once a signal has held it up beyond its timeout.
        self._news: Queue[tuple[NewSolution, threading.Event] | None] = Queue()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def bound(self) -> float | None:
        return self._pool.bound if self._pool else None

    @property
    def gap(self) -> float | None:
        return _finite_gap(self.best, self.bound)

    @property
    def reached_gap(self) -> bool:
        return bool(self._pool and self._pool.within_gap)

    @property
    def interrupted(self) -> bool:
        """By a signal or by `on_solution`."""
        return self._stopped_by is not None

    def interrupt(self) -> None:
        """Safe to call from a signal handler."""
        self._stopped_by = self._stopped_by or "a signal"

    def run(self, on_tick: Callable[[], object] = lambda: None) -> Result:
        """After Ctrl-C it stops the search, and raises that `KeyboardInterrupt` with the `result` in it."""
        work, ctrl_c = in_new_thread(self._work), None
        work.add_done_callback(lambda _: self._news.put(None))
        try:
            try:
                self._watch(work, on_tick)
            except KeyboardInterrupt as interrupt:
                ctrl_c = interrupt
                self.interrupt()
                with suppress(KeyboardInterrupt):  # a second one waits for nothing
                    self._watch(work, on_tick)
        except BaseException:
            self._stopped_by = "an error"
            self._stop_listening()
            with suppress(BaseException):
                work.result(None if self._waits else _GRACE_SECONDS)
            raise
        self._stop_listening()
        if not self._news.empty() and (news := self._news.get()):
            self._tell_caller(*news)
        if work.done():
            with suppress(_StopReading):
                work.result()
        result = self._result()
        if ctrl_c:
            vars(ctrl_c)["result"] = result
            raise ctrl_c
        return result

    @property
    def _waits(self) -> bool:
        """For the search to end. `auto` ends soon, as its long work is in processes that it can kill."""
        return self.options.auto and self.clock is not None and not self.exits_next

    def _watch(self, work: Future[None], on_tick: Callable[[], object]) -> None:
        give_up = math.inf
        while not work.done() and self.seconds < give_up:
            if news := self._next_news():
                self._tell_caller(*news)
            on_tick()
            if self._stopped_by or self.reached_gap or self.seconds >= self.options.seconds:
                if not self._waits:
                    give_up = min(give_up, self.seconds + _GRACE_SECONDS)
                if self.clock:
                    self.clock.stop()

    def _next_news(self) -> tuple[NewSolution, threading.Event] | None:
        try:
            return self._news.get(timeout=_POLL_SECONDS)
        except Empty:
            return None

    def _tell_caller(self, solution: NewSolution, heard: threading.Event) -> None:
        assert self.options.on_solution
        try:
            answer = self.options.on_solution(solution)
            if isinstance(answer, bool | np.bool_) and answer:  # not any true value, such as write()'s count
                self._stopped_by, self._deaf = "on_solution", True
        except BaseException:
            self._deaf = True
            raise
        finally:
            heard.set()

    def _stop_listening(self) -> None:
        self._deaf = True
        with self._lock:  # which a solution that is being written holds
            if self.clock:
                self.clock.stop()

    def _work(self) -> None:
        problem = self.search.read(self._checkpoint)
        if self.options.output is not None:
            self.output = Output(Path(self.options.output), problem, self._checkpoint)
        if number := out_of_reach(problem):
            self.search.notes.append(
                f"{number} is too small beside the model's other numbers, so nothing is proved"
            )
        clock = self._clock(self.options.work_limit or math.inf, self.options.seconds - self.seconds)
        gap = OPTIMAL_GAP if self.options.gap is None else self.options.gap
        pool = self._pool = Pool(problem, clock, lambda solution: self._record(problem, solution), gap)
        self.clock, self._read_at = clock, self.seconds
        if self._deaf or self._stopped_by:
            return
        search_in_thread(problem, lambda: self._search(pool, clock))

    def _search(self, pool: Pool, clock: Clock) -> None:
        self.search.run(pool, clock)
        if (best := self.best) and not self._deaf and self.search.status is not Status.UNBOUNDED:
            seconds = max(_POLISH_SECONDS, min(clock.limit - clock.elapsed, _POLISH_SHARE * clock.elapsed))
            self._polished[best] = polished(pool.problem, best, self._clock(seconds, seconds))

    def _clock(self, work: float, seconds: float) -> Clock:
        if not self.options.work_limit:
            return Clock(seconds)
        return Clock(work, meter=Meter(max(self.options.seconds - self.seconds, _POLISH_SECONDS)))

    def _checkpoint(self) -> None:
        if self._stopped_by or self.seconds > self.options.seconds + _READING_GRACE:
            raise _StopReading

    def _record(self, problem: Problem, solution: Solution) -> None:
        """The search waits here until the caller has heard of the solution, in the caller's own thread."""
        assert self.clock
        heard = threading.Event()
        with self._lock:
            if self._deaf:
                return
            self.best, seconds = solution, self.seconds - self._read_at
            self._trace.append((seconds, solution.objective))
            if self.output:
                self.output.offer(solution)
            if self.options.on_solution:
                self._news.put((NewSolution(solution.objective, _by_name(problem, solution), seconds), heard))
        while self.options.on_solution and not self._deaf and not heard.wait(_POLL_SECONDS):
            pass

    def _result(self) -> Result:
        problem = self._pool.problem if self._pool else None
        status, notes = self.search.status, list(self.search.notes)
        best = None if status is Status.UNBOUNDED else self.best and self._polished.get(self.best, self.best)
        if self._pool and self._pool.status is Status.OPTIMAL and status is not Status.UNBOUNDED:
            status = Status.OPTIMAL
        if self._pool and self._pool.best is not self.best:
            status = Status.UNKNOWN
        if self.output:
            notes += self.output.close(best)
        elif self.options.output is not None and Path(self.options.output).is_file():
            notes.append(f"{self.options.output} is left as it was, and is no answer from this run")
        status = Status.FEASIBLE if best and status is Status.UNKNOWN else status
        by_gap = (
            status is Status.OPTIMAL and self._pool and self._pool.within_gap and not self._pool.is_closed
        )
        bound = self.bound if by_gap or status in (Status.FEASIBLE, Status.UNKNOWN) else None
        if best and problem and status is Status.OPTIMAL and not by_gap:
            bound = best.objective
        elif best and problem and bound is not None:
            bound = min(bound, best.objective, key=lambda each: problem.sense.sign * each)
        return Result(
            status=status,
            objective=best.objective if best else None,
            values=_by_name(problem, best) if best and problem else {},
            trace=self._trace_to(best) if best else [],
            sense=problem.sense if problem else None,
            seconds=self.seconds,
            method=self.search.method_name,
            notes=notes + self._why_it_ended(status),
            bound=bound,
            gap=_finite_gap(best, bound),
        )

    def _trace_to(self, best: Solution) -> list[tuple[float, float]]:
        """Polishing moves the last objective by a hair."""
        assert self._pool
        improves = self._pool.problem.improves
        earlier = [entry for entry in self._trace[:-1] if improves(best.objective, entry[1])]
        return [*earlier, (self._trace[len(earlier)][0], best.objective)]

    def _why_it_ended(self, status: Status) -> list[str]:
        if self._stopped_by:
            return [f"stopped by {self._stopped_by}"]
        if self.reached_gap and status is Status.FEASIBLE:
            return [f"stopped within the gap of {self.options.gap:g} that was asked for"]
        if self.clock is None:
            return ["the time limit ran out while the model was being read"]
        late = self.seconds >= self.options.seconds
        if self.options.work_limit and late and status is Status.FEASIBLE:
            return ["the time limit came before the work limit, so another run may differ"]
        if status is Status.UNKNOWN and (late or self.clock.elapsed >= self.clock.limit):
            limit = "time" if late else "work"
            return [f"no feasible solution was found in time; raise the {limit} limit, or give a start"]
        if status is Status.UNKNOWN:
            return ["the solvers gave up without a solution that passes the check"]
        return []


def _by_name(problem: Problem, solution: Solution) -> dict[str, float]:
    return dict(zip(problem.names, solution.values.tolist(), strict=True))


def _finite_gap(best: Solution | None, bound: float | None) -> float | None:
    gap = math.inf if best is None or bound is None else relative_gap(best.objective, bound)
    return gap if math.isfinite(gap) else None
