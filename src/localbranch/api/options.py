"""The options of `solve`, which docs/solve.md explains."""

import sys
from dataclasses import dataclass
from pathlib import Path

from localbranch.errors import InputError
from localbranch.milp.files.text import MAX_MEGABYTES
from localbranch.search.distance import Distance
from localbranch.search.methods import AUTO

_MAX_SEED = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float = 60.0
    method: str | None = None
    start: str | Path | None = None
    distance: str | None = None
    models: str | Path | None = None
    family: str | None = None
    seed: int = 0
    output: str | Path | None = None
    max_size: float = MAX_MEGABYTES
    threads: int = 1

    @property
    def auto(self) -> bool:
        """It is the default, unless an option is given that only the paper's methods take."""
        for_the_paper = (self.models, self.family, self.distance) != (None, None, None)
        return self.method == AUTO or (self.method is None and sys.platform == "linux" and not for_the_paper)

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit}")
        if not 0 <= self.seed <= _MAX_SEED:
            raise InputError(f"the seed must be between 0 and {_MAX_SEED}, not {self.seed}")
        if self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads}")
        if self.auto and sys.platform != "linux":
            raise InputError("the method auto needs Linux")
        if not self.max_size > 0:
            raise InputError(f"the size limit must be above 0 MB, not {self.max_size}")
        if self.distance is not None and self.distance not in list(Distance):
            raise InputError(f"the distance must be symmetric or asymmetric, not {self.distance!r}")
