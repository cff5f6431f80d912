"""The forecast on standard error: a bar for each stage on a terminal, and a line now and then elsewhere."""

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from localbranch.cli.watch.forecast import Forecast

_QUIET_SECONDS = (30, 1800)  # between plain lines: a fifth of the time so far, within these bounds


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 595:
        return "{} min {:02} s".format(*divmod(round(seconds), 60))
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


class Display:
    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._live = Live(
            console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        )
        self._finished: set[str] = set()
        self._said_at = 0.0

    def update(self, forecast: Forecast) -> None:
        if self._console.is_interactive:
            self._live.start()
            self._live.update(self._bars(forecast), refresh=True)
        else:
            self._say_a_line(forecast)

    def say(self, text: str, style: str = "") -> None:
        self._console.print(Text(text, style), soft_wrap=True)

    def close(self) -> None:
        self._live.stop()

    def _bars(self, forecast: Forecast) -> Table:
        table, width = Table.grid(padding=(0, 2)), min(40, max(5, self._console.width - 45))
        for justify in ("left", "left", "right", "left"):
            table.add_column(justify=justify, no_wrap=True)
        for each in (*forecast.stages(), total := forecast.total()):
            done = each.done == each.jobs
            bar = ProgressBar(1, done or each.share, width, complete_style="cyan", finished_style="green")
            left = Text(f"{duration(each.seconds_left)} left", "" if each.running else "dim")
            cells = each.name, bar, f"{each.done}/{each.jobs}", Text("done", "green") if done else left
            table.add_row(*cells, style="bold" if each is total else "")
        return table

    def _say_a_line(self, forecast: Forecast) -> None:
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
