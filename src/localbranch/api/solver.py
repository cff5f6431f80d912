"""One call of `solve`, as the caller's thread sees it: the time limit, signals, new solutions, the result."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from os import PathLike
from pathlib import Path
from queue import Empty, Queue

import numpy as np
from pyscipopt import Model

from localbranch.api.extras import Extras
from localbranch.api.options import Options, as_path
from localbranch.api.output import Output
from localbranch.api.result import End, NamedSolution, NewSolution, Result
from localbranch.api.search import Search
from localbranch.auto.pool import OPTIMAL_GAP, SIZE, Pool, relative_gap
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
        self.options, self.search, self.extras = options, Search(model, options), Extras(options)
        keep = [model] if isinstance(model, Path) else []
        if options.output is not None:
            require_writable(Path(options.output), keep)
        if options.log_file is not None:
            keep += [
                Path(each) for each in (options.output, options.start) if isinstance(each, str | PathLike)
            ]
            require_writable(Path(options.log_file), keep)

        self.clock: Clock | None = None  # starts when the model has been read
        self.best: Solution | None = None  # the last that the caller was told of
        self.output: Output | None = None
        self.exits_next = False  # so a solver that is slow to stop can be left behind
        self.pool: Pool | None = None
        self._polished: dict[Solution, Solution] = {}
        self.bests: list[tuple[float, float, float | None, str]] = []  # seconds, objective, bound and finder
        self._later: Clock | None = None  # of the work on an extra
        self._out_of: End | None = None  # the limit that the search has used up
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
        return self.pool.bound if self.pool else None

    @property
    def gap(self) -> float | None:
        return _finite_gap(self.best, self.bound)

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
        try:
            self.search.conclude(self.pool, self.best and self._polished.get(self.best, self.best))
        except KeyboardInterrupt as interrupt:
            ctrl_c = interrupt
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
            answered = (
                self.pool and (self.pool.within_gap or self.pool.at_target) and not self.extras.are_wanted
            )
            if self._stopped_by or answered or self.seconds >= self.options.seconds:
                if not self._waits:
                    give_up = min(give_up, self.seconds + _GRACE_SECONDS)
                if self.clock:
                    self.clock.stop()
            if self._stopped_by and self._later:
                self._later.stop()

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
            for clock in filter(None, (self.clock, self._later)):
                clock.stop()

    def _work(self) -> None:
        problem = self.search.read(self._checkpoint)
        if self.options.output is not None:
            self.output = Output(Path(self.options.output), problem, self._checkpoint)
        if number := out_of_reach(problem):
            self.search.notes.append(
                f"{number} is too small beside the model's other numbers, so nothing is proved"
            )
        options, share = self.options, self.extras.share_of_the_search(problem)
        clock = self._clock(options.work_limit or math.inf, share * (options.seconds - self.seconds))
        pool = self.pool = Pool(
            problem,
            clock,
            lambda solution: self._record(problem, solution),
            OPTIMAL_GAP if options.gap is None else options.gap,
            max(SIZE, options.solutions),
            options.absolute_gap,
            options.target,
        )
        self.clock, self._read_at = clock, self.seconds
        if self._deaf or self._stopped_by:
            return
        search_in_thread(problem, lambda: self._search(pool, clock))

    def _search(self, pool: Pool, clock: Clock) -> None:
        self.search.run(pool, clock)
        options, extras, status = self.options, self.extras, self.search.status
        self._out_of, work = self._limit_reached(), clock.limit - clock.elapsed
        if self._deaf or status is Status.UNBOUNDED:
            return
        if status is Status.INFEASIBLE:
            return extras.explain(pool, self._go_on(work))
        if options.solutions > 1 and not self._out_of and not pool.at_target:
            extras.find_solutions(pool, self._go_on(work, extras.share_of_the_search(pool.problem)))
        if best := self.best:
            seconds = max(_POLISH_SECONDS, min(clock.limit - clock.elapsed, _POLISH_SHARE * clock.elapsed))
            last = self._clock(
                seconds,
                max(options.seconds - self.seconds, _POLISH_SECONDS) if options.work_limit else seconds,
            )
            for each in (best, *pool.solutions[1 : options.solutions]):
                self._polished[each] = polished(pool.problem, each, last)
            if options.duals:
                last = self._go_on(math.inf, least=_POLISH_SECONDS)
                self._polished[best] = extras.find_duals(pool, self._polished[best], last)

    def _go_on(self, work: float, share: float = 1.0, least: float = 0.0) -> Clock:
        """A clock for a share of the time that is left."""
        clock = self._later = self._clock(work, max(share * (self.options.seconds - self.seconds), least))
        if self._stopped_by:
            clock.stop()
        return clock

    def _clock(self, work: float, seconds: float) -> Clock:
        return Clock(work, meter=Meter(seconds)) if self.options.work_limit else Clock(seconds)

    def _limit_reached(self) -> End | None:
        clock, meter = self.clock, self.clock.meter if self.clock else None
        if clock and clock.elapsed >= clock.limit:
            return End.WORK_LIMIT if meter else End.TIME_LIMIT
        is_late = self.seconds >= self.options.seconds or (meter and not meter.wall_seconds)
        return End.TIME_LIMIT if is_late else None

    def _checkpoint(self) -> None:
        if self._stopped_by or self.seconds > self.options.seconds + _READING_GRACE:
            raise _StopReading

    def _record(self, problem: Problem, solution: Solution) -> None:
        """The search waits here until the caller has heard of the solution, in the caller's own thread."""
        assert self.pool
        heard = threading.Event()
        with self._lock:
            if self._deaf:
                return
            self.best, seconds = solution, self.seconds - self._read_at
            self.bests.append(
                (self._read_at + seconds, solution.objective, self.pool.bound, self.pool.finder)
            )
            if self.output:
                self.output.offer(solution)
            if self.options.on_solution:
                self._news.put((NewSolution(solution.objective, _by_name(problem, solution), seconds), heard))
        while self.options.on_solution and not self._deaf and not heard.wait(_POLL_SECONDS):
            pass

    def _result(self) -> Result:
        problem = self.pool.problem if self.pool else None
        status, notes = self.search.status, list(self.search.notes)
        best = None if status is Status.UNBOUNDED else self.best and self._polished.get(self.best, self.best)
        if self.pool and self.pool.status is Status.OPTIMAL and status is not Status.UNBOUNDED:
            status = Status.OPTIMAL
        if self.pool and self.pool.best is not self.best:
            status = Status.UNKNOWN
        if self.output:
            notes += self.output.close(best)
        elif self.options.output is not None and Path(self.options.output).is_file():
            notes.append(f"{self.options.output} is left as it was, and is no answer from this run")
        status = Status.FEASIBLE if best and status is Status.UNKNOWN else status
        by_gap = status is Status.OPTIMAL and self.pool and self.pool.within_gap and not self.pool.is_closed
        bound = self.bound if by_gap or status in (Status.FEASIBLE, Status.UNKNOWN) else None
        if best and problem and status is Status.OPTIMAL and not by_gap:
            bound = best.objective
        elif best and problem and bound is not None:
            bound = min(bound, best.objective, key=lambda each: problem.sense.sign * each)
        solutions, ended = self._solutions(best) if best else [], self._ended(status)
        notes += self.extras.notes(problem, status, len(solutions)) if problem else []
        return Result(
            status=status,
            objective=best.objective if best else None,
            values=solutions[0].values if best else {},
            trace=self._trace_to(best) if best else [],
            sense=problem.sense if problem else None,
            seconds=self.seconds,
            method=self.search.method_name,
            notes=notes + self._notes_on_the_end(status, ended),
            bound=bound,
            gap=_finite_gap(best, bound),
            ended=ended,
            solutions=solutions,
            **(self.extras.by_name(problem, status, best) if problem else {}),
        )

    def _solutions(self, best: Solution) -> list[NamedSolution]:
        """The pool may have better ones, which came after the caller had stopped the run."""
        assert self.pool
        problem, found = self.pool.problem, [best]
        for each in self.pool.solutions if self.options.solutions > 1 else ():
            is_twin = np.array_equal(each.values[problem.integers], best.values[problem.integers])
            if not is_twin and not problem.improves(each.objective, best.objective):
                found.append(self._polished.get(each, each))
        return [
            NamedSolution(each.objective, _by_name(problem, each)) for each in found[: self.options.solutions]
        ]

    def _trace_to(self, best: Solution) -> list[tuple[float, float]]:
        """Polishing moves the last objective by a hair."""
        assert self.pool
        improves = self.pool.problem.improves
        trace = [(seconds - self._read_at, objective) for seconds, objective, *_ in self.bests]
        earlier = [entry for entry in trace[:-1] if improves(best.objective, entry[1])]
        return [*earlier, (trace[len(earlier)][0], best.objective)]

    def _ended(self, status: Status) -> End:
        if status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
            return End[status.name]
        if (
            (pool := self.pool)
            and self.best
            and pool.best is self.best
            and (pool.within_gap or pool.at_target)
        ):
            return End.GAP if pool.within_gap else End.TARGET
        return End.INTERRUPTED if self._stopped_by else self._out_of or self._limit_reached() or End.GAVE_UP

    def _notes_on_the_end(self, status: Status, ended: End) -> list[str]:
        options = self.options
        if self._stopped_by:
            return [f"stopped by {self._stopped_by}"]
        if ended is End.GAP and self.pool:
            is_relative = self.pool.gap <= self.pool.wanted_gap
            gap = (
                f"gap of {self.pool.wanted_gap:g}"
                if is_relative
                else f"absolute gap of {options.absolute_gap:g}"
            )
            return [f"stopped within the {gap} that was asked for"]
        if ended is End.TARGET:
            return [f"stopped at the target of {options.target:g}"]
        if self.clock is None:
            return ["the time limit ran out while the model was being read"]
        if options.work_limit and ended is End.TIME_LIMIT and status is Status.FEASIBLE:
            return ["the time limit came before the work limit, so another run may differ"]
        if status is Status.UNKNOWN and ended is not End.GAVE_UP:
            limit = ended.replace("_", " ")
            return [f"no feasible solution was found in time; raise the {limit}, or give a start"]
        if status is Status.UNKNOWN:
            return ["the solvers gave up without a solution that passes the check"]
        return []


def _by_name(problem: Problem, solution: Solution) -> dict[str, float]:
    return dict(zip(problem.names, solution.values.tolist(), strict=True))


def _finite_gap(best: Solution | None, bound: float | None) -> float | None:
    gap = math.inf if best is None or bound is None else relative_gap(best.objective, bound)
    return gap if math.isfinite(gap) else None
