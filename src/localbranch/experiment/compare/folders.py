"""A results folder as `compare` reads it. Nothing that its config names is imported."""

import tempfile
from collections.abc import Sequence
from contextlib import chdir, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.instances.ecole_script import GENERATORS
from localbranch.experiment.instances.families import FAMILIES, generate
from localbranch.experiment.instances.origins import content_digest
from localbranch.experiment.plan.config import Config, read_config
from localbranch.experiment.plan.datasets import SPLITS, describe
from localbranch.experiment.stages.instances import model_file
from localbranch.experiment.stages.running.parquet import Record, read_records
from localbranch.formats.model import read_model, write_model


@dataclass(frozen=True, eq=False)
class Folder:
    path: Path  # absolute
    label: str

    def read(self, name: str) -> list[Record]:
        return read_records([self.path / f"{name}.parquet"])

    @cached_property
    def config(self) -> Config:
        return read_config(self.path / "config.yaml")

    @cached_property
    def runs(self) -> list[Record]:
        return [
            {"clock": "wall"} | run | {"source": self.label, "source_dataset": run["dataset"]}
            for run in self.read("runs")
        ]

    @cached_property
    def instances(self) -> dict[tuple[str, str], Record]:
        """Those with runs, by dataset and name. The `content` of one is null if it cannot be told."""
        rows = self.read("instances") if (self.path / "instances.parquet").exists() else []
        listed = {(row["dataset"], row["instance"]): row for row in rows}
        keys = dict.fromkeys((run["dataset"], run["instance"]) for run in self.runs)
        return {key: listed.get(key) or {"content": self._content(*key)} for key in keys}

    def _content(self, dataset: str, name: str) -> str | None:
        """For an earlier release's folder: from the instance's file, or else its built-in generator."""
        entry, file = self.config["datasets"][dataset], self.path / "instances" / dataset / f"{name}.mps.gz"
        family = None if entry.get("folder") else entry["family"]
        by_ecole = self.config["generator"] == "ecole" and family in GENERATORS
        # The paths in a config start at the working directory, which holds results/.
        with (
            suppress(InputError, OSError, KeyError),
            chdir(self.path.parent.parent),
            tempfile.TemporaryDirectory() as scratch,
        ):
            if family in (None, "miplib") or (family in FAMILIES and not (by_ecole or file.exists())):
                data = describe(dataset, entry, self.config["instance_seed"], 1)
                instance = {each.name: each for split in SPLITS for each in data.instances(split)}[name]
                file = model_file(data.file_of(instance, self.path))
                if family and instance.seed is not None:
                    file = Path(scratch, "instance.mps")
                    write_model(generate(family, instance.seed, data.parameters_of(instance)), file)
            return content_digest(read_model(file), file)
        return None


def opened(paths: Sequence[Path]) -> list[Folder]:
    """Each is labelled by the last part of its path that tells them all apart, or else by its number."""
    for path in paths:
        for name in ("runs.parquet", "config.yaml"):
            if not (path / name).is_file():
                raise InputError(
                    f"{path}: has no {name}; give the folder of a finished experiment, such as results/quick"
                )
    whole = [path.resolve() for path in paths]
    if twice := [path for path in whole if whole.count(path) > 1]:
        raise InputError(f"{twice[0]}: is given twice")
    choices = [*zip(*(path.parts[::-1] for path in whole), strict=False), range(1, len(whole) + 1)]
    labels = next(each for each in choices if len(set(each)) == len(whole))
    return [Folder(path, str(label)) for path, label in zip(whole, labels, strict=True)]
