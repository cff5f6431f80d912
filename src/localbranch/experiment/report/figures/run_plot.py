"""The plot of a single run, for `solve --plot`."""

from pathlib import Path

from localbranch.experiment.report.figures.style import panels
from localbranch.experiment.report.metrics import Trace
from localbranch.storage import atomic


def plot_run(path: Path, trace: Trace, seconds: float, title: str) -> None:
    figure, (axes,) = panels(1, size=(6.5, 3.6))
    if trace:
        times, objectives = zip(*trace, strict=True)
        axes.step([*times, seconds], [*objectives, objectives[-1]], where="post")
        axes.plot(times, objectives, ".", color="C0")
    axes.set(title=title if trace else f"{title} (no solution)", xlabel="seconds", ylabel="best objective")
    axes.set_xlim(left=0)
    with atomic(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=120)
