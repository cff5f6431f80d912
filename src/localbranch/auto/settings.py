"""The choices in `auto`. config.yaml explains each, and has the same defaults."""

from collections.abc import Sequence
from dataclasses import dataclass

from localbranch.search.settings import Settings


@dataclass(frozen=True)
class AutoSettings:
    neighbourhoods: Sequence[str] = (
        "lp",
        "lp-graph",
        "lb-relax",
        "graph",
        "patch",
        "random",
        "crossover",
    )
    helpers: Sequence[str] = (
        "walk",
        "tree",
        "presolved",
        "gradient",
        "simplex",
        "slopes",
        "highs",
        "scip",
    )
    sub_solvers: Sequence[str] = ("highs", "scip")
    by_gain: bool = True
    shift: bool = True
    sideways: float = 0.3
    first_k: int = 100
    min_t: float = 0.15
    t_share: float = 0.05

    @property
    def search(self) -> Settings:
        """For the loop, and for any of the paper's rules that stands in for one of its own."""
        t = self.min_t
        return Settings(k_symmetric=self.first_k, node_time_limit=t, min_k=5, min_t=t, max_t=20 * t)
