"""The figure of the findings: each ratio and its interval, beside the paper's, on a logarithmic axis."""

import math
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from localbranch.experiment.report.figures.style import Chart
from localbranch.experiment.report.verdicts.findings import Finding, Panel
from localbranch.experiment.report.verdicts.ratios import Verdict

COLOURS = dict.fromkeys(Verdict, "#667085") | {Verdict.HOLDS: "#0b7268", Verdict.FAILS: "#c2410c"}
_TICKS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
_MARGIN = 1.2


@dataclass(frozen=True)
class Axis:
    """One for all findings, so that they can be compared by eye. What lies beyond it is drawn at its end."""

    low: float
    high: float

    @classmethod
    def of(cls, panels: list[Panel]) -> "Axis":
        values = [0.5, 2.0]
        for finding in (finding for panel in panels for row in panel.rows for finding in row.findings):
            values += [finding.paper or 1, *(finding.ratio.record().values() if finding.ratio else ())]
        values = [min(max(value, _TICKS[0]), _TICKS[-1]) for value in values if not math.isnan(value)]
        return cls(min(values) / _MARGIN, max(values) * _MARGIN)

    @property
    def ticks(self) -> list[float]:
        return [tick for tick in _TICKS if self.low < tick < self.high]

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def per_cent(self, value: float) -> float:
        return round(100 * math.log(self.clip(value) / self.low) / math.log(self.high / self.low), 2)


def findings_chart(panels: list[Panel]) -> Chart:
    axis, columns = Axis.of(panels), max(len(panel.starts) for panel in panels)
    heights = [len(panel.rows) + 0.2 for panel in panels]
    size = (2.4 + 4.2 * columns, 0.3 * sum(heights) + 0.6 * len(panels) + 0.6)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(panels), columns, height_ratios=heights)
    for index, panel in enumerate(panels):
        for column, start in enumerate(panel.starts):
            axes = figure.add_subplot(grid[index, column])
            axes.set(xscale="log", xlim=(axis.low, axis.high), ylim=(len(panel.rows) - 0.4, -0.6))
            axes.set_title(panel.title + f", from {start}" * (start != "none"), loc="left")
            axes.set_xticks(axis.ticks, [f"{tick:g}" for tick in axis.ticks])
            axes.xaxis.set_minor_locator(NullLocator())
            names = [
                row.claim.name + " (no start)" * (row.findings[0].start not in panel.starts)
                for row in panel.rows
            ]
            axes.set_yticks(range(len(names)), [""] * len(names) if column else names)
            axes.tick_params(axis="y", length=0)
            axes.spines.left.set_visible(False)
            axes.axvline(1, color="black", lw=0.8)
            if index == len(panels) - 1:
                axes.set_xlabel("ratio of primal integrals; left of 1 is better")
            for place, row in enumerate(panel.rows):
                if column < len(row.findings):
                    _draw(axes, axis, place, row.findings[column], panel)
    keys = [Line2D([], [], color=COLOURS[Verdict.UNDECIDED], marker="o", label="here, with its interval")]
    if has_paper(panels):
        keys.append(Line2D([], [], ls="", marker="D", mfc="none", color="black", label="the paper"))
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return Chart(
        "verdicts", "The verdicts", "The table of the same name has the numbers and the rule.", figure
    )


def has_paper(panels: list[Panel]) -> bool:
    return any(finding.paper for panel in panels for row in panel.rows for finding in row.findings)


def _draw(axes: Any, axis: Axis, place: int, finding: Finding, panel: Panel) -> None:
    colour = COLOURS[finding.verdict]
    if ratio := finding.ratio:
        axes.plot(
            [axis.clip(ratio.low), axis.clip(ratio.high)],
            [place, place],
            color=colour,
            lw=2,
            solid_capstyle="butt",
        )
        axes.plot(axis.clip(ratio.value), place, "o", color=colour, ms=5.5, clip_on=False)
    if finding.paper:
        axes.plot(axis.clip(finding.paper), place + 0.27, "D", mfc="none", color="black", ms=4.5)
    word = panel.word(finding.verdict)
    axes.text(1.02, place, word, color=colour, va="center", transform=axes.get_yaxis_transform())
