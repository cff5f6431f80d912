"""An experiment's gathered results, as the report reads them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from localbranch.milp.problem import Vector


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
