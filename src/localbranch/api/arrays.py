"""A model as a modelling tool hands it over, and the `Problem` that it means."""

import math
import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from localbranch.errors import InputError
from localbranch.formats.draft import INFINITY, crossed_bound_notes, require_finite, settle_columns, sides
from localbranch.formats.model import write_model
from localbranch.formats.special import Indicator, OrderedSet, SpecialConstraints, with_special
from localbranch.formats.text import TextError
from localbranch.milp.problem import Problem, Sense, Vector

_LONGEST_NAME = 240  # SCIP writes none above 255


@dataclass
class Rows:
    """A matrix and its sides, for the tools that hold a model row by row."""

    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    _starts: list[int] = field(default_factory=lambda: [0])
    # Not lists, which the garbage collector would walk through again and again.
    _columns: "array[int]" = field(default_factory=lambda: array("i"))
    _values: "array[float]" = field(default_factory=lambda: array("d"))

    def add(
        self, columns: Iterable[int], values: Iterable[float], lower: float | None, upper: float | None
    ) -> None:
        self.lower.append(-math.inf if lower is None else lower)
        self.upper.append(math.inf if upper is None else upper)
        self._columns.extend(columns)
        self._values.extend(values)
        self._starts.append(len(self._columns))

    def matrix(self, n_columns: int) -> csr_array:
        columns, starts = (np.array(each, dtype=np.int32) for each in (self._columns, self._starts))
        return csr_array((np.array(self._values, np.float64), columns, starts), (len(self.lower), n_columns))


@dataclass(frozen=True, kw_only=True)
class Arrays:
    """As in `Problem`, but not yet checked. A number from 1e20 on is infinite, as in a file."""

    costs: Vector
    matrix: csr_array  # not the user's own, as it is tidied in place
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    integer: Any
    semicontinuous: Sequence[int] = ()
    sets: Sequence[OrderedSet] = ()
    indicators: Mapping[int, Indicator] = field(default_factory=dict)  # by row
    offset: float = 0.0
    maximize: bool = False
    given_names: list[str] | None = None
    given_row_names: list[str] | None = None

    @cached_property
    def names(self) -> list[str]:
        return distinct(self.given_names) if self.given_names else [f"x{j}" for j in range(len(self.costs))]

    @cached_property
    def row_names(self) -> list[str]:
        given = self.given_row_names
        return distinct(given) if given else [f"r{row}" for row in range(self.matrix.shape[0])]

    @property
    def is_lp(self) -> bool:
        return not (np.any(self.integer) or self.semicontinuous or self.sets or self.indicators)

    def problem(self) -> Problem:
        if not len(self.costs):  # all is fixed, but the constants may still break a row
            zero, empty = np.zeros(1), csr_array((self.matrix.shape[0], 1))
            return replace(self, costs=zero, matrix=empty, lower=zero, upper=zero, integer=zero).problem()
        try:
            return self._problem()
        except TextError as error:
            raise InputError(f"the model: {error}") from None

    def _problem(self) -> Problem:
        names, row_names, matrix = self.names, self.row_names, self.matrix.astype(np.float64, copy=False)
        costs = np.asarray(self.costs, dtype=np.float64) + 0.0
        for column in np.flatnonzero(~(np.abs(costs) < INFINITY))[:1]:
            raise TextError(
                f"the cost of {names[column]!r} must be a number below 1e+20, not {costs[column]}"
            )
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        require_finite(matrix, float(self.offset), names, row_names)
        lower, upper = _limits("a bound of", self.lower, self.upper, names)
        row_lower, row_upper = _limits("a side of row", self.row_lower, self.row_upper, row_names)
        for each in self.sets:
            if each.size not in (1, 2) or not all(map(math.isfinite, each.weights.values())):
                raise TextError(f"{each.name!r} must be an SOS of type 1 or 2, with finite weights")
        sets = [each for each in self.sets if each.weights]
        special = SpecialConstraints("", dict(self.indicators), {}, sets, list(self.semicontinuous))
        problem = Problem(
            sense=Sense.MAXIMIZE if self.maximize else Sense.MINIMIZE,
            costs=costs,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            kinds=settle_columns(lower, upper, np.asarray(self.integer, dtype=np.bool_), special),
            names=names,
            row_names=row_names,
            offset=float(self.offset) + 0.0,
        )
        problem = replace(problem, notes=crossed_bound_notes(problem))
        return with_special(problem, special, lambda: None) if special else problem

    def save(self, file: Path) -> None:
        """For `train`, with names as close to the tool's as the format allows."""
        if not file.name.lower().endswith((".mps", ".mps.gz")):
            raise InputError(f"{file}: save_model takes a name that ends in .mps or .mps.gz")
        names = fit_for_mps(self.names)
        sets = [replace(each, name=f"sos{number}") for number, each in enumerate(self.sets)]
        try:
            write_model(replace(self, given_names=names, given_row_names=None, sets=sets).problem(), file)
        except OSError as error:
            raise InputError(f"{file}: cannot be written: {error.strerror}") from None


def fit_for_mps(names: list[str]) -> list[str]:
    return distinct([re.sub(r"[\s\x00-\x1f$]", "_", name)[:_LONGEST_NAME] for name in names])


def distinct(names: list[str]) -> list[str]:
    """A name that comes again gets `#` and its place."""
    if len(taken := set(names)) == len(names):
        return names
    seen: dict[str, None] = {}
    for place, given in enumerate(names):
        name = given
        while name in seen or (name is not given and name in taken):
            name = f"{name}#{place}"
        seen[name] = None
    return list(seen)


def _limits(subject: str, lower: Any, upper: Any, names: list[str]) -> tuple[Vector, Vector]:
    try:
        lower, upper = np.asarray(lower, dtype=np.float64), np.asarray(upper, dtype=np.float64)
    except (TypeError, ValueError):
        lower, upper = (
            np.array([x if isinstance(x, Number) else np.nan for x in each], float) for each in (lower, upper)
        )
    for index in np.flatnonzero(np.isnan(lower) | np.isnan(upper))[:1]:
        raise TextError(f"{subject} {names[index]!r} is not a number")
    return sides(lower, upper, names)
