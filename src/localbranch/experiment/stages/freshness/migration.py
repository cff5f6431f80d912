"""From receipts of format 1, and the saved progress that goes with them, to the present format.

Format 1 left the optional changes to the search out of a job's settings when they were off.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from localbranch.experiment.plan.job import Job
from localbranch.experiment.stages.freshness.folder import ResultsFolder
from localbranch.experiment.stages.freshness.output import Output
from localbranch.experiment.stages.freshness.receipts import Receipt, Recipe
from localbranch.experiment.stages.running.progress import progress_key
from localbranch.storage import stamp

_OFF = {"cuts": True, "ramp": None, "approach": 0}


def migrate_receipts(root: Path) -> list[Output]:
    """Returns the outputs whose receipts were of format 1."""
    outputs = []
    for path in (root / "receipts").rglob("[!.]*.json"):
        with suppress(ValueError):  # a damaged one counts as none
            stored = json.loads(path.read_text(encoding="utf-8"))
            if stored["format_version"] != 1:
                continue
            if recipe := stored["recipe"]:
                name = path.relative_to(root / "receipts").with_suffix("")
                outputs.append(Output(root, str(name), recipe["rule"]))
                recipe["settings"] = _in_full(recipe["rule"], recipe["settings"])
                Receipt(Recipe(**recipe), "migrated", list(stored["outputs"])).write(path)
            else:  # its job had not finished
                path.unlink()
    return outputs


def migrate_progress(folder: ResultsFolder, jobs: Iterable[Job]) -> None:
    for job in jobs:
        if (home := folder.output(job).progress).exists():
            recipe = folder.verdict(job).recipe
            with suppress(ValueError, OSError):  # an input is gone, or there is no such progress
                (home / _progress_key_1(recipe)).rename(home / progress_key(recipe))


def _in_full(rule: str, settings: dict[str, Any]) -> dict[str, Any]:
    if rule == "probe":
        return {"cuts": True} | settings
    if search := settings.get("search"):
        off = {key: value for key, value in _OFF.items() if key != "approach" or "reset_after_k0" in search}
        return settings | {"search": off | search}
    return settings


def _as_in_format_1(settings: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _as_in_format_1(value) if key == "search" else value
        for key, value in settings.items()
        if (key, value) not in _OFF.items()
    }


def _progress_key_1(recipe: Recipe) -> str:
    parts: list[Any] = [stamp() | {"localbranch": "0.1.0"}, _as_in_format_1(recipe.settings)]
    parts += [recipe.revision, recipe.code] if recipe.revision or recipe.code else []
    inputs = bytes.fromhex("".join(digest for digests in recipe.inputs.values() for digest in digests))
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode() + inputs).hexdigest()[:16]
