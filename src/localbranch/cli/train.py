"""`localbranch train`: the workflow's learning rules, on a folder of the user's own models."""

import math
import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from localbranch.cli import prerequisites
from localbranch.cli.workflow import Cores, Migrate, Profile, Verbose, Workflow
from localbranch.errors import InputError
from localbranch.extensions import OWN_MODULES
from localbranch.storage import atomic

_FEWEST_TRAINING, _FEWEST_HELD_OUT = 4, 2
_HELD_OUT = 0.2  # of the models
_MOST_HELD_OUT = 8  # each new model redoes their guided solves
_DATASET = "models"


def train(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Earlier models of one family.")],
    output: Annotated[Path, typer.Option(metavar="DIR", help="The folder to give to solve --models.")],
    time_limit: Annotated[float, typer.Option(metavar="S", help="The seconds that you give a solve.")] = 60.0,
    cores: Cores = None,
    profile: Profile = None,
    verbose: Verbose = 0,
    migrate: Migrate = False,
) -> None:
    """Learn from earlier models how to solve the next one sooner.

    It takes about two solves for each model. Run it again after a stop, or when there are new models.
    Other arguments go to Snakemake, such as -n for a dry run.
    """
    prerequisites.require_posix("train")
    prerequisites.require_planner("train")

    from localbranch.experiment.plan.config import merged
    from localbranch.experiment.plan.plan import Plan

    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be above 0 seconds and finite, not {time_limit:g}")
    workflow, dataset = Workflow(context, cores, profile, verbose, migrate), _dataset(folder)
    if output.resolve() in [folder.resolve() / name for name in ("", "train", "validation", "test")]:
        raise InputError(f"{output}: holds the models; give --output a folder of its own")
    if output.exists() and not output.is_dir():
        raise InputError(f"{output}: is a file, and --output takes a folder")
    overrides = merged(_config(dataset, time_limit), workflow.overrides)
    plan = Plan(overrides)
    seen, held_out = (
        len(plan.experiment.dataset(_DATASET).instances(split)) for split in ("train", "validation")
    )
    print(
        f"{seen} models to train on, and {held_out} to validate. "
        f"Each takes up to two solves of {time_limit:g} s, unless they are done already.",
        file=sys.stderr,
    )
    output.mkdir(parents=True, exist_ok=True)
    os.environ[OWN_MODULES] = os.getcwd()
    os.chdir(output)
    workflow.run(plan, overrides, ["learn"])
    if not workflow.theirs.dryrun and (learned := Path(plan.conclude(_DATASET).output)).exists():
        _deliver(learned, output)


def _config(dataset: dict[str, Any], time_limit: float) -> dict[str, Any]:
    return {
        "name": "train",
        "models": "shipped",
        "datasets": {_DATASET: dataset},
        "learning": {"datasets": [_DATASET], "time_limit": time_limit},
        "experiments": {"short": None, "long": None},
        "heuristic": {"datasets": []},
    }


def _dataset(folder: Path) -> dict[str, Any]:
    """Unless the folder has its own split, the last models by name validate, as likely the latest."""
    entry: dict[str, Any] = {}
    if (folder / "validation").is_dir():
        if not (folder / "train").is_dir():
            raise InputError(
                f"{folder}: has the folder validation, so the other models must be in one called train"
            )
        seen, held_out = (_models(folder / split) for split in ("train", "validation"))
        if len(seen) < _FEWEST_TRAINING or not held_out:
            raise InputError(
                f"{folder}: too few models: train has {len(seen)} and validation {len(held_out)}, "
                f"but they need at least {_FEWEST_TRAINING} and 1"
            )
        names = seen + held_out
    else:
        folder = folder / "train" if (folder / "train").is_dir() else folder
        names, fewest = _models(folder), _FEWEST_TRAINING + _FEWEST_HELD_OUT
        if len(names) < fewest:
            raise InputError(
                f"{folder}: too few models: it has {len(names)}, and train needs at least {fewest}; "
                "ten or more are better"
            )
        count = min(max(round(_HELD_OUT * len(names)), _FEWEST_HELD_OUT), _MOST_HELD_OUT)
        entry = {"train": len(names) - count, "validation": count}
    return entry | {"folder": str(folder.absolute()), "instances": names}


def _models(folder: Path) -> list[str]:
    """In the order of their names, with day-9 before day-10."""
    from localbranch.training.folder import has_model_suffix, model_files

    files = model_files(folder)
    names = [name for name, file in files.items() if has_model_suffix(file)] or list(files)
    if others := [file.name for name, file in files.items() if name not in names]:
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        print(
            f"note: leaving out {others[0]!r}{more}: a model's name ends in .mps, .lp or .cip",
            file=sys.stderr,
        )
    return sorted(names, key=lambda name: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(30), name))


def _deliver(learned: Path, output: Path) -> None:
    """A solve that runs meanwhile reads the old experience or the new, and never a part of one."""
    for source in (learned, learned.with_name("gain.png")):
        with atomic(Path(source.name)) as scratch:
            shutil.copyfile(source, scratch)
    print(f"\n{learned.with_name('summary.txt').read_text(encoding='utf-8')}Plot: {output / 'gain.png'}")
    print(f"Next: localbranch solve MODEL --models {shlex.quote(str(output))}")
