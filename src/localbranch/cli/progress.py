"""Progress of `solve` on standard error: one live line on a terminal, and plain lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from localbranch.api.solver import Solver
from localbranch.cli.summary import per_cent

_PLAIN_EVERY = 1.0  # seconds, at least, between plain lines
_HEARTBEAT = 30.0  # and at most


def _line(solver: Solver) -> str:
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


@contextmanager
def progress_display(solver: Solver) -> Iterator[Callable[[], None]]:
    """Yields the function to call at each tick."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(file=sys.stderr)
        with Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        ) as live:
            yield lambda: live.update(Text(_line(solver), no_wrap=True), refresh=True)
        return

    shown, shown_at = None, -_PLAIN_EVERY

    def tick() -> None:
        nonlocal shown, shown_at
        if solver.seconds - shown_at >= (_HEARTBEAT if solver.best is shown else _PLAIN_EVERY):
            shown, shown_at = solver.best, solver.seconds
            print(_line(solver), file=sys.stderr, flush=True)

    yield tick
