"""Digests of files' contents."""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from localbranch.storage import write_text

Digest = Callable[[Path], str]

GONE = "gone"  # in place of a digest
_SETTLED_SECONDS = 2  # within one tick of a file system's clock, a second write leaves no trace


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def json_digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def fetched_file(record: Path) -> str | None:
    """The instance that an output of `download` points to, unless it could not be had."""
    return json.loads(record.read_text(encoding="utf-8")).get("file")


def content(path: Path, digest: Digest = file_digest, is_instance: bool = True) -> str:
    """The digest of a job's input. An output of `download` stands for the instance that it points to."""
    try:
        if not is_instance or path.suffix != ".json":
            return digest(path)
        file = fetched_file(path)
        return digest(Path(file)) if file else hashlib.sha256().hexdigest()
    except (OSError, ValueError):  # the job that reads it will say what is wrong
        return GONE


class DigestCache:
    """Reads a file again only if its size, inode or times have changed.

    mv, rsync -a and tar keep the time of modification, but nothing can keep that of the inode's last change.
    """

    def __init__(self, store: Path) -> None:
        self._store = store.absolute()
        self._known: dict[str, list[str]] = {}
        self._recent: dict[str, list[str]] = {}
        self._grown = False
        with suppress(OSError, ValueError):
            self._known = json.loads(store.read_text(encoding="utf-8"))

    def __call__(self, path: Path) -> str:
        stat, key = path.stat(), str(path)
        state = f"{stat.st_size} {stat.st_ino} {stat.st_mtime_ns} {stat.st_ctime_ns}"
        entry = self._recent.get(key) or self._known.get(key)
        if not entry or entry[0] != state:
            settled = time.time() - stat.st_ctime > _SETTLED_SECONDS
            entry = (self._known if settled else self._recent)[key] = [state, file_digest(path)]
            self._grown |= settled
        return entry[1]

    def save(self) -> None:
        if self._grown:
            with suppress(OSError):  # it only saves time
                write_text(self._store, json.dumps(self._known))
