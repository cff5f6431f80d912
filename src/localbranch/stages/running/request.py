"""What a rule hands to its stage."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from localbranch.stages.freshness.receipts import Recipe
from localbranch.stages.running.progress import Progress, progress_home, saved_progress


@dataclass(frozen=True)
class Request:
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    output: Path  # results/<name>/...
    threads: int = 1
    recipe: Recipe | None = None  # of these settings and inputs

    @property
    def clock(self) -> str:
        return str(self.settings.get("clock", "wall"))

    def progress(self) -> AbstractContextManager[Progress]:
        recipe = self.recipe or Recipe.from_files("", self.settings, self.inputs)
        return saved_progress(progress_home(self.output), recipe)
