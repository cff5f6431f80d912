"""From the features of a variable to its chance of leaving its anchor, in NumPy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.forest import ARRAYS, forest_logits
from localbranch.milp.problem import Vector
from localbranch.networks.gnn import Gnn
from localbranch.networks.graph import Graph, graph_with
from localbranch.networks.weights import Arrays
from localbranch.solvers.lp import Relaxed


@dataclass(frozen=True)
class Predictor:
    """The GNN, or boosted trees or dense layers on each variable's own features."""

    name: str
    weights: Arrays
    precision: np.ndarray | None = None  # of a regression's weights, with which its fit can go on

    @classmethod
    def dense(
        cls,
        name: str,
        weights: Sequence[np.ndarray],
        biases: Sequence[np.ndarray],
        precision: np.ndarray | None = None,
    ) -> "Predictor":
        layers = {"weight": weights, "bias": biases}
        arrays = {
            f"{i}.{key}": each.astype(np.float32) for key in layers for i, each in enumerate(layers[key])
        }
        return cls(name, arrays, precision)

    def __post_init__(self) -> None:
        layers = {f"{layer}.{part}" for layer in range(len(self.weights) // 2) for part in ("weight", "bias")}
        needed = ARRAYS if self.name == "trees" else layers
        if not self.weights or (self.name != "gnn" and self.weights.keys() != needed):
            raise ValueError("a layer is missing")

    def chances(self, features: VariableFeatures, relaxed: Relaxed | None) -> Vector:
        logits: np.ndarray
        if self.name == "gnn":
            logits = Gnn(self.weights).logits(features_graph(features, relaxed))[features.columns]
        elif self.name == "trees":
            logits = forest_logits(self.weights, features.table(relaxed))
        else:
            x = features.table(relaxed)[:, : len(self.weights["0.weight"])]
            for layer in range(len(self.weights) // 2):
                x = (np.maximum(x, 0) if layer else x) @ self.weights[f"{layer}.weight"]
                x += self.weights[f"{layer}.bias"]
            logits = x[:, 0]
        return expit(logits.astype(np.float64).clip(-20, 20))


def features_graph(features: VariableFeatures, relaxed: Relaxed | None) -> Graph:
    """The paper's graph, with the LP optimum for the incumbent, and with these features too."""
    assert relaxed
    table = features.table(relaxed)
    more = np.zeros((len(relaxed.values), table.shape[1]), dtype=np.float32)
    more[features.columns] = table
    return graph_with(features.problem, relaxed.values, more)
