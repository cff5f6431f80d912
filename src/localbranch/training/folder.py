"""Telling the models in a folder from its other files."""

import re
from pathlib import Path

from localbranch.errors import InputError

_MODEL_SUFFIX = re.compile(r"(\.(mps|lp|cip))?(\.(gz|bz2|xz|zip))*$", re.IGNORECASE)
_NOT_A_MODEL = re.compile(
    r"^(\.|readme|licen[cs]e)|\.(solu|sol|md|csv|tsv|json|ya?ml|log|pdf)(\.gz)?$", re.IGNORECASE
)


def model_files(folder: Path) -> dict[str, Path]:
    """The files that may be models, by instance name. Their content decides whether they are."""
    if not folder.is_dir():
        raise InputError(f"{folder.absolute()}: no such folder")
    files: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        if not path.is_dir() and not _NOT_A_MODEL.search(path.name):
            name = _MODEL_SUFFIX.sub("", path.name, count=1)
            if name in files:
                raise InputError(f"{files[name]} and {path} would both be the instance {name!r}")
            files[name] = path
    return files


def has_model_suffix(path: Path) -> bool:
    return bool((suffix := _MODEL_SUFFIX.search(path.name)) and suffix[1])


def solution_file(model: Path) -> Path | None:
    """The one that lies beside a model: for day.mps, day.sol or day.mps.sol, which may be compressed."""
    stems = _MODEL_SUFFIX.sub("", model.name, count=1), model.name
    files = (model.with_name(stem + suffix) for stem in stems for suffix in (".sol", ".sol.gz"))
    return next((file for file in files if file.is_file()), None)
