"""The choices in `auto`. config.yaml explains each, and has the same defaults."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class AutoSettings:
    neighbourhoods: Sequence[str] = ("lp", "lp-graph", "lb-relax", "graph", "support", "patch", "random")
    helpers: Sequence[str] = ("jump", "highs", "relaxation", "scip")
    sub_solver: str = "highs"
    by_gain: bool = True
    shift: bool = True
    sideways: float = 0.3
    first_k: int = 100
    min_t: float = 0.1
    t_share: float = 0.05
