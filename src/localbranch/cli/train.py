"""`localbranch train`: the workflow's learning rules, on a folder of the user's own models."""

import json
import math
import os
import re
import shlex
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from localbranch.cli import prerequisites
from localbranch.cli.workflow import Cores, Migrate, Profile, Verbose, Workflow
from localbranch.errors import InputError
from localbranch.extensions import OWN_MODULES
from localbranch.storage import atomic

_FEWEST, _FEWEST_TRAINING = 6, 4  # models, in all and in a folder train/
_DATASET = "models"


def train(
    context: typer.Context,
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="Earlier models of one family, or a folder of solve --remember."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to give to solve. That of --remember needs none."),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="The seconds that you give a solve.")] = 60.0,
    cores: Cores = None,
    profile: Profile = None,
    verbose: Verbose = 0,
    migrate: Migrate = False,
    as_json: Annotated[bool, typer.Option("--json", help="End with the verdict as one JSON object.")] = False,
) -> None:
    """Learn from earlier models how to solve the next one sooner.

    It takes about two solves for each model. Run it again after a stop, or when there are new models.
    Other arguments go to Snakemake, such as -n for a dry run.
    """
    prerequisites.require_posix("train")
    prerequisites.require_planner("train")

    from localbranch.auto.learned.folder import Folder
    from localbranch.experiment.plan.config import merged
    from localbranch.experiment.plan.datasets import SPLITS
    from localbranch.experiment.plan.plan import Plan

    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be above 0 seconds and finite, not {time_limit:g}")
    workflow, remembers = Workflow(context, cores, profile, verbose, migrate), Folder(folder).has_solves
    if not (output := output or (folder if remembers else None)):
        raise InputError("train needs --output, the folder for what it learns; see localbranch train --help")
    if output.exists() and not output.is_dir():
        raise InputError(f"{output}: is a file, and --output takes a folder")
    dataset = _remembered(folder, output) if remembers else _dataset(folder)
    if not remembers and output.resolve() in [folder.resolve() / name for name in ("", *SPLITS)]:
        raise InputError(f"{output}: holds the models; give --output a folder of its own")
    overrides = merged(_config(dataset, time_limit), workflow.overrides)
    plan = Plan(overrides)
    print(
        f"{len(dataset['instances'])} models to learn from. "
        f"Each takes up to two solves of {time_limit:g} s, unless they are done already.",
        file=sys.stderr,
    )
    output.mkdir(parents=True, exist_ok=True)
    os.environ[OWN_MODULES] = os.getcwd()
    os.chdir(output)
    workflow.run(plan, overrides, ["learn"])
    if not workflow.theirs.dryrun and (learned := Path(plan.conclude(_DATASET).output)).exists():
        _deliver(learned, output, as_json)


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
    if not (folder / "validation").is_dir():
        folder = folder / "train" if (folder / "train").is_dir() else folder
        return _in_order(folder, _models(folder), folder)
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
    return {"folder": str(folder.absolute()), "instances": seen + held_out}


def _remembered(folder: Path, output: Path) -> dict[str, Any]:
    """The workflow reads files, so each model is written as one, with its solution."""
    from localbranch.api.arrays import fit_for_mps
    from localbranch.auto.learned.folder import Folder, solved_model
    from localbranch.formats.model import write_model
    from localbranch.formats.solution import write_solution

    files, place = Folder(folder).solved(), output / "results" / "remembered"
    dataset = _in_order(place, [file.stem for file in files], folder)
    place.mkdir(parents=True, exist_ok=True)
    for file in files:
        if not (model := place / f"{file.stem}.mps.gz").exists():
            problem, solution = solved_model(file)
            problem = replace(problem, names=fit_for_mps(problem.names))
            write_solution(place / f"{file.stem}.sol", problem, solution)
            write_model(problem, model)
    return dataset


def _in_order(folder: Path, names: list[str], given: Path) -> dict[str, Any]:
    if len(names) < _FEWEST:
        raise InputError(
            f"{given}: too few models: it has {len(names)}, and train needs at least {_FEWEST}; "
            "ten or more are better"
        )
    return {"folder": str(folder.absolute()), "instances": names, "train": len(names) - 2, "validation": 2}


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


def _deliver(learned: Path, output: Path, as_json: bool) -> None:
    """A solve that runs meanwhile reads the old experience or the new, and never a part of one."""
    from localbranch.auto.learned.experience import KIND, Experience
    from localbranch.auto.learned.folder import Folder
    from localbranch.networks.weights import load_header

    here, copied = Folder(Path()), [learned.with_name("gain.png")]
    if not here.has_solves:
        copied.append(learned)
    elif (experience := Experience.load(learned)).predictors:  # or what it remembers is better kept
        here.install(experience)
    for source in copied:
        with atomic(Path(source.name)) as scratch:
            shutil.copyfile(source, scratch)
    summary, option = (
        learned.with_name("summary.txt").read_text(encoding="utf-8"),
        "remember" if here.has_solves else "models",
    )
    print(f"\n{summary}Plot: {output / 'gain.png'}", file=sys.stderr if as_json else sys.stdout)
    if as_json:
        header = load_header(learned, KIND)
        verdict = {key: header[key] for key in ("ratio", "interval", "judged_on")}
        print(json.dumps({"folder": str(here.path), **verdict, "summary": summary}))
    else:
        print(f"Next: localbranch solve MODEL --{option} {shlex.quote(str(output))}")
