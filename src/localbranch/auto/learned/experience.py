"""All that has been learned of a family, by `train` or from one solve after another, and its file."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from localbranch.auto.learned.family import Family
from localbranch.auto.learned.memory import TABLES, Memory
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.stored_model import as_bytes, model_arrays, model_from
from localbranch.auto.learned.tuning import TunedSettings
from localbranch.errors import InputError
from localbranch.networks.weights import Arrays, load_weights, save_weights

KIND = "trained family"


@dataclass(frozen=True, eq=False)
class Experience:
    family: Family
    memory: Memory = field(default_factory=Memory)  # empty if old solutions are of no use
    predictors: dict[str, Predictor] = field(default_factory=dict)  # "early", before the LP, and "late"
    tuned: TunedSettings = field(default_factory=TunedSettings)
    outliers: int = 0  # models in a row that were too unlike the others to be taken in

    @property
    def keeps_solutions(self) -> bool:
        """Unless `train` found that they are of no use, and fitted its predictors without them."""
        return bool(self.memory.instances) or not self.predictors

    @property
    def arrays(self) -> Arrays:
        memory = self.memory
        arrays = {f"memory/{table}": getattr(memory, table) for table in TABLES}
        arrays["memory/names"] = as_bytes([memory.instances, memory.names])
        if memory.latest and memory.instances:
            arrays |= {f"latest/{name}": array for name, array in model_arrays(memory.latest).items()}
        for phase, predictor in self.predictors.items():
            arrays |= {f"{phase}/{name}": array for name, array in predictor.weights.items()}
            if predictor.precision is not None:
                arrays[f"precision/{phase}"] = predictor.precision
        return arrays

    def save(self, path: Path, **details: Any) -> None:
        header = {
            "family": self.family.ranges,
            "predictors": {phase: predictor.name for phase, predictor in self.predictors.items()},
            "habits": asdict(self.tuned),
            "lineup": {"distance": self.memory.distance, "by_names": self.memory.by_names},
            "outliers": self.outliers,
        }
        save_weights(path, KIND, self.arrays, **header, **details)

    @classmethod
    def load(cls, path: Path) -> "Experience":
        """What an earlier release did not store has its default."""
        arrays, header = load_weights(path, KIND)

        def under(folder: str) -> Arrays:
            return {
                key.partition("/")[2]: each for key, each in arrays.items() if key.startswith(f"{folder}/")
            }

        try:
            tables: dict[str, Any] = under("memory")
            instances, names = json.loads(tables.pop("names").tobytes())
            if any(tables[table].shape != (len(instances), len(names)) for table in TABLES):
                raise ValueError
            latest = model_from(model, names) if (model := under("latest")) else None
            memory = Memory(instances, names, latest=latest, **tables, **header.get("lineup", {}))
            predictors = {
                phase: Predictor(name, under(phase), under("precision").get(phase))
                for phase, name in header["predictors"].items()
            }
            tuned = TunedSettings(**header["habits"])
            return cls(Family(header["family"]), memory, predictors, tuned, header.get("outliers", 0))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{path}: is damaged, or is not a file of localbranch weights") from None
