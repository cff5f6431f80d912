"""Features, a network and a loss for the model that predicts phi0. variants.yaml trains them."""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.data import HeteroData
from torch_geometric.nn import global_mean_pool

from localbranch.milp.problem import Problem
from localbranch.networks.graph import Columns, Graph, IncumbentWithLp, bipartite_graph


def with_scale(problem: Problem, incumbent: IncumbentWithLp) -> Graph:
    """The paper's graph, and four numbers about the whole instance."""
    sizes = np.log1p([*problem.matrix.shape, incumbent.k_prime]) / 10
    return replace(bipartite_graph(problem, incumbent), overall=np.append(sizes, incumbent.lp_gap))


class Pooled(nn.Module):
    """It passes no messages, and so shows what the graph's edges are worth."""

    def __init__(self, width: int, columns: Columns, dropout: float = 0.0) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Linear(columns.variables, width), nn.ReLU())
        self.head = nn.Sequential(
            nn.Linear(width + columns.overall, width), nn.ReLU(), nn.Dropout(dropout), nn.Linear(width, 1)
        )

    def forward(self, batch: HeteroData) -> Tensor:
        pooled = global_mean_pool(self.embed(batch["variable"].x), batch["variable"].batch)
        return self.head(torch.cat([pooled, batch.overall], dim=1)).sigmoid().squeeze(1)


def regret(phi: Tensor, batch: HeteroData, blur: float = 0.1) -> Tensor:
    """The cost of the probes near phi, less that of the cheapest probe."""
    weights = torch.softmax(-(((batch.grid - phi[:, None]) / blur) ** 2), dim=1)
    return ((weights * batch.costs).sum(dim=1) - batch.costs.min(dim=1).values).mean()
