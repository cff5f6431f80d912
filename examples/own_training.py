"""Train on an experiment's labels outside the workflow: python own_training.py results/variants"""

import sys

import torch
from torch_geometric.loader import DataLoader
from torch_geometric.nn import SAGEConv, global_mean_pool

from localbranch.training.dataset import LabelDataset


class Sage(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.convolution = SAGEConv((-1, -1), 1)

    def forward(self, batch):
        nodes = batch["variable"].x, batch["constraint"].x
        logits = self.convolution(nodes, batch["variable", "in", "constraint"].edge_index)
        return global_mean_pool(logits, batch["constraint"].batch).sigmoid().squeeze(1)


def train(results: str, epochs: int = 20) -> list[float]:
    loader = DataLoader(LabelDataset(results, split="train"), batch_size=4, shuffle=True)
    network, errors = Sage(), []
    optimizer = torch.optim.Adam(network.parameters(), lr=0.02)
    for _ in range(epochs):
        for batch in loader:
            optimizer.zero_grad()
            loss = torch.nn.functional.mse_loss(network(batch), batch.y)
            loss.backward()
            optimizer.step()
            errors.append(loss.item())
    return errors


if __name__ == "__main__":
    first, *_, last = train(sys.argv[1])
    print(f"The squared error went from {first:.4f} to {last:.4f}.")
