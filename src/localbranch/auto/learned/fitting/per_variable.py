"""Training the paper's GNN to predict a solution: it keeps the output of each variable, and pools nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch_geometric.data import Batch

from localbranch.auto.learned.predictor import features_graph
from localbranch.auto.learned.regression import Case
from localbranch.networks.graph import Graph
from localbranch.training.network import Bipartite
from localbranch.training.regression import Regression, RegressionSettings

Example = tuple[Graph, np.ndarray]  # a label for each variable, or NaN

_WIDTH = 16  # at which a prediction takes a small part of a second
_EDGES = 4e7  # that it sees in all, which bounds the time
_EPOCHS = (3, 60)


def examples(cases: Sequence[Case]) -> list[Example]:
    found = []
    for case in cases:
        labels = np.full(len(case.solution), np.nan, dtype=np.float32)
        labels[case.features.columns] = case.left
        found.append((features_graph(case.features, case.relaxed), labels))
    return found


class PerVariable(Regression):
    def __init__(self, training: Sequence[Example], seed: int) -> None:
        edges = sum(len(graph.coefficients) for graph, _ in training)
        epochs = int(np.clip(_EDGES / max(edges, 1), *_EPOCHS))
        settings = RegressionSettings(_WIDTH, learning_rate=5e-3, epochs=epochs, patience=8, seed=seed)
        super().__init__(settings, training[0][0].variables.shape[1])
        usual = np.nanmean(np.concatenate([[0, 1], *(labels for _, labels in training)]))
        torch.nn.init.constant_(self.network.get_parameter("head.2.bias"), float(np.log(usual / (1 - usual))))

    def _loss(self, examples: Sequence[tuple[Graph, Any]]) -> torch.Tensor:
        batch = Batch.from_data_list([Bipartite.of(graph) for graph, _ in examples]).to(self.device)
        labels = torch.from_numpy(np.concatenate([each for _, each in examples])).to(self.device)
        known = ~labels.isnan()
        logits = self.network.logits(batch)[known, 0]
        loss = torch.nn.functional.binary_cross_entropy_with_logits(logits, labels[known], reduction="sum")
        return loss / known.sum().clamp(min=1)
