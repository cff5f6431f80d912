"""`localbranch reproduce`: Snakemake on the packaged workflow, with the config checked first."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from localbranch.cli import prerequisites
from localbranch.errors import InputError, suggestion
from localbranch.storage import write_text


def reproduce(
    context: typer.Context,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="smoke, workstation, paper, peers or ablation.")
    ] = None,
    configfile: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Settings on top of the preset. May be repeated."),
    ] = None,
    directory: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to work and write results/.")
    ] = Path(),
    cores: Annotated[str | None, typer.Option(metavar="N", help="By default, every physical core.")] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME|DIR", help="slurm, or a Snakemake profile.")
    ] = None,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Print what it would cost, and run nothing.")
    ] = False,
    verbose: Annotated[
        int,
        typer.Option(
            "--verbose",
            count=True,
            show_default=False,
            help="Print Snakemake's log in place of the progress. Twice adds its debugging output.",
        ),
    ] = 0,
) -> None:
    """Run the paper's experiment, or go on with one that was stopped.

    Other arguments go to Snakemake: for example -n for a dry run, --config gnn.epochs=5 for one setting, or
    one of the targets instances, labels, train_gnn, train_rl, evaluate and report.
    """
    if not estimate:
        prerequisites.require_posix()
    prerequisites.require_planner()

    import yaml

    from localbranch.cli.watch.events import watching
    from localbranch.stages.planning.config import WORKFLOW_ROOT, merged, preset_file, read_config
    from localbranch.stages.planning.estimate import estimate_table
    from localbranch.stages.planning.plan import Plan

    theirs = _their_arguments(context)
    files = [
        *([preset_file(preset)] if preset else []),
        *(configfile or []),
        *map(Path, theirs.configfile or ()),
    ]
    overrides = merged(*map(read_config, files), *map(_setting, theirs.config or ()))
    packaged = WORKFLOW_ROOT / "workflow" / "profiles" / str(profile)
    if profile and (Path(profile).exists() or packaged.is_dir()):
        profile = str(Path(profile).absolute() if Path(profile).exists() else packaged)
    directory = Path(theirs.directory or directory)
    if directory.is_dir() or not estimate:
        directory.mkdir(parents=True, exist_ok=True)
        os.chdir(directory)
    plan = Plan(overrides)
    if estimate:
        print(estimate_table(plan))
        return

    # Cluster jobs read the config again when they start. A snapshot keeps later edits away from them.
    text = yaml.safe_dump(overrides, sort_keys=False)
    snapshot = Path(
        ".snakemake", "localbranch", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.yaml"
    ).absolute()
    snapshot.parent.mkdir(parents=True, exist_ok=True)
    write_text(snapshot, text)
    arguments = [*context.args, "--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--directory", os.getcwd()]
    arguments += ["--configfile", str(snapshot), "--rerun-incomplete", "--show-failed-logs"]
    arguments += ["--profile", profile] if profile else []
    if "--scheduler" not in " ".join(context.args):
        arguments += ["--scheduler", "greedy"]  # the default solves a MILP beside the timed ones
    if cores or not (profile or theirs.cores or theirs.jobs):
        arguments += ["--cores", cores or str(_physical_cores())]
    arguments += ["--verbose"] * (verbose > 1)
    parser, options = _parsed(arguments)
    if theirs.config:
        options.config = None  # the snapshot has these, and Snakemake takes no dotted key
    if not options.dryrun:
        conda = options.use_conda or "conda" in map(str, options.software_deployment_method)
        prerequisites.require_stages(plan.experiment, own_environment=conda)

    summary = Path(plan.root, "summary.txt")
    written = summary.exists() and summary.stat().st_mtime_ns
    with _sole_run(snapshot.with_name(f"{plan.config['name']}.lock"), options) as own_lock:
        options.nolock |= own_lock
        with nullcontext() if verbose or _shapes_the_log(options) else watching(plan.config["name"]):
            succeeded = _run(parser, options)
    if not succeeded:
        raise typer.Exit(1)
    whole_run = set(context.args) <= {"--config", "-C", *(theirs.config or ())}
    if whole_run and summary.exists() and summary.stat().st_mtime_ns == written:
        print(summary.read_text(encoding="utf-8"))  # the workflow prints only a new one


def _their_arguments(context: typer.Context) -> Any:
    """What is left for Snakemake. Its own answer to a mistake is more than a hundred lines of usage."""
    import snakemake.cli

    def refuse(message: str) -> NoReturn:
        raise InputError(message)

    parser = snakemake.cli.get_argument_parser()
    parser.error = refuse
    theirs, unknown = parser.parse_known_args(context.args)
    if unknown and unknown[0].startswith("-"):
        known = [option for each in context.command.params for option in each.opts]
        known += [option for action in parser._actions for option in action.option_strings]
        name = unknown[0].partition("=")[0]
        refuse(f"no such option: {name}{suggestion(name, known)}")
    if unknown:
        refuse(f"unexpected argument {unknown[0]!r}: give the targets together, before any option")
    return theirs


def _setting(entry: str) -> dict[str, Any]:
    """An entry of --config. Its value is read as Snakemake reads it, and its key may be a dotted path."""
    import snakemake.cli

    key, equals, text = entry.partition("=")
    if not equals or not all(key.split(".")):
        raise InputError(f"--config takes KEY=VALUE, such as gnn.epochs=5, and not {entry!r}")
    value = snakemake.cli.parse_config([f"value={text}"])["value"]
    for name in reversed(key.split(".")):
        value = {name: value}
    return dict(value)


def _parsed(arguments: list[str]) -> tuple[Any, Any]:
    """Snakemake's parser, and its options with those of any profile."""
    import snakemake.cli

    try:
        parser, options = snakemake.cli.parse_args(arguments)
    except Exception as error:
        raise InputError(" ".join(str(error).split())) from None
    return parser, options


def _run(parser: Any, options: Any) -> bool:
    import snakemake.cli
    from snakemake.exceptions import print_exception

    try:
        return bool(snakemake.cli.args_to_api(options, parser))
    except Exception as error:
        print_exception(error)
        return False


def _shapes_the_log(options: Any) -> bool:
    """Whether these options ask for Snakemake's own output, or leave no progress to show."""
    names = "dryrun touch quiet verbose printshellcmds debug_dag debug logger no_hooks immediate_submit"
    return any(getattr(options, name) for name in names.split())


def _physical_cores() -> int:
    """Two solves on the two threads of one core would slow each other."""
    import psutil

    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, int(psutil.cpu_count(logical=False) or allowed))


@contextmanager
def _sole_run(path: Path, arguments: Any) -> Iterator[bool]:
    """Take a lock that dies with the process, if the file system has one. Snakemake's outlives a kill -9."""
    import fcntl  # not on Windows, where the other commands must still load

    with path.open("w") as file:
        held = True
        try:
            if not arguments.dryrun:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"the experiment {path.stem} is already running in {Path.cwd()}") from None
        except OSError:
            held = False
        yield held
