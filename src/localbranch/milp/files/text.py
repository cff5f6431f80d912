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
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from localbranch.errors import InputError

MAX_MEGABYTES = 4096.0
BLOCK = 1 << 18  # bytes that are worked on at a time, which takes some milliseconds
_SAMPLE = 1 << 27  # bytes to unpack before the size of the whole is projected from them
_IMPLAUSIBLE_PACKING = 2000  # times smaller; models pack to about a tenth

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_UNREADABLE = (
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What editors and web pages put in place of a blank or an operator.
_TYPOGRAPHY = {
    **dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    "\ufeff": "",
    "\u200b": "",
    "\u2212": "-",
    "\u2264": "<=",
    "\u2265": ">=",
}
# A byte that is not UTF-8 is taken as Windows-1252. That changes how a name is spelled, never a number.
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)

is_number = _NUMBER.fullmatch  # stricter than float(), which also takes "1_0" and "nan"

Checkpoint = Callable[[], object]  # called every few milliseconds; it ends the reading by raising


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
        unfinished: list[bytes] = []
        for chunk in _as_utf8(_chunks(self._path, self._max_megabytes)):
            self.checkpoint()
            if b"\0" in chunk:
                raise TextError("holds binary data, not text")
            # A final "\r" waits, since it may be half of a line end.
            if cut := chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1:
                yield _plain(b"".join([*unfinished, chunk[:cut]]))
                unfinished = []
            unfinished.append(chunk[cut:])
        if rest := b"".join(unfinished).rstrip(b"\x1a"):  # the end-of-file mark of DOS
            yield _plain(rest + b"\n")


def read_text(path: Path, max_megabytes: float = MAX_MEGABYTES) -> str:
    """The content of `path`, with "\\n" line ends."""
    with reading(path):
        return b"".join(Text(path, max_megabytes)).decode()


def _plain(block: bytes) -> bytes:
    if b"\r" in block:
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if block.isascii():
        return block
    try:
        text = block.decode()
    except UnicodeDecodeError:
        text = block.decode(errors="surrogateescape").translate(_LEGACY)
    for typed, plain in _TYPOGRAPHY.items():
        text = text.replace(typed, plain)
    return text.encode()


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(chunks, b"")
    encoding = _encoding(head)
    if encoding == "utf-8":
        yield from chain([head], chunks)
        return
    try:
        yield from map(str.encode, codecs.iterdecode(chain([head], chunks), encoding))
    except UnicodeError:
        raise TextError(f"is cut short or damaged: it is not valid {encoding.upper()}") from None


def _chunks(path: Path, max_megabytes: float) -> Iterator[bytes]:
    limit, size = max_megabytes * 2**20, 0
    too_large = f"more than the limit of {max_megabytes:g} MB; --max-size raises the limit"
    try:
        on_disk = path.stat().st_size
        if on_disk > limit:
            raise TextError(f"holds {too_large}")
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            stream = _unpacked(file, stack)
            while chunk := stream.read(BLOCK):
                size += len(chunk)
                if size > limit:
                    raise TextError(f"unpacks to {too_large}")
                # Unpacking gigabytes only to refuse them is slow, so a large file is judged by its start.
                if size > max(_SAMPLE, limit / 16) and file.seekable():
                    projected = size * on_disk / file.tell()
                    if projected > 1.1 * limit or size > _IMPLAUSIBLE_PACKING * on_disk:
                        raise TextError(f"is on course to unpack to {too_large}")
                yield chunk
    except _UNREADABLE as error:
        cause = getattr(error, "strerror", None) or f"the compressed file is cut short or damaged ({error})"
        raise TextError(cause) from None


def _unpacked(stream: Any, stack: ExitStack, depth: int = 3) -> Any:
    head = stream.peek(8)
    for magic, name in _UNSUPPORTED.items():
        if head.startswith(magic):
            raise TextError(f"is compressed with {name}; unpack it, or use gzip, bzip2, xz or zip")
    if depth and head.startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(stream))
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if len(members) != 1:
            raise TextError(f"is a zip archive of {len(members)} files, not of one")
        try:
            return _unpacked(stack.enter_context(archive.open(members[0])), stack, depth - 1)
        except RuntimeError:
            raise TextError("is a zip archive that is encrypted or packed in an unknown way") from None
    for magic, opener in _OPENERS.items():
        if depth and head.startswith(magic):
            return _unpacked(stack.enter_context(opener(stream)), stack, depth - 1)
    return stream


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if b"\0" not in head:
        return "utf-8"
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.8 * len(high) and not low.count(0):
            return encoding
    raise TextError("holds binary data, not text")
