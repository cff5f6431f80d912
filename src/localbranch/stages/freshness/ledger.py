"""Holding each job of the plan against its receipt."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from localbranch.stages.freshness.adoption import UNKNOWN, Adoption, Evidence, promise
from localbranch.stages.freshness.digests import DigestCache, content, fetched_file
from localbranch.stages.freshness.own_code import code_digest
from localbranch.stages.freshness.receipts import (
    PROMISED,
    Receipt,
    Recipe,
    outputs_of,
    read_receipt,
    same,
    write_receipt,
)
from localbranch.stages.freshness.revisions import CHANGES
from localbranch.stages.planning.job import Job, paths

FORCED = "it was forced"
_MOVED = "the instance's file has moved"


class Ledger:
    """It changes no result until `save`. `forced` tells the jobs that the user asked to have redone."""

    def __init__(
        self,
        root: Path,
        forced: Callable[[Job], bool] = lambda job: False,
        recorded: Callable[[str], Evidence | None] = lambda output: None,
    ) -> None:
        self.root, self._forced = root, forced
        self.digest = DigestCache(Path(".snakemake", "localbranch", f"{root.name}.digests.json"))
        self._code = cache(code_digest)
        self.adoption = Adoption(root, recorded, self.receipt, self.digest, self._code)
        self._receipts: dict[str, Receipt | None] = {}
        self._unsaved: set[str] = set()
        self._faults: dict[str, str | None] = {}
        self._may_change: dict[str, bool] = {}
        self._forced_above: dict[str, bool] = {}

    def fault(self, job: Job) -> str | None:
        """Why a job's output is out of date whatever the jobs before it do. None if it is not, or is new."""
        if job.output not in self._faults:
            self._faults[job.output] = next(self._find_faults(job), None)
        return self._faults[job.output]

    def may_change(self, source: Job | str) -> bool:
        """Whether this is the output of a job that has to run, and may then have another content."""
        if not isinstance(source, Job):
            return False
        if source.output not in self._may_change:
            self._may_change[source.output] = (
                not Path(source.output).exists()
                or self.fault(source) not in (None, _MOVED)
                or any(map(self.may_change, _sources(source)))
            )
        return self._may_change[source.output]

    def is_forced(self, job: Job) -> bool:
        """As in Snakemake, forcing a job forces all that follows from it."""
        if job.output not in self._forced_above:
            before = (source for source in _sources(job) if isinstance(source, Job))
            self._forced_above[job.output] = self._forced(job) or any(map(self.is_forced, before))
        return self._forced_above[job.output]

    def receipt(self, job: Job) -> Receipt | None:
        if job.output not in self._receipts:
            stored = receipt = read_receipt(Path(job.output))
            if receipt is None and Path(job.output).exists():
                receipt = self.adoption.receipt(job)
            if receipt and receipt.adopted and receipt.recipe:
                receipt = replace(receipt, recipe=self._with_promises_settled(job, receipt.recipe))
            self._receipts[job.output] = receipt
            if receipt != stored:
                self._unsaved.add(job.output)
        return self._receipts[job.output]

    def adopt_all(self, jobs: list[Job]) -> None:
        """Write the receipts that are lacking now, before a run destroys the evidence for them."""
        for job in jobs:
            self.receipt(job)
        if self._unsaved:
            for job in self.adoption.earlier_jobs.values():
                self.receipt(job)
        self.save()

    def amend(self, job: Job, receipt: Receipt) -> None:
        self._receipts[job.output] = receipt
        self._unsaved.add(job.output)

    def save(self) -> None:
        while self._unsaved:
            if receipt := self._receipts[output := self._unsaved.pop()]:
                write_receipt(Path(output), receipt)

    def recipe(self, job: Job) -> Recipe:
        """From the files as they are now."""
        inputs = {name: list(map(self._content, members)) for name, members in job.inputs.items()}
        return Recipe.of(job.rule, job.settings, inputs, self._code)

    def _content(self, source: Job | str) -> str:
        if isinstance(source, Job) and source.rule == "download" and self.fault(source) == _MOVED:
            (source,) = source.inputs["local"]  # its record still points to the old place
        try:
            return content(Path(paths([source])[0]), self.digest)
        except (OSError, ValueError):  # its job, or the one that reads it, will say what is wrong
            return "unreadable"

    def _with_promises_settled(self, job: Job, recipe: Recipe) -> Recipe:
        inputs = {name: list(digests) for name, digests in recipe.inputs.items()}
        for name, digests in inputs.items():
            for index, (digest, source) in enumerate(zip(digests, job.inputs.get(name, ()), strict=False)):
                if digest.startswith(PROMISED) and isinstance(source, Job):
                    if digest != promise(self.recipe(source)):
                        digests[index] = UNKNOWN
                    elif not self.may_change(source):
                        digests[index] = self._content(source)
        return replace(recipe, inputs=inputs)

    def _find_faults(self, job: Job) -> Iterator[str]:
        output, receipt = Path(job.output), self.receipt(job)
        if receipt is None or not (receipt.recipe or output.exists()):
            return
        if not all(path.exists() for path in outputs_of(job.rule, output)):
            yield "a file that it wrote is gone"
        if self._forced(job):
            yield FORCED
        if receipt.recipe is None:
            yield "it was begun or forced, and did not finish"
            return
        then, now = receipt.recipe, self.recipe(job)
        if then.rule != now.rule:
            yield "another generator makes it now"
        if then.revision < now.revision:
            yield f"in this release, {CHANGES[now.revision - 1].what}"
        if then.settings != now.settings:
            yield _first_difference(then.settings, now.settings)
        if then.revision != now.revision:
            yield "another release made it"
        for name in now.code:
            if then.code.get(name) != now.code[name]:
                yield f"the code of {name} has changed"
        if {name: len(each) for name, each in then.inputs.items()} != {
            name: len(each) for name, each in now.inputs.items()
        }:
            yield "it reads other files now"
        for name, digests in now.inputs.items():
            for source, before, digest in zip(job.inputs[name], then.inputs[name], digests, strict=True):
                if not same(before, digest) and not self.may_change(source):
                    yield f"{paths([source])[0]} {'may have' if before == UNKNOWN else 'has'} changed"
        for name, digest in receipt.outputs.items():
            if not (file := self.root / name).exists():
                yield f"{name} is gone"
            elif self.digest(file) != digest:
                yield f"{name} was edited"
        if job.rule == "download":
            yield from self._download_faults(job)

    def _download_faults(self, job: Job) -> Iterator[str]:
        try:
            file = fetched_file(Path(job.output))
        except ValueError:
            yield "its record is damaged"
            return
        if file and job.inputs["local"] and [str(file)] != job.inputs["local"]:
            yield _MOVED
        elif file and not file.exists():
            yield "the downloaded file is gone"


def _sources(job: Job) -> list[Job | str]:
    return [source for members in job.inputs.values() for source in members]


def _first_difference(then: dict[str, Any], now: dict[str, Any]) -> str:
    key = min(
        (key for key in then | now if then.get(key, ...) != now.get(key, ...)), key=lambda k: k != "clock"
    )
    before, after = then.get(key), now.get(key)
    if isinstance(before, dict) and isinstance(after, dict):
        return _first_difference(before, after)
    if key == "clock":
        before, after = before or "wall", after or "wall"
        return f"the clock was {before}, and is now {after} (`clock: {before}` keeps it)"
    old, new = json.dumps(before), json.dumps(after)
    return f"{key} was {old}, and is now {new}" if len(old + new) < 60 else f"its {key} changed"
