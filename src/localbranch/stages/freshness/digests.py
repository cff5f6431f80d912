"""Digests of files' contents."""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from localbranch.storage import write_text

Digest = Callable[[Path], str]

_SETTLED_SECONDS = 2  # within one tick of a file system's clock, a second write leaves no trace


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetched_file(record: Path) -> Path | None:
    """The instance that the output of `download` points to, unless it could not be had."""
    file = json.loads(record.read_text(encoding="utf-8")).get("file")
    return file and Path(file)


def content(path: Path, digest: Digest = file_digest) -> str:
    """The digest of a job's input. An output of `download` stands for the instance that it points to."""
    if path.suffix != ".json":
        return digest(path)
    file = fetched_file(path)
    return digest(file) if file else hashlib.sha256().hexdigest()


class DigestCache:
    """Reads a file again only if its size, inode or times have changed.

    mv, rsync -a and tar keep the time of modification, but nothing can keep that of the inode's last change.
    """

    def __init__(self, store: Path) -> None:
        self._store = store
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
                self._store.parent.mkdir(parents=True, exist_ok=True)
                write_text(self._store, json.dumps(self._known))
