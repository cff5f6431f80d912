"""All that `train` has learned of a family, and its file."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from localbranch.auto.learned.family import Family
from localbranch.auto.learned.memory import TABLES, Memory
from localbranch.auto.learned.predictor import Predictor
from localbranch.errors import InputError
from localbranch.networks.weights import Arrays, load_weights, save_weights

EXPERIENCE = "experience.npz"


@dataclass(frozen=True)
class TunedSettings:
    """How to search on this family. The defaults are those of an untrained run."""

    radius: float = 1.0  # the distance to good solutions, over the one that a prediction expects
    shares: dict[str, float] = field(default_factory=dict)  # a factor on each worker's priority
    racing: dict[str, float] = field(default_factory=dict)  # the same, until there is a solution
    sizes: dict[str, int] = field(default_factory=dict)  # the first size of each neighbourhood
    seconds: float = 0.0  # the length of the runs that these come from


@dataclass(frozen=True, eq=False)
class Experience:
    family: Family
    memory: Memory  # empty if the variables do not line up
    predictors: dict[str, Predictor]  # "early", before the LP, and "late"; none if nothing was gained
    tuned: TunedSettings

    def save(self, path: Path, **details: Any) -> None:
        arrays = {f"memory/{table}": getattr(self.memory, table) for table in TABLES}
        names = json.dumps([self.memory.instances, self.memory.names])  # NumPy would pad each name
        arrays["memory/names"] = np.frombuffer(names.encode(), dtype=np.uint8)
        for phase, predictor in self.predictors.items():
            arrays |= {f"{phase}/{name}": array for name, array in predictor.weights.items()}
        kinds = {phase: predictor.name for phase, predictor in self.predictors.items()}
        header = {"family": self.family.ranges, "predictors": kinds, "habits": asdict(self.tuned)}
        save_weights(path, "trained family", arrays, **header, **details)

    @classmethod
    def load(cls, path: Path) -> "Experience":
        arrays, header = load_weights(path, "trained family")

        def under(prefix: str) -> Arrays:
            return {key.partition("/")[2]: array for key, array in arrays.items() if key.startswith(prefix)}

        try:
            tables = under("memory/")
            instances, names = json.loads(tables.pop("names").tobytes())
            predictors = {
                phase: Predictor(name, under(phase)) for phase, name in header["predictors"].items()
            }
            memory = Memory(instances, names, **tables)
            return cls(Family(header["family"]), memory, predictors, TunedSettings(**header["habits"]))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{path}: is damaged, or is not a file of localbranch weights") from None
