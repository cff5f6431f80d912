"""What training gained on the validation models, against `auto` alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.experiment.report.figures.style import Chart, panels, plain_ticks, shared_legend
from localbranch.experiment.report.metrics import (
    MIPFEAS_SHIFT,
    Trace,
    mipfeas_gap,
    mipfeas_score,
    shifted_geometric_mean,
)

_CLEAR_GAIN = 0.9  # two runs of the same search can differ by as much
_PANELS = 9
_FLOOR = 1e-3  # per cent; a smaller gap is drawn as this


@dataclass(frozen=True)
class Trial:
    instance: str
    best_known: float
    alone: Trace
    trained: Trace


@dataclass(frozen=True)
class Gain:
    trials: Sequence[Trial]
    seconds: float

    @property
    def scores(self) -> np.ndarray:
        """For each trial, the MIPFEAS score alone and trained."""
        return np.array(
            [
                [mipfeas_score(trace, each.best_known, self.seconds) for trace in (each.alone, each.trained)]
                for each in self.trials
            ]
        )

    @property
    def means(self) -> list[float]:
        return [shifted_geometric_mean(scores, MIPFEAS_SHIFT) for scores in self.scores.T]

    @property
    def ratio(self) -> float:
        return self.means[1] / self.means[0]

    @property
    def is_clear(self) -> bool:
        return self.ratio < _CLEAR_GAIN

    def lines(self) -> list[str]:
        (alone, trained), count = self.means, len(self.trials)
        better = int((self.scores[:, 1] < self.scores[:, 0]).sum())
        verdict = (
            f"Training gained: its score is {self.ratio:.2g} of that of auto alone."
            if self.is_clear
            else f"Training gained nothing clear: its score is {self.ratio:.2g} of that of auto alone. "
            "So the stored model changes nothing."
        )
        return [
            verdict,
            f"The score is the mean gap over {self.seconds:g} s: {trained:.2%} trained and {alone:.2%} "
            f"alone, on {count} validation model{'s' * (count > 1)}. Trained was better on {better}.",
        ]

    def chart(self) -> Chart:
        figure, all_axes = panels(min(len(self.trials), _PANELS), columns=2 if len(self.trials) == 4 else 3)
        for axes, trial in zip(all_axes, self.trials, strict=False):
            for label, trace, colour in (
                ("auto alone", trial.alone, "0.55"),
                ("trained", trial.trained, "C0"),
            ):
                gaps = [max(100 * mipfeas_gap(objective, trial.best_known), _FLOOR) for _, objective in trace]
                times = [seconds for seconds, _ in trace] + [self.seconds] * bool(trace)
                axes.step(times, gaps + gaps[-1:], where="post", color=colour, label=label)
            axes.set(title=_printable(trial.instance), xlabel="seconds", ylabel="gap to the best known, %")
            axes.set(yscale="log", xlim=(0, self.seconds), ylim=(_FLOOR / 1.5, 150))
            plain_ticks(axes.yaxis)
        shared_legend(figure)
        return Chart("gain", "The validation models", "", figure)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text[-40:])
