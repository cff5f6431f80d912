"""Running the packaged workflow, for `reproduce` and `train`. Their unknown arguments go to Snakemake."""

import hashlib
import os
import re
import subprocess
import sys
from argparse import ArgumentError
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from localbranch.cli import prerequisites
from localbranch.errors import InputError, suggestion
from localbranch.extensions import keep_data_off_the_path
from localbranch.storage import write_text

if TYPE_CHECKING:
    from localbranch.experiment.plan.plan import Plan

Cores = Annotated[str | None, typer.Option(metavar="N", help="By default, every physical core.")]
Profile = Annotated[str | None, typer.Option(metavar="NAME|DIR", help="slurm, or a Snakemake profile.")]
Verbose = Annotated[
    int,
    typer.Option(
        "--verbose",
        count=True,
        show_default=False,
        help="Print Snakemake's log in place of the progress. Twice adds its debugging output.",
    ),
]
Migrate = Annotated[
    bool,
    typer.Option(
        "--migrate", help="Take up results from another machine or an earlier release, and solve nothing."
    ),
]
_FILES_AT_A_TIME = 2000  # on one command line


class Workflow:
    """Make it before changing the directory, since it reads the files that the arguments name."""

    def __init__(
        self,
        context: typer.Context,
        cores: str | None,
        profile: str | None,
        verbose: int,
        migrate: bool = False,
    ) -> None:
        from localbranch.experiment.plan.config import WORKFLOW_ROOT, merged, read_config

        keep_data_off_the_path()
        self._context, self._cores, self._verbose = context, cores, verbose
        self._migrate, self._home = migrate, Path.cwd()
        self.theirs = theirs = _their_arguments(context)
        files = map(Path, theirs.configfile or ())
        self.overrides = merged(*map(read_config, files), *map(_setting, theirs.config or ()))
        packaged = WORKFLOW_ROOT / "workflow" / "profiles" / str(profile)
        if profile and (Path(profile).exists() or packaged.is_dir()):
            profile = str(Path(profile).absolute() if Path(profile).exists() else packaged)
        self._profile = profile

    def run(self, plan: "Plan", overrides: Mapping[str, Any], targets: Sequence[str] = ()) -> None:
        """In the current directory."""
        import snakemake.cli

        snapshot = _snapshot(overrides)
        arguments = [*targets, *self._arguments(snapshot)]
        with chdir(self._home):  # where Snakemake looks for profiles, which can run code
            parser, options = _parsed(arguments)
        if self.theirs.config:
            options.config = None  # the snapshot has these, and Snakemake takes no dotted key
        options.envvars = [*(options.envvars or ()), "PYTHONSAFEPATH"]
        if (limit := options.max_jobs_per_timespan).max_jobs / limit.timespan >= 100:  # as by default
            options.max_jobs_per_timespan = None  # under a limit, it wakes each second for every finished job
        if not (self._verbose or _shapes_the_log(options)):
            options.logger = ["localbranch"]
        if not options.dryrun:
            conda = options.use_conda or "conda" in map(str, options.software_deployment_method)
            prerequisites.require_stages(str(self._context.info_name), plan.experiment, own_environment=conda)
        elif self._migrate:
            raise InputError("--migrate has no dry run: it solves nothing, and deletes no result")
        with _sole_run(snapshot.with_name(f"{plan.config['name']}.lock"), options) as own_lock:
            options.nolock |= own_lock
            missing = [] if options.dryrun else _take_up(plan, forget=self._migrate)
            if self._migrate:
                options.targets = missing
            if (missing or not self._migrate) and not snakemake.cli.args_to_api(options, parser):
                raise typer.Exit(1)
            if self._migrate:
                _take_up(plan, forget=False)
                print(f"{plan.root} is taken up. Go on without --migrate.", file=sys.stderr)
                raise typer.Exit

    def _arguments(self, snapshot: Path) -> list[str]:
        from localbranch.experiment.plan.config import WORKFLOW_ROOT

        given, cores, profile = self._context.args, self._cores, self._profile
        arguments = [*given, "--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--directory", os.getcwd()]
        arguments += ["--configfile", str(snapshot), "--rerun-incomplete", "--show-failed-logs"]
        arguments += ["--profile", profile] if profile else []
        if "--scheduler" not in " ".join(given):
            arguments += ["--scheduler", "greedy"]  # the default solves a MILP beside the timed ones
        if cores or not (profile or self.theirs.cores or self.theirs.jobs):
            arguments += ["--cores", cores or str(_physical_cores())]
        return arguments + ["--verbose"] * (self._verbose > 1)


def _take_up(plan: "Plan", forget: bool) -> list[str]:
    """Spare Snakemake the jobs that would only keep their outputs. Returns the instances still to be made.

    It would start those for a copy's file times, or for its records of other runs, which `forget` clears.
    """
    from localbranch.experiment.plan.job import with_ancestors
    from localbranch.experiment.stages.freshness.folder import ResultsFolder
    from localbranch.experiment.stages.freshness.migration import migrate_progress, migrate_receipts
    from localbranch.experiment.stages.freshness.output import INSTANCE_RULES

    folder, jobs = (
        ResultsFolder(Path(plan.root)),
        with_ancestors(plan.target("report") + plan.target("learn")),
    )
    if not folder.root.is_dir():
        if forget:
            raise InputError(f"{folder.root.absolute()}: there is no such folder to take up")
        return []
    outputs = migrate_receipts(folder.root) + [folder.output(job) for job in jobs if forget]
    files = [str(path) for output in outputs for path in output.paths]
    for first in range(0, len(files), _FILES_AT_A_TIME):
        command = [sys.executable, "-m", "snakemake", "--snakefile", os.devnull, "--workflow-profile", "none"]
        command += ["--cleanup-metadata", *files[first : first + _FILES_AT_A_TIME]]
        subprocess.run(command, capture_output=True)  # it counts a file without a record as an error
    migrate_progress(folder, jobs)
    folder.align_times(jobs)
    missing = folder.pending(job for job in jobs if forget and job.rule in INSTANCE_RULES)
    folder.digests.save()
    return [job.output for job in missing]


def _snapshot(overrides: Mapping[str, Any]) -> Path:
    """Cluster jobs read the config again when they start. A snapshot keeps later edits away from them."""
    import yaml

    text = yaml.safe_dump(overrides, sort_keys=False)
    path = Path(
        ".snakemake", "localbranch", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.yaml"
    ).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, text)
    return path


def _setting(entry: str) -> dict[str, Any]:
    """An entry of --config. Its value is read as Snakemake reads it, and its key may be a dotted path."""
    import snakemake.cli

    from localbranch.experiment.plan.config import nested

    key, equals, text = entry.partition("=")
    if not equals or not all(key.split(".")):
        raise InputError(f"--config takes KEY=VALUE, such as gnn.epochs=5, and not {entry!r}")
    return nested(key, snakemake.cli.parse_config([f"value={text}"])["value"])


def _their_arguments(context: typer.Context) -> Any:
    """What is left for Snakemake. Its own answer to a mistake is more than a hundred lines of usage."""
    import snakemake.cli

    parser = snakemake.cli.get_argument_parser()
    parser.exit_on_error = False
    try:
        theirs, unknown = parser.parse_known_args(context.args)
    except ArgumentError as error:
        raise InputError(str(error)) from None
    if unknown and unknown[0].startswith("-"):
        known = [option for each in context.command.params for option in each.opts]
        known += re.findall(r"--[\w-]+", parser.format_usage())
        name = unknown[0].partition("=")[0]
        raise InputError(f"no such option: {name}{suggestion(name, known)}")
    if unknown:
        raise InputError(f"unexpected argument {unknown[0]!r}: give the targets together, before any option")
    return theirs


def _parsed(arguments: list[str]) -> tuple[Any, Any]:
    """Snakemake's parser, and its options with those of any profile."""
    import snakemake.cli

    try:
        parser, options = snakemake.cli.parse_args(arguments)
    except Exception as error:
        raise InputError(" ".join(str(error).split())) from None
    return parser, options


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
