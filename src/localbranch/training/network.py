"""The bipartite GNN that predicts phi0. `models.gnn` is the same forward pass in NumPy."""

from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.data import Data
from torch_geometric.nn import MessagePassing, global_mean_pool

from localbranch.networks.graph import N_VARIABLE_FEATURES, Graph
from localbranch.networks.weights import Arrays


class Bipartite(Data):
    """A `Graph` that torch-geometric can batch. Its nodes are the variables."""

    @classmethod
    def of(cls, graph: Graph) -> "Bipartite":
        tensors = {name: torch.from_numpy(array) for name, array in vars(graph).items()}
        return cls(**tensors, num_nodes=len(graph.variables))

    def __cat_dim__(self, key: str, *args: Any, **kwargs: Any) -> int:
        return 1 if key == "edges" else 0

    def __inc__(self, key: str, *args: Any, **kwargs: Any) -> Tensor | int:
        if key == "edges":
            return torch.tensor([[len(self.variables)], [len(self.constraints)]], dtype=torch.int32)
        return 0


def perceptron(n_inputs: int, width: int, n_outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(n_inputs, width), nn.ReLU(), nn.Linear(width, n_outputs))


class HalfLayer(MessagePassing):
    """Messages from one side to the other. Linear maps act on nodes, not edges, which is far cheaper."""

    def __init__(self, width: int) -> None:
        super().__init__(aggr="sum")
        self.source = nn.Linear(width, width, bias=False)
        self.target = nn.Linear(width, width)
        self.edge = nn.Linear(1, width, bias=False)
        self.message_norm = nn.LayerNorm(width)
        self.mix = nn.Linear(width, width)
        self.sum_norm = nn.LayerNorm(width)  # sums grow with the degree, which differs a hundredfold
        self.combine = perceptron(2 * width, width, width)

    def forward(self, sources: Tensor, targets: Tensor, edges: Tensor, coefficients: Tensor) -> Tensor:
        nodes = (self.source(sources), self.target(targets))
        total = self.propagate(edges, x=nodes, coefficients=coefficients, size=(len(sources), len(targets)))
        return self.combine(torch.cat([self.sum_norm(self.mix(total)), targets], dim=1))

    def message(self, x_j: Tensor, x_i: Tensor, coefficients: Tensor) -> Tensor:
        return self.message_norm(torch.addmm(x_j + x_i, coefficients, self.edge.weight.T)).relu()


class Network(nn.Module):
    def __init__(self, width: int, n_features: int = N_VARIABLE_FEATURES) -> None:
        super().__init__()
        self.embed_variables = perceptron(n_features, width, width)
        self.embed_constraints = perceptron(1, width, width)
        self.to_constraints = HalfLayer(width)
        self.to_variables = HalfLayer(width)
        self.head = perceptron(width, width, 1)

    def forward(self, batch: Bipartite) -> Tensor:
        """phi0 of each graph in the batch."""
        return global_mean_pool(self.logits(batch), batch.batch).sigmoid().squeeze(1)

    def logits(self, batch: Bipartite) -> Tensor:
        """A row for each variable."""
        edges = batch.edges.long()
        variables = self.embed_variables(batch.variables).relu()
        constraints = self.embed_constraints(batch.constraints).relu()
        constraints = self.to_constraints(variables, constraints, edges, batch.coefficients)
        variables = self.to_variables(constraints, variables, edges.flip(0), batch.coefficients)
        return self.head(variables)

    def export(self) -> Arrays:
        return {name: tensor.detach().cpu().numpy().copy() for name, tensor in self.state_dict().items()}
