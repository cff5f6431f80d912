"""The options that a tool's user may give: those of `solve`, the tool's own keywords, and those of HiGHS."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

from highspy import Highs, HighsStatus

from localbranch.errors import InputError, suggestion

OPTIONS = (
    *("time_limit", "work_limit", "gap", "absolute_gap", "target", "threads", "seed", "on_solution"),
    *("explain", "duals", "solutions", "start", "output", "log", "log_file", "save_model"),
    *("method", "models", "remember", "family", "distance"),
)
_OF_HIGHS = {
    "mip_rel_gap": "gap",
    "mip_abs_gap": "absolute_gap",
    "objective_target": "target",
    "random_seed": "seed",
    "output_flag": "log",
    "log_to_console": "log",
    "write_model_file": "save_model",
    "solution_file": "output",
}
_NEAR_MISS = 0.75


def translated(
    given: Mapping[str, Any],
    aliases: Mapping[str, str] | None = None,
    idle: Collection[str] = (),
    strict: bool = True,
    category: type[Warning] = UserWarning,
) -> dict[str, Any]:
    """Under our own names, where a later one wins and None is as if not given.

    One that means nothing here gets a warning if it is `idle` or HiGHS's, and else an error if `strict`.
    """
    ours = {name: name for name in OPTIONS} | _OF_HIGHS | dict(aliases or {})
    given = {name: value for name, value in given.items() if value is not None}
    if given.get("threads") == 0:  # which HiGHS takes for "choose"
        del given["threads"]
    others = [str(name) for name in given if name not in ours]
    for name in others:
        if strict and name not in idle and not _is_of_highs(name):
            raise InputError(f"localbranch has no option {name!r}{suggestion(name, ours, _NEAR_MISS)}")
    if others:
        remedy = "; work_limit bounds the work" * any("node" in name.lower() for name in others)
        warnings.warn(f"these options have no effect: {', '.join(others)}{remedy}", category, stacklevel=3)
    return {ours[name]: value for name, value in given.items() if name in ours}


def _is_of_highs(name: str) -> bool:
    highs = Highs()
    highs.silent()
    return bool(highs.getOptionType(name)[0] == HighsStatus.kOk)
