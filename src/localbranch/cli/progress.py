"""Progress of `solve` on standard error: the log, and on a terminal one live line below it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from localbranch.api.display import progress_line
from localbranch.api.log import Show
from localbranch.api.solver import Solver


@contextmanager
def progress_display(solver: Solver) -> Iterator[tuple[Show, Callable[[], None]]]:
    """Yields the function that shows the log, and the one to call at each tick."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(file=sys.stderr)
        with Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        ) as live:
            yield (
                lambda lines: console.print(Text(lines), soft_wrap=True),
                lambda: live.update(Text(progress_line(solver), no_wrap=True), refresh=True),
            )
    else:
        yield lambda lines: print(lines, file=sys.stderr, flush=True), lambda: None
