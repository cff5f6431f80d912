"""Named arrays in an .npz file, with a JSON header that says what they are. Nothing is pickled."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from localbranch.errors import InputError
from localbranch.storage import atomic, require_known_format, stamp

Arrays = dict[str, np.ndarray]

SHIPPED = Path(__file__).parent / "shipped"
SHIPPED_BEST = SHIPPED / "best"  # our variant's, apart from those of the paper's methods


def save_weights(path: Path, kind: str, arrays: Mapping[str, np.ndarray], **details: Any) -> None:
    header = json.dumps({**stamp(), "kind": kind, **details})
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, header=np.array(header), **arrays)


def load_weights(path: Path, kind: str) -> tuple[Arrays, dict[str, Any]]:
    """The arrays and the header."""
    return _load(path, kind, whole=True)


def load_header(path: Path, kind: str) -> dict[str, Any]:
    return _load(path, kind, whole=False)[1]


def _load(path: Path, kind: str, whole: bool) -> tuple[Arrays, dict[str, Any]]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in (archive if whole else ["header"])}
        header = json.loads(str(arrays.pop("header")))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file of trained weights") from None
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: is damaged, or is not a file of localbranch weights") from None
    require_known_format(path, header)
    if header.get("kind") != kind:
        raise InputError(f"{path}: holds a {header.get('kind')}, not a {kind}")
    return arrays, header


def models_folder(path: Path) -> Path:
    """Where the weights are, given an experiment's results folder or its `models` folder."""
    if not path.is_dir():
        raise InputError(f"{path}: no such folder of trained models")
    return path / "models" if (path / "models").is_dir() else path
