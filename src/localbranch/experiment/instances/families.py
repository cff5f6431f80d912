"""The families by name. A family is a function from a random generator and parameters to a `Problem`."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from localbranch.errors import InputError, suggestion
from localbranch.experiment.instances import auction, gisp, independent_set, set_cover
from localbranch.extensions import lookup
from localbranch.milp.problem import Problem

FAMILIES: dict[str, Callable[..., Problem]] = {
    "sc": set_cover.generate,
    "mis": independent_set.generate,
    "ca": auction.generate,
    "gisp": gisp.generate,
}


def generate(family: str, seed: int, parameters: Mapping[str, Any]) -> Problem:
    """The instance depends on these three arguments and on nothing else."""
    return lookup("family", family, FAMILIES)(np.random.default_rng(seed), **typed(family, parameters))


def defaults(family: str) -> dict[str, Any]:
    """Of each of the family's parameters."""
    _, *parameters = inspect.signature(lookup("family", family, FAMILIES)).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def typed(family: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """`parameters`, each converted to the type of its default. Text from a command line is accepted."""
    known = defaults(family)
    converted = {}
    for name, value in parameters.items():
        if name not in known:
            raise InputError(f"{family} has no parameter {name!r}{suggestion(name, known, cutoff=0)}")
        kind = type(known[name])
        try:
            converted[name] = _convert(value, kind)
        except (KeyError, ValueError, OverflowError):
            wanted = {bool: "true or false", int: "a whole number", float: "a number"}[kind]
            raise InputError(f"parameter {name} of {family} must be {wanted}, not {value!r}") from None
    return converted


def _convert(value: Any, kind: type) -> Any:
    if kind is bool:
        return {"true": True, "false": False}[str(value).lower()]
    if kind in (int, float):
        number = float(str(value))
        if not np.isfinite(number) or kind(number) != number:
            raise ValueError(value)
        return kind(number)
    return value
