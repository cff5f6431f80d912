"""What a rule hands to its stage."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from localbranch.stages.running.progress import Progress, saved_progress


@dataclass(frozen=True)
class Request:
    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    output: Path  # results/<name>/...
    threads: int = 1

    def progress(self) -> AbstractContextManager[Progress]:
        """Kept at results/<name>/progress/..., under the rest of the output's path."""
        parts = self.output.parts
        home = Path(*parts[:2], "progress", *parts[2:])
        return saved_progress(home, self.settings, [path for paths in self.inputs.values() for path in paths])
