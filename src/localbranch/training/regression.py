"""Training the GNN on labelled graphs, one epoch at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch_geometric.data import Batch

from localbranch.networks.graph import Columns, Graph
from localbranch.networks.weights import Arrays
from localbranch.training.network import Bipartite, Network, arrays_of
from localbranch.training.parts import Loss, NetworkMaker, squared_error

Example = tuple[Graph, Any]  # a graph and its `Label`


@dataclass(frozen=True)
class RegressionSettings:
    width: int = 64
    learning_rate: float = 1e-4
    epochs: int = 300  # at most
    patience: int = 300  # stop after this many epochs without a better validation loss
    batch_size: int = 1
    seed: int = 0


class Regression:
    """Call `epoch` until `done`. `best` holds the weights of the best validation epoch."""

    def __init__(
        self,
        settings: RegressionSettings,
        *columns: int,
        network: NetworkMaker = Network,
        loss: Loss = squared_error,
    ) -> None:
        torch.manual_seed(settings.seed)
        self.settings = settings
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.network: Any = network(settings.width, Columns(*columns)).to(self.device)
        self.loss = loss
        self.optimizer = torch.optim.Adam(self.network.parameters(), lr=settings.learning_rate)
        self.losses: list[tuple[float, float]] = []  # (training, validation) of each epoch
        self.best = arrays_of(self.network)

    @property
    def best_epoch(self) -> int:
        """Counted from 1."""
        return 1 + min(range(len(self.losses)), key=lambda index: self.losses[index][1], default=-1)

    @property
    def done(self) -> bool:
        epochs = len(self.losses)
        return epochs >= self.settings.epochs or epochs - self.best_epoch >= self.settings.patience

    def epoch(self, training: Sequence[Example], validation: Sequence[Example]) -> None:
        rng = np.random.default_rng([self.settings.seed, len(self.losses)])
        order = rng.permutation(len(training))
        torch.manual_seed(rng.integers(2**62))  # so that a resumed training has the same dropout
        self.network.train()
        total = 0.0
        for begin in range(0, len(order), self.settings.batch_size):
            examples = [training[index] for index in order[begin : begin + self.settings.batch_size]]
            loss = self._loss(examples)
            self.optimizer.zero_grad()
            loss.backward()
            self.optimizer.step()
            total += loss.item() * len(examples)
        self.network.eval()
        with torch.no_grad():
            validation_loss = np.mean([self._loss([example]).item() for example in validation])
        self.losses.append((total / len(training), float(validation_loss)))
        if self.best_epoch == len(self.losses):
            self.best = arrays_of(self.network)

    def _loss(self, examples: Sequence[Example]) -> torch.Tensor:
        batch = Batch.from_data_list([Bipartite.of(*example) for example in examples]).to(self.device)
        return self.loss(self.network(batch), batch)

    def checkpoint(self) -> Arrays:
        """All that `restore` needs to go on exactly as if training had not stopped."""
        arrays = {"losses": np.array(self.losses)}
        arrays |= {f"best/{name}": array for name, array in self.best.items()}
        arrays |= {f"last/{name}": array for name, array in arrays_of(self.network).items()}
        for index, state in self.optimizer.state_dict()["state"].items():
            arrays |= {f"adam/{index}/{name}": tensor.cpu().numpy().copy() for name, tensor in state.items()}
        return arrays

    def restore(self, arrays: Arrays) -> None:
        def under(prefix: str) -> dict[str, torch.Tensor]:
            return {
                k.removeprefix(prefix): torch.tensor(v) for k, v in arrays.items() if k.startswith(prefix)
            }

        self.losses = [(training, validation) for training, validation in arrays["losses"].tolist()]
        self.best = {name: tensor.numpy() for name, tensor in under("best/").items()}
        self.network.load_state_dict(under("last/"))
        state = {index: under(f"adam/{index}/") for index, _ in enumerate(self.network.parameters())}
        state = {index: each for index, each in state.items() if each}  # an unused parameter has none
        self.optimizer.load_state_dict({**self.optimizer.state_dict(), "state": state})
