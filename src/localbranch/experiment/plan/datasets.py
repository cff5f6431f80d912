"""A dataset's instances, their splits and seeds, and the batches in which they are solved."""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from localbranch.errors import InputError, suggestion
from localbranch.experiment.instances.families import defaults, require_parameters, typed
from localbranch.experiment.instances.miplib import PAPER_INSTANCES
from localbranch.training.folder import model_files

SPLITS = ("train", "validation", "test")
_SEEDS_PER_SPLIT = 1_000_000
_PLAIN_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,80}")


@dataclass(frozen=True)
class Instance:
    name: str
    seed: int | None = None  # of a generated instance
    file: Path | None = None  # of one in the user's folder; one with neither comes from MIPLIB


@dataclass(frozen=True)
class Dataset:
    name: str
    distance: str
    table: str
    batches: dict[str, dict[str, list[Instance]]]  # by split, then by a name that is safe in a path
    family: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    solu_files: list[Path] = field(default_factory=list)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # of the parameters that vary
    start_time_limit: float | None = None  # in place of starts.time_limit

    def parameters_of(self, instance: Instance) -> dict[str, Any]:
        """Each that varies has a log-uniform draw of its own, which nothing but the instance's seed moves."""
        drawn: dict[str, float] = {}
        for name, (low, high) in self.ranges.items():
            share = np.random.default_rng([instance.seed or 0, *name.encode()]).random()
            value = low * (high / low) ** share
            rounded = round(value) if isinstance(low, int) else float(f"{value:.6g}")  # alike on any machine
            drawn[name] = min(max(rounded, low), high)
        return self.parameters | drawn

    def file_of(self, instance: Instance, root: Path) -> Path:
        """What the jobs of the results folder `root` read."""
        made = (
            f"miplib/{instance.name}.json"
            if instance.seed is None
            else f"instances/{self.name}/{instance.name}.mps.gz"
        )
        return instance.file or root / made

    def batch(self, name: str) -> list[Instance]:
        return next(batches[name] for batches in self.batches.values() if name in batches)

    def first_batches(self, split: str, count: int | None) -> list[str]:
        """Those that hold the split's first `count` instances, or all."""
        batch_of = [name for name, members in self.batches[split].items() for _ in members]
        return list(dict.fromkeys(batch_of[:count]))

    def instances(self, split: str) -> list[Instance]:
        return [instance for batch in self.batches[split].values() for instance in batch]


def describe(name: str, entry: dict[str, Any], instance_seed: int, batch_size: int) -> Dataset:
    """The dataset of one config entry. A folder takes precedence over a family."""
    common = {
        "name": name,
        "distance": entry.get("distance", "symmetric"),
        "table": entry.get("table", "new"),
        "start_time_limit": entry.get("start_time_limit"),
    }
    family, chosen = entry.get("family"), entry.get("instances")
    if entry.get("folder"):
        folder = Path(entry["folder"]).expanduser()
        solu_files = sorted(
            [*folder.glob("*.solu"), *(f for split in SPLITS for f in folder.glob(f"{split}/*.solu"))]
        )
        return Dataset(**common, batches=_singly(_folder_splits(folder, entry)), solu_files=solu_files)
    if family == "miplib":
        if entry.get("vary"):
            raise InputError("vary is for a generated dataset")
        for instance in chosen or ():
            if not _PLAIN_NAME.fullmatch(instance):
                raise InputError(f"{instance!r} is not the name of a MIPLIB instance")
        splits = _in_order([Instance(each) for each in chosen or PAPER_INSTANCES], entry)
        return Dataset(**common, batches=_singly(splits), family=family)
    if not family:
        raise InputError("needs a family or a folder")
    if chosen:
        raise InputError("instances picks from a folder or from MIPLIB; a generated dataset has counts")

    batches: dict[str, dict[str, list[Instance]]] = {split: {} for split in SPLITS}
    for number, split in enumerate(SPLITS):
        first_seed = (len(SPLITS) * instance_seed + number) * _SEEDS_PER_SPLIT
        for index in range(entry.get(split, 0)):
            batch = batches[split].setdefault(f"{split}-{index - index % batch_size:03}", [])
            batch.append(Instance(f"{name}-{split}-{index:03}", seed=first_seed + index))
    parameters = {key: value for key, value in (entry.get("parameters") or {}).items() if value is not None}
    parameters = typed(family, parameters)
    ranges = {key: _range(family, key, ends) for key, ends in (entry.get("vary") or {}).items() if ends}
    require_parameters(family, parameters | ranges)
    return Dataset(**common, batches=batches, family=family, parameters=parameters, ranges=ranges)


def _range(family: str, name: str, ends: list[float]) -> tuple[float, float]:
    if type(defaults(family).get(name, 0)) not in (int, float):
        raise InputError(f"parameter {name} of {family} has no number for a default, so it cannot vary")
    low, high = (typed(family, {name: end})[name] for end in ends)
    if low > high:
        raise InputError(f"parameter {name} cannot vary from {low} down to {high}: put the lower end first")
    return low, high


def _folder_splits(folder: Path, entry: dict[str, Any]) -> dict[str, list[Instance]]:
    """Subfolders named after the splits if there are any, or else the first files by name for training."""
    files = model_files(folder)
    subfolders = {split: model_files(folder / split) for split in SPLITS if (folder / split).is_dir()}
    if subfolders and files:
        raise InputError(
            f"{next(iter(files.values()))} lies beside the folders of the splits; move it into one"
        )
    for members in subfolders.values():
        if shared := files.keys() & members.keys():
            raise InputError(f"{folder}: the instance {min(shared)!r} is in two splits")
        files |= members
    names = entry.get("instances") or list(files)
    for name in names:
        if name not in files:
            raise InputError(f"{folder}: has no instance {name!r}{suggestion(name, files)}")
    if not names:
        raise InputError(f"{folder}: has no model files")
    chosen = [Instance(name, file=files[name]) for name in names]
    if subfolders:
        return {
            split: [each for each in chosen if each.name in subfolders.get(split, ())] for split in SPLITS
        }
    return _in_order(chosen, entry)


def _in_order(instances: list[Instance], entry: dict[str, Any]) -> dict[str, list[Instance]]:
    train, known = entry.get("train", 0), entry.get("train", 0) + entry.get("validation", 0)
    return {"train": instances[:train], "validation": instances[train:known], "test": instances[known:]}


def _singly(splits: dict[str, list[Instance]]) -> dict[str, dict[str, list[Instance]]]:
    """One batch per instance, so that a new file moves no other."""
    return {split: {_slug(each.name): [each] for each in members} for split, members in splits.items()}


def _slug(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    digest = hashlib.sha256(name.encode(errors="surrogateescape")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}-{digest}".lstrip("_-")
