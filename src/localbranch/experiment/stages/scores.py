"""Each GNN's predictions on the test instances, beside its mean training label and that of the family."""

from statistics import mean

import numpy as np

from localbranch.experiment.stages.labels import labelled_cases, read_labels
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.runs import gnn_keywords
from localbranch.search.rules import Context
from localbranch.search.rules.regression import PredictedPhi
from localbranch.search.settings import Settings

COLUMNS = ["model", "dataset", "instance", "start", "label", "prediction", "mean_label", "family_mean_label"]


def score_gnn(request: Request) -> None:
    settings = request.settings
    models = {
        path.stem.removeprefix("gnn-"): PredictedPhi(
            Context(Settings(), np.random.default_rng(0), path), **gnn_keywords(settings)
        )
        for path in request.inputs["models"]
    }
    training, variants = read_labels(request, "train"), settings.get("variants", {})

    def mean_label(datasets: list[str] | None, start: str | None = None) -> float | None:
        phis = [
            label.phi
            for key, label in training.items()
            if (datasets is None or key[0] in datasets) and start in (None, key[2])
        ]
        return mean(phis) if phis else None

    rows = []
    for case, problem, incumbent, label in labelled_cases(request, "test"):
        dataset, _, start = case.key.values()
        family = mean_label(settings.get("alike", {}).get(dataset, [dataset]), start)
        for name in sorted({"mixed", f"{dataset}-{start}", *variants} & models.keys()):
            row = {"model": name, "label": label.phi, "prediction": models[name].phi(problem, incumbent)}
            seen = mean_label(None) if name == "mixed" else mean_label([dataset], start)
            if name in variants:
                row["model"], row["training_seed"], datasets = variants[name]
                seen = mean_label(datasets)
            rows.append(case.key | row | {"mean_label": seen, "family_mean_label": family})
    write_records(request.output, rows, COLUMNS)
