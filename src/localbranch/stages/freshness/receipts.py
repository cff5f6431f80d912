"""What a job's output was made from. That of results/<name>/X is in results/<name>/receipts/X.json."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from localbranch.stages.freshness.digests import Digest, content, file_digest
from localbranch.stages.freshness.own_code import code_digest, own_names
from localbranch.stages.freshness.revisions import revision
from localbranch.storage import FORMAT_VERSION, require_known_format, second_name, write_text

# These rules solve nothing, and write more than one file: the rest lie beside the first.
GATHERED = {
    "collect": ("traces.parquet", "iterations.parquet", "dropped.parquet"),
    "collect_training": ("probes.parquet", "labels.parquet"),
    "conclude": ("summary.txt", "gain.parquet", "gain.png"),
    "write_report": ("summary.txt", "config.yaml", "tables", "figures"),
}
PROMISED = "promised "  # begins the digest of a deleted instance, which its job will make again as it was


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
        inputs: Mapping[str, list[str]],
        code: Callable[[str], str] = code_digest,
    ) -> "Recipe":
        if rule == "download":  # how an instance is fetched makes no difference to it
            settings = {"name": settings["name"]}
        return cls(
            rule,
            revision(rule, settings),
            json.loads(json.dumps(settings)),
            {name: code(name) for name in own_names(settings)},
            {name: digests for name, digests in inputs.items() if digests},
        )

    @classmethod
    def from_files(
        cls, rule: str, settings: dict[str, Any], inputs: Mapping[str, Sequence[Path]]
    ) -> "Recipe":
        return cls.of(rule, settings, {name: list(map(content, files)) for name, files in inputs.items()})

    def gives_the_same_as(self, now: "Recipe") -> bool:
        before, after = asdict(self), asdict(now)
        old, new = before.pop("inputs"), after.pop("inputs")
        return (before, _counts(old)) == (after, _counts(new)) and all(
            same(*pair) for name in old for pair in zip(old[name], new[name], strict=True)
        )


def same(recorded: str, digest: str) -> bool:
    return recorded == digest or recorded.startswith(PROMISED)


def _counts(inputs: Mapping[str, list[str]]) -> dict[str, int]:
    return {name: len(digests) for name, digests in inputs.items()}


@dataclass(frozen=True)
class Receipt:
    recipe: Recipe | None  # None: the job is owed, because it was forced or has not finished
    outputs: dict[str, str] = field(default_factory=dict)  # digests, for the rules in GATHERED
    adopted: bool = False  # it was worked out afterwards, for an output that had none
    kept: str | None = None  # where under results/<name>/ the output is, while its job is under way


def home(output: Path) -> Path:
    return Path(*output.parts[:2])


def receipt_path(output: Path) -> Path:
    return home(output) / "receipts" / f"{output.relative_to(home(output))}.json"


def read_receipt(output: Path) -> Receipt | None:
    path = receipt_path(output)
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        return None
    except ValueError:
        return Receipt(None)
    require_known_format(path, stored)
    recipe = stored["recipe"] and Recipe(**stored["recipe"])
    return Receipt(recipe, stored["outputs"], stored["adopted"], stored["kept"])


def write_receipt(output: Path, receipt: Receipt) -> None:
    path = receipt_path(output)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps({"format_version": FORMAT_VERSION} | asdict(receipt)))


def outputs_of(rule: str, output: Path) -> list[Path]:
    return [output, *(output.with_name(name) for name in GATHERED.get(rule, ()))]


def output_files(rule: str, output: Path) -> list[Path]:
    """Those that exist, with each folder's files in its place."""
    places = outputs_of(rule, output)
    files = [file for place in places for file in (sorted(place.rglob("*")) if place.is_dir() else [place])]
    return [file for file in files if file.is_file() and not file.name.startswith(".")]


def finished(recipe: Recipe, output: Path, digest: Digest = file_digest) -> Receipt:
    files = output_files(recipe.rule, output) if recipe.rule in GATHERED else []
    return Receipt(recipe, {str(file.relative_to(home(output))): digest(file) for file in files})


def take_back(recipe: Recipe, output: Path) -> bool:
    """Put the old output back if it was made from the same: the jobs before this one changed nothing."""
    receipt = read_receipt(output)
    if recipe.rule in (*GATHERED, "download") or not (receipt and receipt.recipe and receipt.kept):
        return False
    kept = home(output) / receipt.kept / output.relative_to(home(output))
    if not (receipt.recipe.gives_the_same_as(recipe) and kept.exists()):
        return False
    output.unlink(missing_ok=True)
    second_name(kept, output)
    return True
