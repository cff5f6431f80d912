"""What `reproduce` needs of the system and the installation, which `solve` and `check` do without."""

import os
import sys
from importlib.util import find_spec
from typing import TYPE_CHECKING

from localbranch.errors import InputError

if TYPE_CHECKING:
    from localbranch.stages.planning.experiment import Experiment

# Each module, and the package that brings it.
_TO_PLAN = {"snakemake": "snakemake", "yaml": "pyyaml", "jsonschema": "jsonschema", "psutil": "psutil"}
_TO_REPORT = {name: name for name in ("pandas", "pyarrow", "matplotlib", "jinja2")}
_TO_TRAIN = {"torch": "torch", "torch_geometric": "torch-geometric"}


def require_posix() -> None:
    if not hasattr(os, "fork") or not find_spec("fcntl"):
        raise InputError(
            "reproduce needs fork and file locks, which this system lacks: use Linux, or WSL on Windows"
        )


def require_planner() -> None:
    if _missing(_TO_PLAN):
        _require(_TO_PLAN | _TO_REPORT | _TO_TRAIN)


def require_stages(experiment: "Experiment", own_environment: bool) -> None:
    """With `own_environment`, the jobs get their packages from conda."""
    from localbranch.stages.planning.experiment import HEURISTIC, NO_START

    for each in experiment.comparisons:
        if sys.platform != "linux" and each.start == NO_START and each.experiment != HEURISTIC:
            raise InputError(
                f"the experiment {each.experiment} races methods from no start, which needs Linux"
            )
    trains = not experiment.given_models and set(experiment.weight_files) - {"mean.npz"}
    if not own_environment:
        _require(_TO_REPORT | (_TO_TRAIN if trains else {}))


def _missing(packages: dict[str, str]) -> list[str]:
    return [package for module, package in packages.items() if not find_spec(module)]


def _require(packages: dict[str, str]) -> None:
    if missing := _missing(packages):
        raise InputError(
            f"reproduce needs {', '.join(missing)}, which this install lacks: run `pip install .` in a clone"
        )
