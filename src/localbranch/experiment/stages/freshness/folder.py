"""Holding the results in a folder against the jobs of a plan."""

import os
from collections.abc import Callable, Iterable
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.stages.freshness.digests import (
    GONE,
    DigestCache,
    content,
    fetched_file,
    json_digest,
)
from localbranch.experiment.stages.freshness.output import Output
from localbranch.experiment.stages.freshness.own_code import code_digest
from localbranch.experiment.stages.freshness.receipts import Receipt, Recipe

SCRATCH = Path(".snakemake", "localbranch")


class Verdict(NamedTuple):
    recipe: Recipe  # from the files as they are now
    fault: str | None  # why the output does not fit
    # A param for Snakemake to compare. While the output fits, it is what the job last ran with. Otherwise
    # it is new, and names the fault.
    origin: str


class ResultsFolder:
    def __init__(self, root: Path) -> None:
        """`root` is results/<name>, behind the prefix of a Snakemake module if there is one."""
        self.root = root
        self.digests = DigestCache(SCRATCH / f"{json_digest(str(root))[:16]}.digests.json")
        self._code = cache(code_digest)
        self._verdicts: dict[tuple[str, str], Verdict] = {}

    def output(self, job: Job) -> Output:
        return Output(self.root, job.name, job.rule)

    def inputs(self, job: Job) -> dict[str, list[Path]]:
        return {
            name: [self.root / each.name if isinstance(each, Job) else Path(each) for each in sources]
            for name, sources in job.inputs.items()
        }

    def verdict(self, job: Job) -> Verdict:
        """It holds for as long as the job's inputs do, even once the job has begun to replace its output."""
        recipe = Recipe.of(job.rule, job.settings, self.inputs(job), self.digests, self._code)
        key = job.name, recipe.digest
        if key not in self._verdicts:
            self._verdicts[key] = self._judge(job, recipe)
        return self._verdicts[key]

    def pending(self, jobs: Iterable[Job], forced: Callable[[Job], object] = lambda job: False) -> list[Job]:
        """Of these and all that they need, those with work to do unless their inputs come out the same."""
        found: dict[str, Job] = {}
        for job in _in_order(jobs):
            whole = all(map(Path.exists, self.output(job).paths))
            if (
                not whole
                or forced(job)
                or any(each.output in found for each in job.parents)
                or self.verdict(job).fault
            ):
                found[job.output] = job
        return list(found.values())

    def align_times(self, jobs: Iterable[Job]) -> None:
        """Date no output that fits before its inputs, as a copy may. Its job would be started in vain."""
        for job in _in_order(jobs):
            inputs = filter(Path.exists, (self.root / each.name for each in job.parents))
            newest = max((path.stat().st_mtime_ns for path in inputs), default=0)
            paths = self.output(job).paths
            paths += [path / ".snakemake_timestamp" for path in paths if path.is_dir()]
            older = [path for path in paths if path.exists() and path.stat().st_mtime_ns < newest]
            if older and not self.verdict(job).fault:
                for path in older:
                    os.utime(path, ns=(newest, newest))

    def _judge(self, job: Job, recipe: Recipe) -> Verdict:
        output = self.output(job)
        if receipt := Receipt.read(output.receipt_path):
            fault = recipe.change_from(receipt.recipe, self.inputs(job)) or self._loss(job, receipt)
            if not fault:
                return Verdict(recipe, None, receipt.origin)
            version = str(output.receipt_path.stat().st_ctime_ns)  # a backup that is put back is new again
        elif output.path.exists():
            fault, version = "its settings are unknown, as it has no receipt", self.digests(output.path)
        else:
            return Verdict(recipe, None, f"new #{recipe.digest[:8]}")
        return Verdict(recipe, fault, f"{fault} #{json_digest([version, recipe.digest])[:8]}")

    def _loss(self, job: Job, receipt: Receipt) -> str | None:
        """A file that belongs to the output, but that Snakemake does not know of."""
        if job.rule == "download":
            record, local = self.root / job.name, job.inputs["local"]
            if content(record, self.digests) == GONE or (local and fetched_file(record) not in local):
                return "the instance's file has moved"
        return next((f"{name} is gone" for name in receipt.files if not (self.root / name).exists()), None)


def _in_order(jobs: Iterable[Job]) -> Iterable[Job]:
    named = {job.output: job for job in with_ancestors(jobs)}
    graph = {output: [each.output for each in job.parents] for output, job in named.items()}
    return (named[output] for output in TopologicalSorter(graph).static_order())
