"""The two files that say what an experiment worked on: its instances, and its labels as a dataset."""

import json
import os
from pathlib import Path

import numpy as np

from localbranch.errors import InputError
from localbranch.experiment.instances import origins
from localbranch.experiment.plan.datasets import SPLITS, Dataset, Instance, describe
from localbranch.experiment.stages.freshness.digests import file_digest
from localbranch.experiment.stages.instances import model_file
from localbranch.experiment.stages.labels import read_labels
from localbranch.experiment.stages.running.parquet import Record, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.experiment.stages.starts import cases
from localbranch.formats.model import read_model

INSTANCE_COLUMNS = ["dataset", "instance", "split", "content", *origins.COLUMNS, "file", "error"]


def collect_instances(request: Request) -> None:
    settings, root, used = request.settings, request.output.parent, set(request.inputs["instances"])
    rows = []
    for name, entry in settings["datasets"].items():
        dataset = describe(name, entry, settings["instance_seed"], 1)
        for split, instance in ((part, each) for part in SPLITS for each in dataset.instances(part)):
            if dataset.file_of(instance, root) in used:
                where = {"dataset": name, "instance": instance.name, "split": split}
                rows.append(where | _described(dataset, instance, root, name in settings["ecole"]))
    write_records(request.output, rows, INSTANCE_COLUMNS)


def _described(dataset: Dataset, instance: Instance, root: Path, ecole: bool) -> Record:
    try:
        file = model_file(dataset.file_of(instance, root))
        problem = read_model(file)
    except InputError as error:
        return {"error": str(error)}
    origin = origins.recorded_origin(file)
    if origin is None and dataset.family and instance.seed is not None:  # an earlier release made it
        origin = origins.origin(dataset.family, instance.seed, dataset.parameters_of(instance), ecole)
    row = origin | {"parameters": json.dumps(origin["parameters"], default=str)} if origin else {}
    row |= {"content": origins.content_digest(problem, file), "file": _seen_from(root, file)}
    rows, columns = problem.matrix.shape
    return row | {"rows": rows, "columns": columns, "nonzeros": problem.matrix.nnz}


def collect_labels(request: Request) -> None:
    """All that `LabelDataset` needs but the instances themselves."""
    labels = {
        key: (split, each)
        for split in SPLITS
        for key, each in read_labels(request, split, required=False).items()
    }
    rows = []
    for case in cases(request):
        if (key := tuple(case.key.values())) in labels:
            (split, label), file = labels[key], model_file(case.file)
            row = (
                case.key
                | {"split": split}
                | {name: np.asarray(each).tolist() for name, each in vars(label).items()}
            )
            row |= {"file": _seen_from(request.output.parent, file), "sha256": file_digest(file)}
            rows.append(row | {name: case.record[name] for name in ("variables", "values")})
    write_records(request.output, rows, ["dataset", "instance", "start", "split"])


def _seen_from(root: Path, file: Path) -> str:
    return (
        str(file)
        if file.is_absolute()
        else os.path.relpath(file.parent.resolve() / file.name, root.resolve())
    )
