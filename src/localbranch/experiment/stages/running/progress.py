"""A job's saved progress. It lies outside the outputs, which Snakemake deletes when a job restarts."""

import fcntl
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from localbranch.experiment.stages.freshness.digests import json_digest
from localbranch.experiment.stages.freshness.receipts import Recipe
from localbranch.storage import stamp


class Progress:
    """Finished pieces of work by key, one JSON line each. Child processes may add to it too."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder  # for anything else that the job wants to keep, such as a checkpoint
        self._journal = folder / "journal.jsonl"
        data = self._journal.read_bytes() if self._journal.exists() else b""
        self._done: dict[str, Any] = {}
        for line in data.splitlines():
            with suppress(ValueError):  # a kill may have cut a line short
                key, value = json.loads(line)
                self._done[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._done

    def __getitem__(self, key: str) -> Any:
        return self._done[key]

    def __setitem__(self, key: str, value: Any) -> None:
        line = json.dumps([key, value])
        with self._journal.open("a", encoding="utf-8") as file:
            file.write(f"\n{line}")  # the line end comes first, to close a line that was cut short
            file.flush()
            os.fsync(file.fileno())
        self._done[key] = json.loads(line)[1]  # exactly what a resumed job would see


def progress_key(recipe: Recipe) -> str:
    solvers = [stamp()[name] for name in ("scip", "pyscipopt", "highs")]
    return json_digest([solvers, recipe.digest])[:16]


@contextmanager
def saved_progress(home: Path, recipe: Recipe) -> Iterator[Progress]:
    """The progress under `home` that has this very recipe and these solvers. Success deletes it."""
    folder = home / progress_key(recipe)
    home.parent.mkdir(parents=True, exist_ok=True)
    with home.with_name(f"{home.name}.lock").open("w") as lock:
        with suppress(OSError):  # some cluster file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)  # wait for a twin that outlived a killed Snakemake
        folder.mkdir(parents=True, exist_ok=True)
        yield Progress(folder)
        shutil.rmtree(home)
        Path(lock.name).unlink(missing_ok=True)
