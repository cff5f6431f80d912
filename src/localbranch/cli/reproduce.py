"""`localbranch reproduce`: Snakemake on the packaged workflow, with the config checked first."""

import os
import time
from pathlib import Path
from typing import Annotated

import typer

from localbranch.cli import prerequisites
from localbranch.cli.workflow import Cores, Migrate, Profile, Verbose, Workflow


def reproduce(
    context: typer.Context,
    preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="smoke, workstation, paper, best, choices, peers, series or ablation."
        ),
    ] = None,
    configfile: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Settings on top of the preset. May be repeated."),
    ] = None,
    directory: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to work and write results/.")
    ] = Path(),
    cores: Cores = None,
    profile: Profile = None,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Print what it would cost, and run nothing.")
    ] = False,
    migrate: Migrate = False,
    verbose: Verbose = 0,
) -> None:
    """Run the paper's experiment, or go on with one that was stopped.

    Other arguments go to Snakemake: for example -n for a dry run, --config gnn.epochs=5 for one setting, or
    one of the targets instances, labels, train_gnn, train_rl, learn, evaluate and report.
    """
    if not estimate:
        prerequisites.require_posix("reproduce")
    prerequisites.require_planner("reproduce")

    from localbranch.experiment.plan.config import merged, preset_file, read_config
    from localbranch.experiment.plan.estimate import estimate_table
    from localbranch.experiment.plan.plan import Plan

    workflow = Workflow(context, cores, profile, verbose, migrate)
    files = [*([preset_file(preset)] if preset else []), *(configfile or [])]
    overrides = merged(*map(read_config, files), workflow.overrides)
    directory = Path(workflow.theirs.directory or directory)
    if directory.is_dir() or not estimate:
        directory.mkdir(parents=True, exist_ok=True)
        os.chdir(directory)
    plan = Plan(overrides)
    if estimate:
        print(estimate_table(plan))
        return

    summary, began = Path(plan.root, "summary.txt"), time.time()
    workflow.run(plan, overrides)
    whole_run = set(context.args) <= {"--config", "-C", *(workflow.theirs.config or ())}
    if whole_run and summary.exists() and summary.stat().st_mtime < began:
        print(summary.read_text(encoding="utf-8"))  # the workflow prints only a new one
