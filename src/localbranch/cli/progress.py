"""Progress of `solve` on standard error: one live line on a terminal, and plain lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from localbranch.api.display import plain_progress, progress_line
from localbranch.api.solver import Solver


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
            yield lambda: live.update(Text(progress_line(solver), no_wrap=True), refresh=True)
    else:
        yield plain_progress(solver, sys.stderr)
