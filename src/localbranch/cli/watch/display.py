"""The forecast on standard error: a bar for each stage on a terminal, and a line now and then elsewhere."""

import os
import sys
import threading
from contextlib import ExitStack
from typing import Protocol

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from localbranch.cli.watch.forecast import Forecast, Standing

_QUIET_SECONDS = (30, 1800)  # between plain lines: a fifth of the time so far, within these bounds


class Display(Protocol):
    def update(self, forecast: Forecast) -> None: ...

    def say(self, text: str, style: str = "") -> None: ...

    def close(self) -> None: ...


def open_display() -> Display:
    return Bars() if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else Lines()


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 595:
        return "{} min {:02} s".format(*divmod(round(seconds), 60))
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


class Lines:
    def __init__(self) -> None:
        self._finished: set[str] = set()
        self._said_at = 0.0

    def update(self, forecast: Forecast) -> None:
        stages, total, elapsed = forecast.stages(), forecast.total(), forecast.elapsed
        finished = [s.name for s in stages if s.done == s.jobs and s.name not in self._finished]
        quiet = min(max(_QUIET_SECONDS[0], elapsed / 5), _QUIET_SECONDS[1])
        if total.done == total.jobs or not (finished or elapsed - self._said_at >= quiet):
            return
        self._finished.update(finished)
        self._said_at = elapsed
        parts = [f"{name} done" for name in finished]
        parts += [f"{s.name} {s.done}/{s.jobs}" for s in stages if s.done < s.jobs and (s.done or s.running)]
        left = f"about {duration(total.seconds_left)} left"
        self.say(f"{duration(elapsed):>11} {total.share:>4.0%}  {', '.join([*parts, left])}")

    def say(self, text: str, style: str = "") -> None:
        print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class Bars:
    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._live: Live | None = None
        self._console = Console(stderr=True)

    def update(self, forecast: Forecast) -> None:
        if self._live is None:
            self._live = self._begin()
        table = Table.grid(padding=(0, 2))
        for justify in ("left", "left", "right", "left"):
            table.add_column(justify=justify, no_wrap=True)
        for standing in forecast.stages():
            table.add_row(*self._row(standing))
        table.add_row(*self._row(forecast.total()), style="bold")
        self._live.update(table, refresh=True)

    def _row(self, standing: Standing) -> tuple[Text, ProgressBar, Text, Text]:
        done = standing.done == standing.jobs
        width = min(40, max(5, self._console.width - 45))
        bar = ProgressBar(
            1, 1 if done else standing.share, width, complete_style="cyan", finished_style="green"
        )
        state = Text("done", "green") if done else Text(f"{duration(standing.seconds_left)} left")
        if not (done or standing.running):
            state.stylize("dim")
        return Text(standing.name), bar, Text(f"{standing.done}/{standing.jobs}"), state

    def say(self, text: str, style: str = "") -> None:
        self._console.print(Text(text, style), soft_wrap=True)

    def close(self) -> None:
        self._cleanup.close()
        self._console = Console(stderr=True)

    def _begin(self) -> Live:
        terminal = self._cleanup.enter_context(os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding))
        self._console = Console(file=terminal)
        live = Live(console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
        self._cleanup.enter_context(live)
        self._pass_on_other_output()
        return live

    def _pass_on_other_output(self) -> None:
        """Some jobs write to the terminal themselves, which would tear the bars. Print that above them."""
        source, sink = os.pipe()

        def pass_on() -> None:
            with os.fdopen(source, errors="replace") as lines:
                for line in lines:
                    self.say(line.rstrip("\n"))

        reader = threading.Thread(target=pass_on, daemon=True)
        reader.start()
        self._cleanup.callback(reader.join, 1)
        for descriptor in filter(os.isatty, (1, 2)):
            original = os.dup(descriptor)
            self._cleanup.callback(os.close, original)
            self._cleanup.callback(os.dup2, original, descriptor)
            os.dup2(sink, descriptor)
        os.close(sink)
