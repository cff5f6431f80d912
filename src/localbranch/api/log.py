"""The log of a run: the model's size, each new best or bound with who found it, and the summary."""

import logging
import math
from collections.abc import Callable
from pathlib import Path

from localbranch.api.display import per_cent, summary
from localbranch.api.result import Result
from localbranch.api.solver import Solver
from localbranch.auto.pool import relative_gap
from localbranch.milp.problem import Problem

Show = Callable[[str], object]

_LINE = "{:>8} {:>17} {:>17} {:>10}  {}"
_BOUND_EVERY = 1.0  # seconds, at least, between lines that have only a new bound
_HEARTBEAT = 30.0  # and at most between any two


def run_solver(solver: Solver) -> Result:
    """With the log that its options ask for."""
    options = solver.options
    if not options.log and options.log_file is None:
        return solver.run()
    return Log(solver, (lambda line: print(line, flush=True)) if options.log else None).run()


class Log:
    """Nothing is written until the input has been accepted."""

    def __init__(self, solver: Solver, show: Show | None, shows_summary: bool = True) -> None:
        self._solver, self._show, self._shows_summary = solver, show, shows_summary
        self._file = None if solver.options.log_file is None else Path(solver.options.log_file)
        self._is_open = self._has_heading = False
        self._count, self._shown_at = 0, 0.0
        self._best: float | None = None
        self._bound: float | None = None

    def run(self, on_tick: Callable[[], object] = lambda: None) -> Result:
        def tick() -> None:
            self._catch_up()
            on_tick()

        try:
            result = self._solver.run(tick)
        except KeyboardInterrupt as interrupt:
            if "result" in vars(interrupt):
                self._close(vars(interrupt)["result"])
            raise
        self._close(result)
        return result

    def _catch_up(self, at_end: bool = False) -> None:
        solver = self._solver
        if not (pool := solver.pool) or not (solver.search.has_begun or solver.bests or at_end):
            return
        if not self._has_heading:
            self._has_heading = True
            self._write(_size(pool.problem), "", _LINE.format("seconds", "best", "bound", "gap", "by"))
        for seconds, best, bound, finder in solver.bests[self._count :]:
            self._count, self._best = self._count + 1, best
            self._line(seconds, bound, finder)
        seconds, bound = solver.seconds, pool.bound
        is_due = at_end or self._bound is None or seconds - self._shown_at >= _BOUND_EVERY
        if bound != self._bound and is_due and pool.bounder:
            self._line(seconds, bound, f"{pool.bounder} (bound)")
            self._bound = bound
        elif seconds - self._shown_at >= _HEARTBEAT:
            self._line(seconds, bound, "")

    def _line(self, seconds: float, bound: float | None, finder: str) -> None:
        best, self._shown_at = self._best, seconds
        gap = math.inf if best is None or bound is None else relative_gap(best, bound)
        cells = ["-" if each is None else f"{each:.10g}" for each in (best, bound)]
        self._write(_LINE.format(f"{seconds:.2f}", *cells, per_cent(gap) if gap < math.inf else "-", finder))

    def _close(self, result: Result) -> None:
        self._catch_up(at_end=True)
        self._write("")
        self._show = self._show if self._shows_summary else None
        self._write(*summary(result))

    def _write(self, *lines: str) -> None:
        if self._show:
            self._show("\n".join(lines))
        if self._file:
            try:
                with self._file.open("a" if self._is_open else "w", encoding="utf-8") as file:
                    print(*lines, sep="\n", file=file)
            except OSError as error:
                message = "warning: %s cannot be written: %s; the search goes on"
                logging.getLogger("localbranch").warning(message, self._file, error.strerror)
                self._file = None
            self._is_open = True


def _size(problem: Problem) -> str:
    (m, n), binary, whole = problem.matrix.shape, len(problem.binaries), len(problem.integers)
    kinds = f"{binary} binary, {whole - binary} integer, {n - whole} continuous"
    return f"{'model':<10} {problem.sense}, {m} rows, {n} columns ({kinds}), {problem.matrix.nnz} nonzeros"
