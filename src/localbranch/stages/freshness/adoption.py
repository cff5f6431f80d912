"""Working out a receipt for an output that has none, such as those of the first release.

The evidence is Snakemake's own record of the job or, without that, the config.yaml in the results folder.
"""

import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from localbranch.errors import InputError
from localbranch.stages.freshness.digests import Digest, content, fetched_file
from localbranch.stages.freshness.own_code import sources
from localbranch.stages.freshness.receipts import PROMISED, Receipt, Recipe
from localbranch.stages.planning.config import read_config
from localbranch.stages.planning.job import Job, paths, with_ancestors
from localbranch.stages.planning.plan import Plan

UNKNOWN = "unknown"  # a digest that no file has
INSTANCE_RULES = ("generate", "generate_with_ecole", "download")


@dataclass(frozen=True)
class Evidence:
    """How an output was made."""

    rule: str
    settings: dict[str, Any]
    inputs: set[str]  # absolute paths
    checksums: dict[str, str] = field(default_factory=dict)  # of the small ones among them
    finished: float | None = None


def promise(recipe: Recipe) -> str:
    """Stands for the digest of the instance that this recipe gives."""
    text = json.dumps([recipe.rule, recipe.revision, recipe.settings], sort_keys=True)
    return PROMISED + hashlib.sha256(text.encode()).hexdigest()


class Adoption:
    def __init__(
        self,
        root: Path,
        recorded: Callable[[str], Evidence | None],
        receipt: Callable[[Job], Receipt | None],
        digest: Digest,
        code: Callable[[str], str],
    ) -> None:
        self.trusted: set[str] = set()  # outputs without any evidence
        self._root, self._recorded, self._receipt = root, recorded, receipt
        self._digest, self._code = digest, code

    @cached_property
    def earlier_jobs(self) -> dict[str, Job]:
        """Those of the last experiment that was finished in this folder."""
        try:
            plan = Plan(read_config(self._root / "config.yaml") | {"name": self._root.name})
            return {job.output: job for job in with_ancestors(plan.target("report"))}
        except InputError:
            return {}

    def receipt(self, job: Job) -> Receipt:
        evidence = self._evidence(job)
        made = os.path.getmtime(job.output)
        inputs = {
            name: [self._input(source, evidence, made) for source in members]
            for name, members in job.inputs.items()
        }
        if len(evidence.inputs) != len(_absolute_inputs(job)):
            inputs[UNKNOWN] = [UNKNOWN]

        def code(name: str) -> str:
            return UNKNOWN if any(file.stat().st_mtime > made for file in sources(name)) else self._code(name)

        return Receipt(self._recipe(evidence, inputs, code), adopted=True)

    def _recipe(self, evidence: Evidence, inputs: dict[str, list[str]], code: Callable[[str], str]) -> Recipe:
        settings, rules = evidence.settings, evidence.settings.get("rules")
        if rules and rules["k0"] != "default" and rules["k"] == "classic" and "search" in settings:
            settings = settings | {"search": settings["search"] | {"reset_after_k0": False}}  # it was ignored
        try:
            return replace(Recipe.of(evidence.rule, settings, inputs, code), revision=0)
        except InputError:  # it names code that is gone
            return Recipe(evidence.rule, 0, settings, {}, inputs)

    def _evidence(self, job: Job) -> Evidence:
        if recorded := self._recorded(job.output):
            return replace(recorded, settings=recorded.settings or job.settings)
        if earlier := self.earlier_jobs.get(job.output):
            return Evidence(earlier.rule, earlier.settings, _absolute_inputs(earlier))
        if os.path.exists(job.output):
            self.trusted.add(job.output)
        on_the_wall_clock = {key: value for key, value in job.settings.items() if key != "clock"}
        return Evidence(job.rule, on_the_wall_clock, _absolute_inputs(job))

    def _input(self, source: Job | str, evidence: Evidence, made: float) -> str:
        """The digest that an input had when the job read it, as far as that can be told."""
        path = Path(*paths([source]))
        key = os.path.abspath(path)
        if key not in evidence.inputs:  # it is another file, or has moved
            digest = self._digest(path) if path.exists() else UNKNOWN
            return digest if digest in evidence.checksums.values() else UNKNOWN
        if key in evidence.checksums and path.suffix != ".json":
            return evidence.checksums[key]
        if not isinstance(source, Job):
            return self._digest(path) if path.exists() and path.stat().st_mtime <= made else UNKNOWN
        theirs, receipt = self._evidence(source), self._receipt(source)
        if theirs.finished and evidence.finished and theirs.finished > evidence.finished:
            return UNKNOWN
        if source.rule not in INSTANCE_RULES:
            return self._digest(path) if path.exists() and receipt and receipt.adopted else UNKNOWN
        then = self._recipe(theirs, {}, self._code)
        if path.exists() and receipt and receipt.recipe:
            if promise(receipt.recipe) != promise(then):
                return UNKNOWN
            if source.rule != "download":
                return self._digest(path)
            if not (file := fetched_file(path)):
                return content(path)
            if local := receipt.recipe.inputs.get("local"):
                return local[0]
            if file.exists():
                return self._digest(file)
        return promise(then)


def _absolute_inputs(job: Job) -> set[str]:
    return {os.path.abspath(path) for members in job.inputs.values() for path in paths(members)}
