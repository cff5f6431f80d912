"""The options of `solve`, which docs/solve.md explains."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from localbranch.api.result import NewSolution
from localbranch.auto.learned.folder import Folder
from localbranch.errors import InputError
from localbranch.formats.text import MAX_MEGABYTES
from localbranch.search.distance import Distance
from localbranch.search.methods import AUTO

_MAX_SEED = 2**31 - 1
_DEFAULT_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float | None = None
    work_limit: float | None = None
    method: str | None = None
    start: str | Path | Mapping[str, float] | None = None
    distance: str | None = None
    models: str | Path | None = None
    remember: str | Path | None = None
    family: str | None = None
    seed: int = 0
    output: str | Path | None = None
    max_size: float = MAX_MEGABYTES
    threads: int | None = None
    gap: float | None = None
    on_solution: Callable[[NewSolution], object] | None = None
    absolute_gap: float | None = None
    target: float | None = None
    explain: bool = False
    duals: bool = False
    solutions: int = 1
    log: bool = False
    log_file: str | Path | None = None
    ray: bool = False  # of an infeasible LP, which CVXPY gives in place of duals
    start_is_hint: bool = False  # as in the modelling tools, where a bad start gets a note and not an error

    @property
    def auto(self) -> bool:
        return self.method in (None, AUTO)

    @property
    def seconds(self) -> float:
        """The time limit. A work limit takes the place of the default."""
        default = math.inf if self.work_limit else _DEFAULT_SECONDS
        return default if self.time_limit is None else self.time_limit

    @property
    def is_trained(self) -> bool:
        """Whether `models` is a folder that `train` or `remember` wrote."""
        return self.models is not None and bool(Folder(Path(self.models)).files)

    def __post_init__(self) -> None:
        self._check_types()
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {self.time_limit:g}")
        if self.work_limit is not None and not self.work_limit > 0:
            raise InputError(f"the work limit must be above 0, not {self.work_limit:g}")
        if not 0 <= self.seed <= _MAX_SEED:
            raise InputError(f"the seed must be between 0 and {_MAX_SEED}, not {self.seed}")
        if self.threads is not None and self.threads < 1:
            raise InputError(f"threads must be at least 1, not {self.threads}")
        if not self.max_size > 0:
            raise InputError(f"the size limit must be above 0 MB, not {self.max_size:g}")
        if self.gap is not None and not self.gap >= 0:
            raise InputError(f"the gap must be 0 or more, such as 0.01 for 1 %, not {self.gap:g}")
        if self.absolute_gap is not None and not self.absolute_gap >= 0:
            raise InputError(f"the absolute gap must be 0 or more, not {self.absolute_gap:g}")
        if self.target is not None and math.isnan(self.target):
            raise InputError("the target must be a number, not nan")
        if self.solutions < 1:
            raise InputError(f"solutions must be at least 1, not {self.solutions}")
        if self.distance is not None and self.distance not in list(Distance):
            raise InputError(f"the distance must be symmetric or asymmetric, not {self.distance!r}")

    def _check_types(self) -> None:
        whole = ("seed", "threads", "solutions")
        for name in ("time_limit", "work_limit", "max_size", "gap", "absolute_gap", "target", *whole):
            if (value := getattr(self, name)) is not None or name in ("max_size", "seed", "solutions"):
                object.__setattr__(self, name, (as_whole_number if name in whole else as_number)(name, value))
        for name in ("explain", "duals", "log"):
            if isinstance(value := getattr(self, name), str | os.PathLike):  # "no" would count as true
                raise wrong_type(name, "True or False", value)
        for name in ("method", "distance", "family"):
            if not isinstance(value := getattr(self, name), str | None):
                raise wrong_type(name, "a string", value)
        for name in ("models", "remember", "output", "log_file"):
            if (value := getattr(self, name)) is not None:
                as_path(name, value)
        if not isinstance(self.start, Mapping | None):
            as_path("start", self.start, "a path, 'first', 'root' or a mapping from names to values")
        if self.on_solution is not None and not callable(self.on_solution):
            raise wrong_type("on_solution", "a function", self.on_solution)


def as_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, "a number", value)
    return float(value)


def as_whole_number(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise wrong_type(name, "a whole number", value)
    return int(float(value))


def as_path(name: str, value: Any, wanted: str = "a path") -> Path:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise wrong_type(name, wanted, value)
    return Path(text)


def wrong_type(name: str, wanted: str, value: object) -> InputError:
    plain = isinstance(value, str | bytes | Real | None)
    return InputError(
        f"{name} must be {wanted}, not {repr(value)[:60] if plain else f'a {type(value).__name__}'}"
    )
