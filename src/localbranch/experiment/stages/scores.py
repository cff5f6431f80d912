"""Each GNN's predictions on the test instances, and their regret, beside those of the controls."""

from statistics import mean
from typing import TYPE_CHECKING

import numpy as np

from localbranch.experiment.stages.labels import labelled_cases, read_labels
from localbranch.experiment.stages.running.parquet import Record, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.runs import gnn_keywords
from localbranch.networks.scale import summary
from localbranch.search.rules import Context
from localbranch.search.rules.regression import PredictedPhi
from localbranch.search.settings import Settings

if TYPE_CHECKING:
    from localbranch.training.trees import Trees

_PREDICTORS = ["prediction", "mean_label", "family_mean_label", "trees"]
COLUMNS = ["model", "dataset", "instance", "start", "label", *_PREDICTORS]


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

    rows, trees = [], _trees(request)
    for case, problem, incumbent, label in labelled_cases(request, "test"):
        dataset, _, start = case.key.values()
        family = mean_label(settings.get("alike", {}).get(dataset, [dataset]), start)
        by_trees = trees.phi(summary(problem, incumbent), label.k_prime) if trees else None
        for name in sorted({"mixed", f"{dataset}-{start}", *variants} & models.keys()):
            row: Record = {
                "model": name,
                "label": label.phi,
                "prediction": models[name].phi(problem, incumbent),
            }
            seen = mean_label(None) if name == "mixed" else mean_label([dataset], start)
            if name in variants:
                row["model"], row["training_seed"], datasets = variants[name]
                seen = mean_label(datasets)
            row |= {"mean_label": seen, "family_mean_label": family, "trees": by_trees}
            row |= {f"{key}_regret": row[key] and label.regret(row[key]) for key in _PREDICTORS}
            rows.append(case.key | row)
    write_records(request.output, rows, COLUMNS)


def _trees(request: Request) -> "Trees | None":
    """The job has the training instances only if a GNN sees the same features."""
    examples = [
        (summary(problem, start), label) for _, problem, start, label in labelled_cases(request, "train")
    ]
    if not examples:
        return None
    from localbranch.training.trees import Trees

    return Trees(examples)
