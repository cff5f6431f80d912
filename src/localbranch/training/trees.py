"""A control for the GNN: boosted trees that predict the cost curve from the summary features alone."""

from collections.abc import Sequence

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor

from localbranch.milp.problem import Vector
from localbranch.networks.gnn import KNOTS
from localbranch.networks.graph import Features
from localbranch.training.labels import Label


class Trees:
    def __init__(self, examples: Sequence[tuple[Features, Label]]) -> None:
        inputs, costs = [], []
        for summary, label in examples:
            assert label.grid is not None
            assert label.costs is not None
            inputs.append(_inputs(summary, label.k_prime, label.grid))
            costs.append(label.costs - label.costs.mean())
        trees = HistGradientBoostingRegressor(
            learning_rate=0.05, max_iter=300, early_stopping=False, random_state=0
        )
        self._trees = trees.fit(np.vstack(inputs), np.concatenate(costs))

    def phi(self, summary: Features, k_prime: float) -> float:
        """Trees are flat in places, so it is the middle of the cheapest stretch."""
        costs = self._trees.predict(_inputs(summary, k_prime, KNOTS))
        cheapest = KNOTS[costs == costs.min()]
        return float(cheapest[len(cheapest) // 2])


def _inputs(summary: Features, k_prime: float, phis: Vector | Features) -> Vector:
    return np.column_stack([np.tile(summary, (len(phis), 1)), phis, phis * k_prime])
