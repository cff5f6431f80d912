"""Each GNN's predictions on the test instances, beside its mean training label and that of the family."""

from statistics import mean

from localbranch.experiment.stages.labels import labelled_cases, read_labels
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.gnn import Gnn
from localbranch.networks.graph import bipartite_graph
from localbranch.networks.weights import load_weights

COLUMNS = ["model", "dataset", "instance", "start", "label", "prediction", "mean_label", "family_mean_label"]


def score_gnn(request: Request) -> None:
    models = {
        path.stem.removeprefix("gnn-"): Gnn(load_weights(path, "gnn")[0]) for path in request.inputs["models"]
    }
    training = read_labels(request, "train")
    rows = []
    for case, label in labelled_cases(request, "test"):
        graph = bipartite_graph(*case.open())
        own = "{dataset}-{start}".format(**case.key)
        alike = request.settings.get("alike", {}).get(case.key["dataset"], [case.key["dataset"]])
        family = [
            phi
            for (dataset, _, start), phi in training.items()
            if dataset in alike and start == case.key["start"]
        ]
        for name in sorted({"mixed", own} & models.keys()):
            seen = [
                phi
                for (dataset, _, start), phi in training.items()
                if name in ("mixed", f"{dataset}-{start}")
            ]
            row = {
                "model": name,
                "label": label,
                "prediction": models[name].predict(graph),
                "mean_label": mean(seen),
                "family_mean_label": mean(family) if family else None,
            }
            rows.append(case.key | row)
    write_records(request.output, rows, COLUMNS)
