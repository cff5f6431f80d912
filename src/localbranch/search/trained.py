"""The search settings that weights were trained with, which are part of what they learned.

A k0 that was learned without cuts can time out with them, and a policy's action means its `k_step`.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from localbranch.errors import InputError
from localbranch.networks.weights import SHIPPED, load_weights

_NEVER_APPLIED = ("distance", "shrink")  # the first belongs to a model, and no trained rule reads the second
_STORED_CUTS = re.compile(r"^search:\n(?: .*\n)*?  cuts: (true|false)$", re.MULTILINE)


def trained_with(files: Iterable[Path]) -> dict[str, Any]:
    """Those that these files state, by their names in `Settings`."""
    found: dict[str, tuple[Any, Path]] = {}
    for file in files:
        for key, value in _of_file(file).items():
            first, other = found.setdefault(key, (value, file))
            if value != first:
                raise InputError(
                    f"{other} and {file} were trained with different values of {key}; "
                    "take all weights from one experiment"
                )
    return {key: value for key, (value, _) in found.items()}


def _of_file(file: Path) -> dict[str, Any]:
    kind = file.stem.partition("-")[0]
    header = load_weights(file, kind)[1]
    if kind != "policy":  # a label is one sub-MILP of a given k, which no other setting changes
        return header.get("search") or _of_unmarked_labels(file, header)
    if "search" not in header:  # its episodes were runs of auto
        return {}
    search = {"cuts": True, "ramp": None} | header[
        "search"
    ]  # older headers name only what is not the paper's
    return {key: value for key, value in search.items() if key not in _NEVER_APPLIED}


def _of_unmarked_labels(file: Path, header: dict[str, Any]) -> dict[str, Any]:
    """For weights whose probes did not record their cuts: what the rest of their experiment tells."""
    if "clock" not in header:  # from before cuts could be turned off
        return {"cuts": True}
    shipped, config = SHIPPED / file.name, file.resolve().parents[1] / "config.yaml"
    folder = SHIPPED if shipped.exists() and shipped.read_bytes() == file.read_bytes() else file.parent
    if (policy := folder / "policy-k.npz").exists() and (search := _of_file(policy)):
        return {"cuts": search["cuts"]}
    stored = file.parent.name == "models" and config.is_file()
    if stored and (cuts := _STORED_CUTS.search(config.read_text(encoding="utf-8"))):  # solve has no PyYAML
        return {"cuts": cuts[1] == "true"}
    return {}
