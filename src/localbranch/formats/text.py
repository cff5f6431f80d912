"""The text of a file, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import IncrementalNewlineDecoder
from pathlib import Path
from typing import Any

import webencodings

from localbranch.errors import InputError

MAX_MEGABYTES = 4096.0
BLOCK = 1 << 18  # bytes that are worked on at a time, which takes some milliseconds

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_UNREADABLE = (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# What editors and web pages put in place of a blank or an operator.
_TYPOGRAPHY = {
    **dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    "\ufeff": "",
    "\u200b": "",
    "\u2212": "-",
    "\u2264": "<=",
    "\u2265": ">=",
}
_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)

is_number = _NUMBER.fullmatch  # stricter than float(), which also takes "1_0" and "nan"

Checkpoint = Callable[[], object]  # called every few milliseconds; it ends the reading by raising


def _windows_1252(error: Any) -> tuple[str, int]:
    """For a byte that is not UTF-8. It changes how a name is spelled, but no number, and merges no names."""
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("windows-1252", _windows_1252)


class TextError(Exception):
    """A fault in a file's content. `reading` adds the file's name."""


class LineError(TextError):
    """A fault that a grammar found."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except TextError as error:
        raise InputError(f"{path}: {error}") from None


class Text:
    """A file as blocks of whole lines in UTF-8, each ending in "\\n". It can be gone through again."""

    def __init__(
        self, path: Path, max_megabytes: float = MAX_MEGABYTES, checkpoint: Checkpoint = lambda: None
    ) -> None:
        self._path, self._max_megabytes, self.checkpoint = path, max_megabytes, checkpoint
        self._kept: list[bytes] | None = None
        if not os.path.isfile(path):  # a pipe gives its content only once
            self._kept = list(self)

    def __iter__(self) -> Iterator[bytes]:
        for block in self._blocks() if self._kept is None else self._kept:
            self.checkpoint()
            yield block

    def _blocks(self) -> Iterator[bytes]:
        texts, _ = webencodings.iter_decode(_chunks(self._path, self._max_megabytes), "utf-8", "windows-1252")
        newlines = IncrementalNewlineDecoder(None, translate=True)
        unfinished: list[str] = []
        for text in texts:
            self.checkpoint()
            if "\0" in text:
                raise TextError(
                    "holds binary data, not UTF-8 text that is plain or in gzip, bzip2, xz or zip"
                )
            lines, newline, rest = _plain(newlines.decode(text)).rpartition("\n")
            if newline:
                yield "".join([*unfinished, lines, newline]).encode()
                unfinished = []
            unfinished.append(rest)
        if rest := "".join(unfinished).rstrip("\x1a"):  # the end-of-file mark of DOS
            yield rest.encode() + b"\n"


def read_text(path: Path, max_megabytes: float = MAX_MEGABYTES) -> str:
    """The content of `path`, with "\\n" line ends."""
    with reading(path):
        return b"".join(Text(path, max_megabytes)).decode()


def _plain(text: str) -> str:
    for typed, plain in () if text.isascii() else _TYPOGRAPHY.items():
        text = text.replace(typed, plain)
    return text


def _chunks(path: Path, max_megabytes: float) -> Iterator[bytes]:
    limit, size = max_megabytes * 2**20, 0
    too_large = f"more than the limit of {max_megabytes:g} MB; --max-size raises the limit"
    try:
        if path.stat().st_size > limit:
            raise TextError(f"holds {too_large}")
        with path.open("rb") as file, _unpacked(file) as stream:
            while chunk := stream.read(BLOCK):
                size += len(chunk)
                if size > limit:
                    raise TextError(f"unpacks to {too_large}")
                yield chunk
    except _UNREADABLE as error:
        raise TextError(getattr(error, "strerror", None) or f"cannot be unpacked: {error}") from None


def _unpacked(file: Any) -> Any:
    head = file.peek(8)
    if head.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(file)
        members = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if len(members) != 1:
            raise TextError(f"is a zip archive of {len(members)} files, not of one")
        return archive.open(members[0])
    return next((opener(file) for magic, opener in _OPENERS.items() if head.startswith(magic)), file)
