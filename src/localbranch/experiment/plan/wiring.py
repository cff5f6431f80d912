"""What the rules in workflow/rules/ ask about the jobs of a plan: their inputs, params and commands."""

import atexit
import json
import os
import sys
import time
import uuid
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from localbranch.experiment.instances.ecole_environment import python_with_ecole
from localbranch.experiment.plan.config import WORKFLOW_ROOT
from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages import launch
from localbranch.experiment.stages.freshness.folder import SCRATCH, ResultsFolder
from localbranch.experiment.stages.freshness.output import Output, require_room_to_replace
from localbranch.experiment.stages.running.speed import drift

# Snakemake does not tell a job that it was forced, nor the Snakemake that starts it on a cluster's node.
FORCED = "LOCALBRANCH_FORCED"  # this variable does: a name for the run, and then the rules and files
EVERYTHING = "*"
_MOST_WARNINGS = 10


class Wiring:
    MARKER = str(SCRATCH / "receipt-differs")

    def __init__(
        self,
        plan: Plan,
        python: str,
        is_main: bool,  # not on a cluster's node, where Snakemake reads the workflow again for one job
        rules: Any,  # Snakemake's, which know the names and paths that a module has given them
        forced: Callable[[], list[str]],  # the rules and files
        warn: Callable[[str], None],
    ) -> None:
        self._plan, self._python, self._is_main = plan, python, is_main
        self._rules, self._forced, self._warn = rules, forced, warn
        self._began = time.time()
        self._jobs: dict[str, Job] = {}  # those that Snakemake has asked about
        self._said: set[tuple[str, str]] = set()
        self._flagged = False

    def files_of_target(self, name: str) -> list[str]:
        root = Path(self._plan.root)
        outputs = (Output(root, job.name, job.rule) for job in with_ancestors(self._plan.target(name)))
        return [str(path) for output in outputs for path in output.paths]

    def inputs(self, job: Job) -> list[str]:
        self._jobs[job.output] = job
        return [each.output for each in job.parents]

    def origin(self, job: Job) -> str:
        return self._folder.verdict(job).origin

    def flag_if_outdated(self, job: Job) -> bool:
        """Whether the job's output is there but does not fit. If so, MARKER is now newer than it.

        That is for an output of which Snakemake has no record, such as a copied one: it then compares no
        params, and goes by time alone. With a record, it sees that MARKER has the same checksum as before,
        and `origin` decides.
        """
        output = self._folder.output(job).path
        if not (self._is_main and output.exists() and (fault := self._folder.verdict(job).fault)):
            return False
        if not self._flagged:
            self._flagged = True
            require_room_to_replace(self._folder.root)
            Path(self.MARKER).touch()
        if output.stat().st_mtime >= (marked := os.path.getmtime(self.MARKER)):  # from a clock that is ahead
            os.utime(output, (marked - 1, marked - 1))
        if self._has_inputs(job) and len(self._said) < _MOST_WARNINGS and (job.rule, fault) not in self._said:
            self._said.add((job.rule, fault))
            self._warn(f"{output} is out of date: {fault}")
        return True

    def command(self, job: Job) -> list[str]:
        folder, python = self._folder, self._python
        variables = [f"LOCALBRANCH_VERSION={self._version}"]  # a conda environment has no record of it
        if job.rule == "generate_with_ecole":  # its environment has Ecole alone
            ecole_python = self._plan.config["ecole_python"] or ""
            variables, python = [*variables, f"ECOLE_PYTHON={ecole_python}"], sys.executable
        description = {"root": str(folder.root), "name": job.name, "rule": job.rule, "settings": job.settings}
        text = json.dumps(
            description | {"origin": self.origin(job), "forced_by": self._forced_by(job)}, sort_keys=True
        )
        files = [str(word) for name, paths in folder.inputs(job).items() for word in (f"--{name}", *paths)]
        return ["env", *variables, python, launch.__file__, text, *files]

    def start(self) -> dict[str, Any]:
        """For `onstart`. Returns what the progress display needs: each job, the likeliest to run first."""
        for job in self._jobs.values():
            self._folder.output(job).hold()
        pending = {job.output: job for job in self._folder.pending(self._jobs.values(), self._forced_by)}
        if any("clock" in job.settings for job in pending.values()) and (warning := drift()):
            self._warn(warning)
        if self._python == sys.executable and any(
            job.rule == "generate_with_ecole" for job in pending.values()
        ):
            # Once, and on this host, which has a network. Under conda, Snakemake installs it.
            python_with_ecole(
                self._plan.config["ecole_python"], WORKFLOW_ROOT / "envs/ecole.yaml", self._warn
            )
        others = [replace(job, seconds=0) for job in self._jobs.values() if job.output not in pending]
        return {"experiment": self._plan.config["name"], "planned_jobs": [*pending.values(), *others]}

    def end(self) -> None:
        for job in self._jobs.values():
            self._folder.output(job).release()

    def accept_touched(self) -> None:
        """After --touch, by which the user vouches for outputs: their receipts say so from now on."""
        for job in self._jobs.values():
            output, verdict = self._folder.output(job), self._folder.verdict(job)
            touched = output.path.exists() and os.path.getmtime(output.path) >= os.path.getmtime(self.MARKER)
            if touched and verdict.fault and self._has_inputs(job):
                output.write_receipt(verdict.recipe, verdict.origin)

    def new_summary(self) -> str:
        file = self._folder.root / "summary.txt"
        return (
            file.read_text(encoding="utf-8") if file.exists() and file.stat().st_mtime >= self._began else ""
        )

    def _forced_by(self, job: Job) -> str | None:
        """The name of this run, if it forces the job."""
        run, *forced = os.environ[FORCED].split(",")
        names = EVERYTHING, getattr(self._rules, job.rule).rule.name, str(self._folder.output(job).path)
        return run if any(_word(name) in forced for name in names) else None

    def _has_inputs(self, job: Job) -> bool:
        return all(self._folder.output(each).path.exists() for each in job.parents)

    @cached_property
    def _folder(self) -> ResultsFolder:
        """Made at Snakemake's first question. Only then are a module's prefix and what is forced known."""
        job = next(iter(self._jobs.values()))
        folder = ResultsFolder(Path(getattr(self._rules, job.rule).output[0]).parents[job.name.count("/")])
        if not Path(self.MARKER).exists():
            SCRATCH.mkdir(parents=True, exist_ok=True)
            Path(self.MARKER).write_text("An input of every job. See `What is redone` in docs/cluster.md.\n")
        if self._is_main:
            os.environ[FORCED] = ",".join([uuid.uuid4().hex, *map(_word, self._forced())])
            atexit.register(folder.digests.save)
            for note in self._plan.experiment.notes:
                self._warn(note)
        return folder

    @cached_property
    def _version(self) -> str:
        return version("localbranch")


def _word(name: str) -> str:
    return quote(os.path.relpath(name), errors="surrogateescape")  # it may pass through a cluster's shell
