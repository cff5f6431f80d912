"""What a job's output was made from. That of results/<name>/X is in results/<name>/receipts/X.json."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from localbranch.errors import InputError
from localbranch.experiment.stages.freshness.digests import GONE, Digest, content, file_digest, json_digest
from localbranch.experiment.stages.freshness.own_code import code_digest, own_names
from localbranch.experiment.stages.freshness.revisions import CHANGES, revision
from localbranch.storage import write_text

FORMAT_VERSION = 2
Files = Mapping[str, Sequence[Path]]  # a job's inputs, by name


@dataclass(frozen=True)
class Recipe:
    """All that an output depends on. It has no paths, so that files can move."""

    rule: str
    revision: int
    settings: dict[str, Any]
    code: dict[str, str]  # a digest for each module:attribute
    inputs: dict[str, list[str]]  # digests

    @classmethod
    def of(
        cls,
        rule: str,
        settings: dict[str, Any],
        files: Files,
        digest: Digest = file_digest,
        code: Callable[[str], str] = code_digest,
    ) -> "Recipe":
        if rule == "download":  # how an instance is fetched makes no difference to it
            settings = {"name": settings["name"]}
        return cls(
            rule,
            revision(rule, settings),
            json.loads(json.dumps(settings)),
            {name: code(name) for name in own_names(settings)},
            {
                name: [content(path, digest, name == "instances") for path in paths]
                for name, paths in files.items()
                if paths
            },
        )

    @property
    def digest(self) -> str:
        return json_digest(vars(self))

    def change_from(self, old: "Recipe", files: Files) -> str | None:
        """The first thing in which this recipe, which reads `files`, differs from the `old` one."""
        if self == old:
            return None
        if self.rule != old.rule:
            return "another generator makes it now"
        if self.revision > old.revision:
            return f"in this release, {CHANGES[self.revision - 1].what}"
        if self.revision < old.revision:
            return "another release made it"
        if self.settings != old.settings:
            return _changed_setting(old.settings, self.settings)
        for name, digest in self.code.items():
            if digest != old.code.get(name):
                return f"the code of {name} has changed"
        for name, digests in self.inputs.items():
            if len(digests) == len(old.inputs.get(name, ())):
                for path, before, digest in zip(files[name], old.inputs[name], digests, strict=True):
                    if digest != before:
                        return f"{path} {'is gone' if digest == GONE else 'has changed'}"
        return "it reads other files now"


def _changed_setting(then: dict[str, Any], now: dict[str, Any]) -> str:
    if (before := then.get("clock", "wall")) != (after := now.get("clock", "wall")):
        return f"the clock was {before}, and is now {after} (`clock: {before}` keeps it)"
    key = min(key for key in then | now if then.get(key, ...) != now.get(key, ...))
    before, after = then.get(key), now.get(key)
    if isinstance(before, dict) and isinstance(after, dict):
        return _changed_setting(before, after)
    old, new = json.dumps(before), json.dumps(after)
    return f"{key} was {old}, and is now {new}" if len(old + new) < 60 else f"its {key} changed"


@dataclass(frozen=True)
class Receipt:
    recipe: Recipe
    origin: str  # the param of that name with which Snakemake ran the job
    files: list[str] = field(default_factory=list)  # those in its output folders, which Snakemake cannot see

    @classmethod
    def read(cls, path: Path) -> "Receipt | None":
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError):
            return None
        if stored["format_version"] < FORMAT_VERSION:
            raise InputError(
                f"{path}: is from an earlier release. Once, add --migrate to the `localbranch reproduce` or "
                "`localbranch train` command of this experiment. That solves nothing"
            )
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path}: needs a newer localbranch")
        return cls(Recipe(**stored["recipe"]), stored["origin"], stored["files"])

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps({"format_version": FORMAT_VERSION} | asdict(self)))
