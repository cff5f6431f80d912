"""The text of a file, whatever its compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from localbranch.errors import InputError

MAX_MEGABYTES = 4096.0
_CHUNK = 1 << 22
_HELD_UNMEASURED = 1 << 27  # beyond this, a file is measured to its end before any more is kept in memory
_IMPLAUSIBLE_PACKING = 2000  # times smaller; models pack to about a tenth

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What editors and web pages put in place of a blank or an operator.
_TYPOGRAPHY = {
    "\xa0": " ",
    "\u202f": " ",
    "\ufeff": "",
    "\u200b": "",
    "\u2212": "-",
    "\u2264": "<=",
    "\u2265": ">=",
}
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)

is_number = _NUMBER.fullmatch  # stricter than float(), which also takes "1_0" and "nan"


class TextError(Exception):
    """A fault in a file's content. `reading` adds the file's name."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except TextError as error:
        raise InputError(f"{path}: {error}") from None


def read_text(path: Path, max_megabytes: float = MAX_MEGABYTES) -> str:
    """The content of `path`, with "\\n" line ends."""
    with reading(path):
        try:
            data = _read_bytes(path, max_megabytes)
        except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError) as error:
            cause = (
                getattr(error, "strerror", None) or f"the compressed file is cut short or damaged ({error})"
            )
            raise TextError(cause) from None
        text = _decode(data)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for typed, plain in _TYPOGRAPHY.items():
            text = text.replace(typed, plain)
    return text.rstrip("\x1a")  # the end-of-file mark of DOS


def _read_bytes(path: Path, max_megabytes: float) -> bytes:
    limit, on_disk = max_megabytes * 2**20, path.stat().st_size
    too_large = f"more than the limit of {max_megabytes:g} MB; --max-size raises the limit"
    if on_disk > limit:
        raise TextError(f"holds {too_large}")
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        stream, rereadable = _unpacked(file, stack), file.seekable()
        head = stream.read(_CHUNK)
        _encoding(head)
        chunks, size = [head], len(head)
        while size <= limit and (chunk := stream.read(_CHUNK)):
            size += len(chunk)
            if size <= _HELD_UNMEASURED or not rereadable:
                chunks.append(chunk)
                continue
            # Unpacking gigabytes only to refuse them is slow, so a large file is judged by its first part.
            projected = size * on_disk / file.tell()
            if size > limit / 16 and (projected > 1.1 * limit or size > _IMPLAUSIBLE_PACKING * on_disk):
                raise TextError(f"is on course to unpack to {too_large}")
        if size > limit:
            raise TextError(f"unpacks to {too_large}")
        if size > sum(map(len, chunks)):
            stream.seek(0)
            return bytes(stream.read())
        return b"".join(chunks)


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


def _decode(data: bytes) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise TextError(f"is cut short or damaged: it is not valid {encoding.upper()}") from None
        # A legacy code page changes only how names are spelled, never a number.
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            text = data.decode("latin-1")
    if "\0" in text:
        raise TextError("holds binary data, not text")
    return text
