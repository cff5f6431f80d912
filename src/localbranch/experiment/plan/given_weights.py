"""Holding a config against the search settings that the weights in `models` were trained with."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from localbranch.errors import InputError
from localbranch.search.trained import trained_with

_TIMES = ("node_time_limit", "min_t", "max_t")  # these go with the length of a run, so they may differ


def follow_weights(config: dict[str, Any], uses: Collection[tuple[str, Path]]) -> list[str]:
    """Settle `search.cuts`, for the baselines too, and refuse a search that the weights do not know.

    `uses` has each method with each given file that it reads. Returns notes for the user.
    """
    search, notes = config["search"], []
    trained: dict[str, Any] = {}
    trained_with(sorted({file for _, file in uses}))  # they must agree
    for method, file in sorted(uses):
        stated, own = trained_with([file]), config["methods"].get(method) or {}
        trained |= {key: value for key, value in stated.items() if key not in own}
        if search["cuts"] is None and not (stated or "cuts" in own or file.name.startswith("policy")):
            raise InputError(f"config key search.cuts: {file} does not say; set it as in its training")
    if search["cuts"] is None:
        search["cuts"] = trained.get("cuts", True)
        if not search["cuts"]:
            notes.append("Every method runs without cuts, as the given weights were trained.")
    for section in ("search", "actions"):
        for key, value in config[section].items():
            if trained.get(key, value) != value and key not in config.get("unlike_training", ()):
                ours, theirs = json.dumps(value), json.dumps(trained[key])
                message = (
                    f"is {ours}, but the weights in `models` were trained with {theirs}. "
                    f"Set it to {theirs}, or list {key} in unlike_training if the difference is meant."
                )
                if key not in _TIMES:
                    raise InputError(f"config key {section}.{key}: {message}")
                notes.append(f"{section}.{key} {message}")
    return notes
