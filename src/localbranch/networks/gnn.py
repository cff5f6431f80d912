"""The GNN's forward pass in NumPy. It mirrors `training.network`, whose parameter names it uses."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from localbranch.networks.graph import Features, Graph
from localbranch.networks.weights import Arrays

_EDGES_AT_ONCE = 2048  # messages stay in the cache, and memory does not grow with the number of edges

KNOTS = np.linspace(0.01**0.5, 0.99**0.5, 32, dtype=np.float32) ** 2  # the values of phi on a predicted curve
KNOT_FEATURES = np.column_stack([4 * KNOTS - 2, np.log10(KNOTS) + 1])  # log k is then a sum of two inputs


@dataclass(frozen=True)
class Gnn:
    weights: Arrays

    def predict(self, graph: Graph) -> float:
        """phi0, between 0 and 1."""
        return float(0.5 + 0.5 * np.tanh(self.logits(graph).mean(dtype=np.float64) / 2))

    def logits(self, graph: Graph) -> Features:
        """One for each variable."""
        return self._outputs(graph)[:, 0]

    def _outputs(self, graph: Graph) -> Features:
        overall = np.broadcast_to(graph.overall, (len(graph.variables), len(graph.overall)))
        variables = _relu(self._perceptron("embed_variables", np.hstack([graph.variables, overall])))
        constraints = _relu(self._perceptron("embed_constraints", graph.constraints))
        constraints = self._half_layer(
            "to_constraints", variables, constraints, graph.edges, graph.coefficients
        )
        variables = self._half_layer(
            "to_variables", constraints, variables, graph.edges[::-1], graph.coefficients
        )
        return self._perceptron("head", variables)

    def _half_layer(
        self, name: str, sources: Features, targets: Features, edges: np.ndarray, coefficients: Features
    ) -> Features:
        from_source = self._linear(f"{name}.source", sources)
        from_target = self._linear(f"{name}.target", targets)
        per_coefficient = self.weights[f"{name}.edge.weight"].T
        total = np.zeros_like(from_target)
        order = np.argsort(edges[1], kind="stable")
        for begin in range(0, len(order), _EDGES_AT_ONCE):
            chunk = order[begin : begin + _EDGES_AT_ONCE]
            source, target = edges[:, chunk]
            messages = from_source[source] + from_target[target] + coefficients[chunk].dot(per_coefficient)
            messages = _relu(self._norm(f"{name}.message_norm", messages))
            receivers, starts = np.unique(target, return_index=True)
            ones = np.ones(len(chunk), dtype=np.float32)
            total[receivers] += (
                csr_array((ones, np.arange(len(chunk)), np.append(starts, len(chunk)))) @ messages
            )
        received = self._norm(f"{name}.sum_norm", self._linear(f"{name}.mix", total))
        return self._perceptron(f"{name}.combine", np.hstack([received, targets]))

    def _perceptron(self, name: str, x: Features) -> Features:
        return self._linear(f"{name}.2", _relu(self._linear(f"{name}.0", x)))

    def _linear(self, name: str, x: Features) -> Features:
        return x @ self.weights[f"{name}.weight"].T + self.weights.get(f"{name}.bias", np.float32(0))

    def _norm(self, name: str, x: Features) -> Features:
        x = x - x.mean(axis=1, keepdims=True)
        x /= np.sqrt(np.einsum("ij,ij->i", x, x) / x.shape[1] + 1e-5)[:, None]
        return x * self.weights[f"{name}.weight"] + self.weights[f"{name}.bias"]


class CurveGnn(Gnn):
    """It predicts the cost of each phi, and takes the cheapest."""

    def predict(self, graph: Graph) -> float:
        return float(KNOTS[self.costs(graph).argmin()])

    def costs(self, graph: Graph) -> Features:
        whole = np.append(self._outputs(graph).mean(axis=0), graph.overall)
        hidden = _relu(self._perceptron("curve", np.hstack([np.tile(whole, (len(KNOTS), 1)), KNOT_FEATURES])))
        return self._linear("cost", hidden)[:, 0]


def _relu(x: Features) -> Features:
    return np.maximum(x, 0)
