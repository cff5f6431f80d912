"""The extension points: a rule for k0, a rule for k and a rule for t.

A rule is built from a `Context`, once per run. To add one, write a class with the one method of its
protocol, and name it in the config as "module:Class". A method's `parameters` and `files` come as keywords.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from localbranch.milp.problem import Problem
from localbranch.networks.graph import IncumbentWithLp
from localbranch.search.settings import Settings
from localbranch.search.step import Step


@dataclass(frozen=True)
class Context:
    settings: Settings
    rng: np.random.Generator
    weights: Path | None = None  # the trained model of a built-in rule


class PhiRule(Protocol):
    def phi(self, problem: Problem, incumbent: IncumbentWithLp) -> float:
        """The first k, as a share of k', the distance from `incumbent` to the LP optimum."""


class KRule(Protocol):
    def next_k(self, step: Step) -> int:
        """The k of the iteration after `step`."""


class TRule(Protocol):
    def next_t(self, step: Step) -> float:
        """The time limit of the iteration after `step`, in seconds."""
