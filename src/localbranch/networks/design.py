"""What makes a GNN: its features, its network and its loss, each by name.

A file of weights says which it was trained with. That is data: no name in it is imported unless the user
has given it too.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from localbranch.errors import InputError
from localbranch.extensions import keywords_for, lookup, require_call
from localbranch.milp.problem import Problem
from localbranch.networks.gnn import CurveGnn, Gnn
from localbranch.networks.graph import Graph, IncumbentWithLp, bipartite_graph
from localbranch.networks.scale import graph_with_scale

PAPER, SCALE, CURVE = "paper", "scale", "curve"
PARTS = {"features": ("problem", "incumbent"), "network": ("width", "columns"), "loss": ("output", "batch")}


class GraphFeatures(Protocol):
    def __call__(self, problem: Problem, incumbent: IncumbentWithLp, /) -> Graph:
        """What the network sees. In a run, the time that this takes is on the clock."""


FEATURES: dict[str, GraphFeatures] = {PAPER: bipartite_graph, SCALE: graph_with_scale}
BUILT_IN = {PAPER: Gnn, CURVE: CurveGnn}  # the networks that run in NumPy; each has a loss of its name


@dataclass(frozen=True)
class Design:
    features: str = PAPER
    network: str = PAPER
    loss: str = PAPER
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # keywords, by part

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Design":
        """From a config's section `gnn`."""
        return cls(**{key: settings[key] for key in (*PARTS, "parameters") if key in settings})

    @classmethod
    def stored(cls, path: Path, header: Mapping[str, Any], named: Collection[str]) -> "Design":
        design = cls.of(header.get("settings", {}))
        for name in design.own("features", "network"):
            if name not in named:
                raise InputError(
                    f"{path}: was trained with {name}, and a file of weights imports no code. "
                    "Use it in an experiment whose config names that as the GNN's network or features"
                )
        return design

    def own(self, *parts: str) -> list[str]:
        """The names among these parts that are the user's."""
        return [name for part in parts if ":" in (name := getattr(self, part))]

    def part(self, part: str, built_in: Mapping[str, Callable[..., Any]]) -> "partial[Any]":
        """The function of that name, with its parameters."""
        found, subject = lookup(part, getattr(self, part), built_in), f"the {part} {getattr(self, part)}"
        keywords = keywords_for(subject, found, PARTS[part], self.parameters.get(part, {}))
        require_call(subject, found, PARTS[part], keywords)
        return partial(found, **keywords)
