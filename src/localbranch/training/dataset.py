"""An experiment's labels as a dataset of PyTorch Geometric."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from torch_geometric.data import Dataset

from localbranch.errors import InputError
from localbranch.formats.model import read_model
from localbranch.networks.design import GraphFeatures
from localbranch.networks.graph import Graph, bipartite_graph
from localbranch.parquet import read_table
from localbranch.training.labels import Label, with_lp
from localbranch.training.network import Bipartite

_SPLITS = ("train", "validation", "test")
_NAMES = ("dataset", "instance", "start", "split")


class LabelDataset(Dataset):
    """A `HeteroData` for each labelled instance and start of a results folder, as the workflow has it.

    A graph is built when it is first asked for, and then stays in memory.
    """

    def __init__(
        self,
        results: str | os.PathLike[str],
        split: str | None = None,  # by default all three
        features: GraphFeatures = bipartite_graph,
        transform: Callable[[Any], Any] | None = None,
    ) -> None:
        super().__init__(transform=transform)
        if split not in (None, *_SPLITS):
            raise InputError(f"split must be one of {', '.join(_SPLITS)}, not {split!r}")
        if not (file := Path(results, "label_dataset.parquet").absolute()).exists():
            raise InputError(
                f"{results}: has no {file.name}. Add the target `labels` to the command of this experiment, "
                "which solves only what is missing"
            )
        self._rows = [row for row in read_table(file).to_pylist() if split in (None, row["split"])]
        self._folder, self._features = file.parent, features
        self._graphs: dict[int, Graph] = {}

    def len(self) -> int:
        return len(self._rows)

    def get(self, idx: int) -> Bipartite:
        row = self._rows[idx]
        if idx not in self._graphs:
            self._graphs[idx] = self._graph(row)
        data = Bipartite.of(self._graphs[idx], Label(*(row[each.name] for each in fields(Label))))
        for name in _NAMES:
            data[name] = row[name]
        return data.clone()  # a transform may write into it

    def _graph(self, row: dict[str, Any]) -> Graph:
        file = self._folder / row["file"]
        if not file.is_file() or hashlib.sha256(file.read_bytes()).hexdigest() != row["sha256"]:
            raise InputError(
                f"{file}: is gone, or has changed since it was labelled. Run the experiment again"
            )
        problem = read_model(file)
        values = np.zeros(len(problem.names))
        values[[problem.columns[name] for name in row["variables"]]] = row["values"]
        return self._features(problem, with_lp(problem, problem.solution(values), row["k_prime"]))
