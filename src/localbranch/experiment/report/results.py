"""An experiment's gathered results, as the report reads them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from localbranch.experiment.report.verdicts.ratios import Ratio
from localbranch.milp.problem import Vector

RACE_SHIFT = 1  # runs from no start have no figure in the paper, and so no need of its shift


def is_race(runs: pd.DataFrame) -> bool:
    return bool(runs.start.iloc[0] == "none" and runs.experiment.iloc[0] != "heuristic")


def baseline_of(runs: pd.DataFrame) -> str:
    return str(
        next((name for name in ("lb-base", "scip") if (runs.method == name).any()), runs.method.iloc[0])
    )


def on_reference_clock(timed: pd.DataFrame) -> pd.Series:
    """For each run or probe. Files from before there was a choice have no such column."""
    return timed.clock.eq("reference") if "clock" in timed else pd.Series(False, timed.index)


@dataclass(frozen=True)
class Results:
    config: dict[str, Any]
    runs: pd.DataFrame
    traces: pd.DataFrame
    dropped: pd.DataFrame
    probes: pd.DataFrame
    labels: pd.DataFrame
    curves: pd.DataFrame
    regression: pd.DataFrame

    @property
    def charged(self) -> bool:
        return bool(self.config["report"]["clock"] == "charged")

    @property
    def integral_column(self) -> str:
        return "primal_integral" if self.charged else "primal_integral_uncharged"

    @property
    def shift(self) -> float:
        """Of every mean, ratio and curve but a race's. Two shifts would give one comparison two figures."""
        return float(self.config["report"]["shift"])

    def ratio(self, groups: Sequence[Sequence[Vector]], shift: float | None = None) -> Ratio:
        report = self.config["report"]
        return Ratio.of(groups, shift or self.shift, report["bootstrap_samples"], report["confidence"])

    def split(self, experiment: str) -> str:
        entries = self.config["experiments"] | {"heuristic": self.config["heuristic"]}
        return str((entries.get(experiment) or {}).get("split", "test"))

    def limit(self, runs: pd.DataFrame) -> str:
        return f"{runs.time_limit.iloc[0]:g} {'reference s' if on_reference_clock(runs).any() else 's'}"

    def subject(self, runs: pd.DataFrame) -> str:
        return (
            f"{runs.experiment.iloc[0]} experiment ({self.limit(runs)}), {', '.join(runs.dataset.unique())}"
        )

    @cached_property
    def traces_by_run(self) -> dict[str, Any]:
        return {run: rows[["seconds", "objective"]].to_numpy() for run, rows in self.traces.groupby("run_id")}

    def groups(self) -> list[tuple[str, str, pd.DataFrame]]:
        """The runs of each table: an experiment on the datasets that share a `table` in the config."""
        group = self.runs.dataset.map(lambda name: self.config["datasets"][name].get("table", "new"))
        return [
            (experiment, name, runs)
            for (experiment, name), runs in self.runs.groupby(["experiment", group], sort=False)
        ]

    def paired(self, runs: pd.DataFrame, *methods: str) -> dict[tuple[str, str], tuple[Vector, ...]]:
        """Each method's primal integrals, with a row per instance and a column per seed.

        They are keyed by dataset and start, and given only where all of the methods ran.
        """
        pairs = {}
        for place, block in runs.groupby(["dataset", "start"], sort=False):
            if set(block.method) >= set(methods):
                wide = block.pivot(index="instance", columns=["method", "seed"], values=self.integral_column)
                pairs[place] = tuple(wide[method].to_numpy() for method in methods)
        return pairs
