"""An experiment's gathered results, as the report reads them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from localbranch.experiment.report.verdicts.ratios import Ratio
from localbranch.milp.problem import Vector

RACE_SHIFT = 1  # runs from no start have no figure in the paper, and so no need of its shift


def is_inside_scip(experiment: str) -> bool:
    """`compare` may have added a folder's label to the name."""
    return experiment.partition("@")[0] == "heuristic"


def is_race(runs: pd.DataFrame) -> bool:
    return bool(runs.start.iloc[0] == "none" and not is_inside_scip(runs.experiment.iloc[0]))


def baseline_of(runs: pd.DataFrame) -> str:
    return str(
        next((name for name in ("lb-base", "scip") if (runs.method == name).any()), runs.method.iloc[0])
    )


def training_seeds(runs: pd.DataFrame) -> pd.Series:
    """Null for a method that uses no variant. Files from before there were any have no such column."""
    return runs.training_seed.astype(float) if "training_seed" in runs else pd.Series(math.nan, runs.index)


def by_method(runs: pd.DataFrame, column: str) -> dict[str, Vector]:
    """Each method's values, by instance, training seed and seed."""
    runs = runs.assign(training_seed=training_seeds(runs).fillna(-1))
    wide = runs.pivot(
        index=["dataset", "instance"], columns=["method", "training_seed", "seed"], values=column
    )
    own = {method: wide[method].sort_index(axis=1) for method in runs.method.unique()}
    return {
        m: each.to_numpy(float).reshape(len(wide), len(each.columns.unique(0)), -1) for m, each in own.items()
    }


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

    @property
    def sampled(self) -> str:
        """What the intervals are over."""
        return "instances and training seeds" if training_seeds(self.runs).nunique() > 1 else "instances"

    def split(self, experiment: str) -> str:
        entries = {"heuristic": self.config["heuristic"]} | self.config["experiments"]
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
        """Each method's primal integrals, as `by_method` gives them.

        They are keyed by dataset and start, and given only where all of the methods ran.
        """
        pairs = {}
        for place, block in runs.groupby(["dataset", "start"], sort=False):
            if set(block.method) >= set(methods):
                wide = by_method(block[block.method.isin(methods)], self.integral_column)
                pairs[place] = tuple(wide[method] for method in methods)
        return pairs
