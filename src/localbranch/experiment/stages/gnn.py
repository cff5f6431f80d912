"""Training one GNN, with a checkpoint after every epoch."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from localbranch.experiment.stages.labels import labelled_at, labelled_cases
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.design import FEATURES, Design
from localbranch.networks.weights import load_weights, save_weights
from localbranch.training.parts import LOSSES, NETWORKS, TorchGnn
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
    gnn = request.settings["gnn"]
    design, settings = (
        Design.of(gnn),
        RegressionSettings(*(gnn[each.name] for each in fields(RegressionSettings))),
    )
    features = design.part("features", FEATURES)
    training, validation = (
        [(features(problem, start), label) for _, problem, start, label in labelled_cases(request, split)]
        for split in ("train", "validation")
    )
    graph = training[0][0]
    network, loss = design.part("network", NETWORKS), design.part("loss", LOSSES)
    regression = Regression(settings, *graph.columns, network=network, loss=loss)
    TorchGnn(design, settings.width, graph.columns, regression.best).predict(graph)  # fail before training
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
            "settings": gnn,
            "columns": graph.columns,
            "examples": len(training),
            "device": regression.device.type,
        }
        save_weights(request.output, "gnn", regression.best, curve=curve, **details, **labelled_at(request))
