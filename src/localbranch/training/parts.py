"""The parts of a GNN that need torch, its network and its loss: their protocols, and ours by name."""

import inspect
from typing import Any, Protocol

import torch
from torch import Tensor, nn
from torch_geometric.data import Batch

from localbranch.errors import InputError
from localbranch.extensions import require_method
from localbranch.networks.design import CURVE, PAPER, Design
from localbranch.networks.gnn import KNOTS
from localbranch.networks.graph import Columns, Graph
from localbranch.networks.weights import Arrays
from localbranch.training.network import Bipartite, CurveNetwork, Network


class NetworkMaker(Protocol):
    def __call__(self, width: int, columns: Columns, /) -> nn.Module:
        """A module whose `forward(batch)` gives phi0 of each graph.

        It may give anything else that the loss takes, such as a cost curve, if `phi(output)` then gives phi0.
        """


class Loss(Protocol):
    def __call__(self, output: Any, batch: Bipartite, /) -> Tensor:
        """A mean over the graphs. The batch has each field of their `Label`, with `phi` as `y`."""


def squared_error(output: Tensor, batch: Bipartite) -> Tensor:
    return nn.functional.mse_loss(output, batch.y)


def curve_error(output: Tensor, batch: Bipartite) -> Tensor:
    """The squared error at every probe. A curve's level does not move its minimum, so it is left out."""
    knots = output.new_tensor(KNOTS)
    after = torch.searchsorted(knots, batch.grid.contiguous()).clamp(1, len(knots) - 1)
    share = (batch.grid - knots[after - 1]) / (knots[after] - knots[after - 1])
    errors = torch.lerp(output.gather(1, after - 1), output.gather(1, after), share) - batch.costs
    return errors.var(dim=1, correction=0).mean()


NETWORKS: dict[str, NetworkMaker] = {PAPER: Network, CURVE: CurveNetwork}
LOSSES: dict[str, Loss] = {PAPER: squared_error, CURVE: curve_error}


def require_sound(design: Design, training: bool) -> None:
    """As far as that can be told without a graph."""
    if training:
        design.part("loss", LOSSES)
    maker, subject = design.part("network", NETWORKS).func, f"the network {design.network}"
    if inspect.isclass(maker):
        if not issubclass(maker, nn.Module) or maker.forward is nn.Module.forward:
            raise InputError(f"{subject} must be a torch.nn.Module with the method forward(self, batch)")
        require_method(subject, maker, "forward", ["batch"])
        if hasattr(maker, "phi"):
            require_method(subject, maker, "phi", ["output"])


class TorchGnn:
    """Any network, with the interface of `networks.gnn.Gnn`."""

    def __init__(self, design: Design, width: int, columns: Columns, arrays: Arrays) -> None:
        self._name = design.network
        self._network = design.part("network", NETWORKS)(width, columns).eval()
        try:
            self._network.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})
        except RuntimeError as error:
            raise InputError(f"the weights do not fit {self._name}: {' '.join(str(error).split())}") from None

    def predict(self, graph: Graph) -> float:
        with torch.no_grad():
            output = self._network(Batch.from_data_list([Bipartite.of(graph)]))
            phi = self._network.phi(output) if hasattr(self._network, "phi") else output
        if getattr(phi, "shape", None) != (1,):
            raise TypeError(
                f"the network {self._name} must give one phi0 for each graph, in a tensor of shape "
                "(graphs,), from forward(batch) or from phi(output). "
                f"For one graph it gave {getattr(phi, 'shape', phi)}"
            )
        return float(phi)
