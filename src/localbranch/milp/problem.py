"""A mixed-integer program as arrays, and a solution of it."""

import math
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model
from scipy.sparse import csc_array, csr_array

from localbranch.milp.scaling import Units, scaled, units_of
from localbranch.milp.sparse import Indices, Vector

EPSILON = 1e-9  # SCIP's threshold for equal numbers


class Sense(StrEnum):
    MINIMIZE = "minimize"
    MAXIMIZE = "maximize"

    @property
    def sign(self) -> int:
        """The factor that turns an objective into one to minimise."""
        return 1 if self is Sense.MINIMIZE else -1


class Kind(IntEnum):
    BINARY = 0
    INTEGER = 1
    IMPLIED_INTEGER = 2
    CONTINUOUS = 3


class Status(StrEnum):
    """What is known about a whole problem."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Solution:
    values: Vector
    objective: float  # in the problem's own sense


@dataclass(frozen=True, eq=False)
class Row:
    """The constraint lower <= coefficients . x[columns] <= upper."""

    columns: Indices
    coefficients: Vector
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True, eq=False)
class QuadraticCost:
    """The quadratic part of an objective, x . matrix x. The variable in `column` stands in for it."""

    column: int
    matrix: csr_array


@dataclass(frozen=True, eq=False)
class Problem:
    """Optimise costs . x + offset, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    sense: Sense
    costs: Vector
    matrix: csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    kinds: NDArray[np.int8]
    names: list[str]
    row_names: list[str]
    offset: float = 0.0
    source: Model | None = (
        None  # the caller's SCIP model, or one with the special constraints; its variables are in order
    )
    special_kinds: tuple[str, ...] = ()  # kinds of constraint that only `source` holds, such as "indicator"
    slacks: tuple[tuple[int, int], ...] = ()  # (row, column) of each slack that SCIP adds to an indicator
    restricted: bool = False  # the bounds fix variables that are free in `source`
    notes: tuple[str, ...] = ()  # what the user should know about how the file was read
    added: tuple[int, ...] = ()  # columns that the file does not have: `slacks`, and that of `quadratic_cost`
    quadratic_cost: QuadraticCost | None = None
    given_units: Units | None = None  # for a part of a problem, which keeps those of the whole

    @cached_property
    def units(self) -> Units:
        return self.given_units or units_of(self)

    @property
    def scaled(self) -> "Problem":
        """As the solvers get it."""
        return self if self.units.all_one else self._scaled

    @cached_property
    def _scaled(self) -> "Problem":
        return scaled(self)

    @cached_property
    def is_integer(self) -> NDArray[np.bool_]:
        return self.kinds <= Kind.INTEGER

    @cached_property
    def is_continuous(self) -> NDArray[np.bool_]:
        """An implied integer is neither."""
        return self.kinds == Kind.CONTINUOUS

    @cached_property
    def binaries(self) -> Indices:
        return np.flatnonzero(self.kinds == Kind.BINARY)

    @cached_property
    def integers(self) -> Indices:
        """The columns that must be whole, binaries included."""
        return np.flatnonzero(self.is_integer)

    @cached_property
    def by_column(self) -> csc_array:
        return self.matrix.tocsc()

    @cached_property
    def absolute(self) -> csr_array:
        """The matrix, without its signs."""
        return csr_array(
            (np.abs(self.matrix.data), self.matrix.indices, self.matrix.indptr), self.matrix.shape
        )

    @cached_property
    def columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @cached_property
    def objective_step(self) -> float:
        """Each objective is the offset and a whole multiple of this. 0 if that is not known."""
        paid = self.costs != 0
        costs = self.costs[paid]
        whole = (
            self.is_integer[paid].all() and (costs == costs.round()).all() and (np.abs(costs) < 2**53).all()
        )
        return float(np.gcd.reduce(costs.astype(np.int64))) if whole else 0.0

    @property
    def is_set_cover(self) -> bool:
        return bool(
            self.sense is Sense.MINIMIZE
            and len(self.binaries) == len(self.names)
            and np.all(self.matrix.data == 1)
            and np.all(self.row_lower == 1)
            and np.all(np.isinf(self.row_upper))
        )

    def solution(self, values: Vector) -> Solution:
        return Solution(values, float(self.costs @ values + self.offset))

    def improves(self, objective: float, incumbent: float) -> bool:
        """By more than rounding noise. The margin is capped, or a huge objective would hide real gains."""
        unit = min(self.units.objective, 1.0)
        noise = max(EPSILON * min(max(unit, abs(incumbent)), 1e5 * unit), 8 * math.ulp(incumbent))
        return self.sense.sign * (incumbent - objective) > noise
