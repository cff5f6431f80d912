"""Training one GNN, with a checkpoint after every epoch."""

from collections.abc import Sequence
from pathlib import Path

from localbranch.experiment.stages.labels import labelled_at, labelled_cases
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.graph import bipartite_graph
from localbranch.networks.weights import load_weights, save_weights
from localbranch.training.regression import Example, Regression, RegressionSettings


def train_with_checkpoints(
    regression: Regression, training: Sequence[Example], validation: Sequence[Example], folder: Path
) -> None:
    checkpoint = folder / "checkpoint.npz"
    if checkpoint.exists():
        regression.restore(load_weights(checkpoint, "checkpoint")[0])
        print(f"resumed: {len(regression.losses)} epochs were done already", flush=True)
    while not regression.done:
        regression.epoch(training, validation)
        save_weights(checkpoint, "checkpoint", regression.checkpoint())
        epoch, losses = len(regression.losses), regression.losses[-1]
        print("epoch {}: training {:.5f}, validation {:.5f}".format(epoch, *losses), flush=True)


def fit_gnn(request: Request) -> None:
    training, validation = (
        [(bipartite_graph(*case.open()), phi) for case, phi in labelled_cases(request, split)]
        for split in ("train", "validation")
    )
    regression = Regression(RegressionSettings(**request.settings["gnn"]))
    with request.progress() as progress:
        train_with_checkpoints(regression, training, validation, progress.folder)
        curve = [
            {
                "step": epoch,
                "training": losses[0],
                "validation": losses[1],
                "kept": epoch == regression.best_epoch,
            }
            for epoch, losses in enumerate(regression.losses, 1)
        ]
        details = {
            "settings": request.settings["gnn"],
            "examples": len(training),
            "device": regression.device.type,
        }
        save_weights(request.output, "gnn", regression.best, curve=curve, **details, **labelled_at(request))
