"""What the workflow's commands need of the system and the installation, and `solve` does without."""

import os
import sys
from importlib.util import find_spec
from typing import TYPE_CHECKING

from localbranch.errors import InputError

if TYPE_CHECKING:
    from localbranch.experiment.plan.experiment import Experiment

# Each module, and the package that brings it.
_TO_PLAN = {"snakemake": "snakemake", "yaml": "pyyaml", "pydantic": "pydantic", "psutil": "psutil"}
_TO_REPORT = {name: name for name in ("pandas", "pyarrow", "matplotlib", "jinja2")}
_TO_TRAIN = {"torch": "torch", "torch_geometric": "torch-geometric", "gymnasium": "gymnasium"}
_TO_LEARN = _TO_TRAIN | {"sklearn": "scikit-learn"}


def require_posix(command: str) -> None:
    if not hasattr(os, "fork") or not find_spec("fcntl"):
        raise InputError(
            f"{command} needs fork and file locks, which this system lacks: use Linux, or WSL on Windows"
        )


def require_planner(command: str) -> None:
    if _missing(_TO_PLAN):
        _require(command, _TO_PLAN | _TO_REPORT | _TO_TRAIN | _TO_LEARN)


def require_report(command: str) -> None:
    _require(command, _TO_REPORT | {"yaml": "pyyaml", "pydantic": "pydantic"})


def require_stages(command: str, experiment: "Experiment", own_environment: bool) -> None:
    """With `own_environment`, the jobs get their packages from conda."""
    from localbranch.experiment.plan.experiment import HEURISTIC, NO_START

    for each in experiment.comparisons:
        if sys.platform != "linux" and each.start == NO_START and each.experiment != HEURISTIC:
            raise InputError(
                f"the experiment {each.experiment} races methods from no start, which needs Linux"
            )
    trains = not experiment.given_models and any(
        not file.startswith("mean") for file in experiment.weight_files
    )
    learns = experiment.learned or (trains and experiment.fits_trees)
    if not own_environment:
        _require(command, _TO_REPORT | (_TO_LEARN if learns else _TO_TRAIN if trains else {}))


def _missing(packages: dict[str, str]) -> list[str]:
    return [package for module, package in packages.items() if not find_spec(module)]


def _require(command: str, packages: dict[str, str]) -> None:
    if missing := _missing(packages):
        raise InputError(
            f"{command} needs {', '.join(missing)}, which this install lacks: "
            'run `pip install ".[workflow]"` in a clone'
        )
