"""A run as text: its progress, and the summary when it has ended."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TextIO

from localbranch.api.result import Result
from localbranch.api.solver import Solver
from localbranch.auto.pool import Tally

_PLAIN_EVERY = 1.0  # seconds, at least, between plain lines
_HEARTBEAT = 30.0  # and at most


def progress_line(solver: Solver) -> str:
    if solver.best is None:
        doing = "looking for a start" if solver.clock else "reading the model"
    else:
        doing = f"best {solver.best.objective:.10g}"
    if (bound := solver.bound) is not None:
        doing += f"   bound {bound:.8g}"
    if (gap := solver.gap) is not None:
        doing += f"   gap {per_cent(gap)}"
    if step := solver.search.last_step:
        where = f"k = {step.k}" if step.neighbourhood == "ball" else step.neighbourhood
        doing += f"   iteration {step.iteration + 1}: {where}, {step.outcome.replace('_', ' ')}"
    return f"{solver.seconds:7.1f} s   {doing}"


def plain_progress(solver: Solver, file: TextIO) -> Callable[[], None]:
    """The function to call at each tick."""
    shown, shown_at = None, -_PLAIN_EVERY

    def tick() -> None:
        nonlocal shown, shown_at
        if solver.seconds - shown_at >= (_HEARTBEAT if solver.best is shown else _PLAIN_EVERY):
            shown, shown_at = solver.best, solver.seconds
            print(progress_line(solver), file=file, flush=True)

    return tick


def summary(result: Result, output: Path | None) -> list[str]:
    lines = {"status": str(result.status)}
    if result.objective is not None:
        lines["objective"] = f"{result.objective:.12g} ({result.sense})"
    if result.bound is not None:
        lines["bound"] = f"{result.bound:.12g}"
    if result.gap is not None:
        lines["gap"] = per_cent(result.gap)
    if result.objective is not None:
        lines["progress"] = (
            f"from {result.trace[0][1]:.12g}, in {len(result.trace) - 1} improvements;"
            f" best found at {result.trace[-1][0]:.1f} s"
        )
    lines["method"] = f"{result.method}, {result.seconds:.1f} s"
    if output and result.objective is not None:
        lines["solution"] = str(output)
    return [f"{key:<10} {text}" for key, text in [*lines.items(), *(("note", note) for note in result.notes)]]


def worker_table(tallies: Sequence[Tally]) -> list[str]:
    width = max([len("worker"), *(len(tally.name) for tally in tallies)])
    return [
        "",
        f"{'worker':<{width}}  seconds   calls  new bests          gain",
        *(f"{t.name:<{width}} {t.seconds:8.2f} {t.calls:7} {t.solutions:10} {t.gain:13.6g}" for t in tallies),
    ]


def per_cent(share: float) -> str:
    return f"{100 * share:.3g} %" if share < 1 else f"{100 * share:.0f} %"
