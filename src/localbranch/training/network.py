"""The bipartite GNN that predicts phi0. `networks.gnn` is the same forward pass in NumPy."""

import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn
from torch_geometric.data import HeteroData
from torch_geometric.nn import MessagePassing, global_mean_pool

from localbranch.networks.gnn import KNOT_FEATURES, KNOTS
from localbranch.networks.graph import Columns, Graph
from localbranch.networks.weights import Arrays
from localbranch.training.labels import Label

EDGE = ("variable", "in", "constraint")


class Bipartite(HeteroData):
    """A `Graph`, and any label, in the conventions of PyTorch Geometric."""

    @classmethod
    def of(cls, graph: Graph, label: Label | None = None) -> "Bipartite":
        def tensor(values: ArrayLike) -> Tensor:
            return torch.as_tensor(values, dtype=torch.float32)

        data = cls()
        data["variable"].x, data["constraint"].x = tensor(graph.variables), tensor(graph.constraints)
        data[EDGE].edge_index = torch.as_tensor(graph.edges, dtype=torch.long)
        data[EDGE].edge_attr, data.overall = tensor(graph.coefficients), tensor(graph.overall)[None]
        for name, values in vars(label).items() if label else ():
            if values is not None:
                data["y" if name == "phi" else name] = tensor(values)[None]
        return data


def arrays_of(network: nn.Module) -> Arrays:
    return {name: tensor.detach().cpu().numpy().copy() for name, tensor in network.state_dict().items()}


def perceptron(n_inputs: int, width: int, n_outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(n_inputs, width), nn.ReLU(), nn.Linear(width, n_outputs))


class HalfLayer(MessagePassing):
    """Messages from one side to the other. Linear maps act on nodes, not edges, which is far cheaper."""

    def __init__(self, width: int, n_coefficients: int) -> None:
        super().__init__(aggr="sum")
        self.source = nn.Linear(width, width, bias=False)
        self.target = nn.Linear(width, width)
        self.edge = nn.Linear(n_coefficients, width, bias=False)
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
    """Each variable sees the graph's overall features beside its own."""

    def __init__(self, width: int, columns: Columns = Columns()) -> None:  # noqa: B008
        super().__init__()
        self.embed_variables = perceptron(columns.variables + columns.overall, width, width)
        self.embed_constraints = perceptron(columns.constraints, width, width)
        self.to_constraints = HalfLayer(width, columns.coefficients)
        self.to_variables = HalfLayer(width, columns.coefficients)
        self.head = perceptron(width, width, 1)

    def forward(self, batch: Bipartite) -> Tensor:
        """phi0 of each graph in the batch."""
        return global_mean_pool(self.logits(batch), batch["variable"].batch).sigmoid().squeeze(1)

    def logits(self, batch: Bipartite) -> Tensor:
        """A row for each variable."""
        edges, coefficients, nodes = batch[EDGE].edge_index, batch[EDGE].edge_attr, batch["variable"]
        variables = self.embed_variables(torch.cat([nodes.x, batch.overall[nodes.batch]], dim=1)).relu()
        constraints = self.embed_constraints(batch["constraint"].x).relu()
        constraints = self.to_constraints(variables, constraints, edges, coefficients)
        variables = self.to_variables(constraints, variables, edges.flip(0), coefficients)
        return self.head(variables)

    def export(self) -> Arrays:
        return arrays_of(self)


class CurveNetwork(Network):
    """The same layers. What they pool, with the overall features and a phi, gives the cost of that phi."""

    _POOLED = 8

    def __init__(self, width: int, columns: Columns = Columns()) -> None:  # noqa: B008
        super().__init__(width, columns)
        self.head = perceptron(width, width, self._POOLED)
        self.curve = perceptron(self._POOLED + columns.overall + KNOT_FEATURES.shape[1], width, width)
        self.cost = nn.Linear(width, 1)

    def forward(self, batch: Bipartite) -> Tensor:
        """For each graph, its cost at each of the `KNOTS`."""
        whole = torch.cat(
            [global_mean_pool(self.logits(batch), batch["variable"].batch), batch.overall], dim=1
        )
        knots = whole.new_tensor(KNOT_FEATURES).expand(len(whole), -1, -1)
        inputs = torch.cat([whole[:, None].expand(-1, len(KNOTS), -1), knots], dim=2)
        return self.cost(self.curve(inputs).relu()).squeeze(2)

    def phi(self, output: Tensor) -> Tensor:
        return output.new_tensor(KNOTS)[output.argmin(dim=1)]
