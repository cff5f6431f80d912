"""What training gained on models that had no part in what guided them, against `auto` alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import t as student

from localbranch.experiment.report.figures.style import Chart, panels, plain_ticks, shared_legend
from localbranch.experiment.report.metrics import (
    MIPFEAS_SHIFT,
    Trace,
    mipfeas_gap,
    mipfeas_score,
    shifted_geometric_mean,
)

_PANELS = 9
_PROOF_SHIFT = 0.1  # seconds
_FLOOR = 1e-3  # per cent; a smaller gap is drawn as this


@dataclass(frozen=True)
class Trial:
    instance: str
    best_known: float
    alone: Trace
    trained: Trace
    proof_alone: float | None = None  # seconds
    proof_trained: float | None = None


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
        return float(np.exp(self._logs.mean()))

    @property
    def interval(self) -> tuple[float, float] | None:
        """By Student's t, at 95 %. A bootstrap would be too narrow on so few."""
        if (count := len(self.trials)) < 2:
            return None
        spread = student.ppf(0.975, count - 1) * self._logs.std(ddof=1) / np.sqrt(count)
        return self.ratio * float(np.exp(-spread)), self.ratio * float(np.exp(spread))

    @property
    def proof_ratio(self) -> float | None:
        """Of the times to a proof, if most runs end in one. A run without one counts as twice its limit."""
        proofs = np.array([[each.proof_alone, each.proof_trained] for each in self.trials], dtype=float)
        if np.isnan(proofs).mean() >= 0.5:
            return None
        alone, trained = np.nan_to_num(proofs, nan=2 * self.seconds).T
        return shifted_geometric_mean(trained, _PROOF_SHIFT) / shifted_geometric_mean(alone, _PROOF_SHIFT)

    @property
    def is_worth_keeping(self) -> bool:
        """On easy models both scores are near 0 and their ratio is chance, so quicker proofs count too."""
        is_shown_to_lose = self.interval is not None and self.interval[0] > 1
        return self.ratio < 1 or ((self.proof_ratio or 1) < 1 and not is_shown_to_lose)

    @property
    def _logs(self) -> np.ndarray:
        alone, trained = self.scores.T + MIPFEAS_SHIFT
        return np.log(trained / alone)

    def lines(self) -> list[str]:
        (alone, trained), count, interval = self.means, len(self.trials), self.interval
        better = int((self.scores[:, 1] < self.scores[:, 0]).sum())
        verdict = "Training gained" if interval and interval[1] < 1 else "A gain is not shown"
        spread = (
            "95 % interval {:.2f} to {:.2f}".format(*interval) if interval else "one model gives no interval"
        )
        stored = " So the stored model changes nothing." * (not self.is_worth_keeping)
        proofs = f" Proofs took {self.proof_ratio:.2f} of the time." if self.proof_ratio else ""
        return [
            f"{verdict}: the trained score is {self.ratio:.2f} of that of auto alone ({spread}).{stored}",
            f"The score is the mean gap over {self.seconds:g} s: {trained:.2%} trained and {alone:.2%} "
            f"alone, on the last {count} model{'s' * (count > 1)}, each guided only by earlier ones. "
            f"Trained was better on {better}.{proofs}",
        ]

    def chart(self) -> Chart:
        figure, all_axes = panels(min(len(self.trials), _PANELS), columns=2 if len(self.trials) == 4 else 3)
        for axes, trial in zip(all_axes, self.trials[-_PANELS:], strict=False):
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
        return Chart("gain", "The models that were judged", "", figure)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text[-40:])
