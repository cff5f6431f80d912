"""The families by name. A family is a function from a random generator and parameters to a `Problem`."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from localbranch.experiment.instances import auction, gisp, independent_set, set_cover
from localbranch.extensions import keywords_for, lookup, require_call, signature_of
from localbranch.milp.problem import Problem

FAMILIES: dict[str, Callable[..., Problem]] = {
    "sc": set_cover.generate,
    "mis": independent_set.generate,
    "ca": auction.generate,
    "gisp": gisp.generate,
}


def generate(family: str, seed: int, parameters: Mapping[str, Any]) -> Problem:
    """The instance depends on these three arguments and on nothing else."""
    require_parameters(family, keywords := typed(family, parameters))
    return lookup("family", family, FAMILIES)(np.random.default_rng(seed), **keywords)


def defaults(family: str) -> dict[str, Any]:
    """Of each of the family's parameters."""
    _, *parameters = signature_of(lookup("family", family, FAMILIES)).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def typed(family: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    return keywords_for(family, lookup("family", family, FAMILIES), ["rng"], parameters)


def require_parameters(family: str, names: Collection[str]) -> None:
    """Each of the family's parameters is among these, or has a default."""
    require_call(f"the family {family}", lookup("family", family, FAMILIES), ["rng"], names)
