"""What a rule hands to its stage."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from localbranch.experiment.stages.freshness.receipts import Recipe
from localbranch.experiment.stages.running.progress import Progress, saved_progress


@dataclass(frozen=True)
class Request:
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    output: Path  # results/<name>/...
    threads: int = 1
    recipe: Recipe | None = None  # of these settings and inputs
    progress_home: Path | None = None  # by default, beside the output

    @property
    def clock(self) -> str:
        return str(self.settings.get("clock", "wall"))

    def progress(self) -> AbstractContextManager[Progress]:
        home = self.progress_home or self.output.with_suffix(".progress")
        return saved_progress(home, self.recipe or Recipe.of("", self.settings, self.inputs))
