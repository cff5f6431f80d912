"""The bipartite graph of a problem and its incumbent, with the features of the paper's table 1."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack

from localbranch.milp.problem import Kind, Problem, Solution, Vector

Features = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class IncumbentWithLp(Solution):
    """The incumbent as a rule for k0 and its features get it."""

    k_prime: float  # its distance to the LP optimum
    relax: Callable[[], Solution]  # a run has solved the LP, and training does so only if the features ask

    @cached_property
    def lp(self) -> Solution:
        return self.relax()

    @property
    def lp_gap(self) -> float:
        """Relative to the larger of the two objectives."""
        size = max(abs(self.objective), abs(self.lp.objective))
        return size and abs(self.objective - self.lp.objective) / size


class Columns(NamedTuple):
    """The number of features in each part of a graph. The defaults are the paper's."""

    variables: int = 10
    constraints: int = 1
    coefficients: int = 1
    overall: int = 0


@dataclass(frozen=True, eq=False)
class Graph:
    variables: Features  # (n, 10): cost, four type flags, two bound flags, both bounds, incumbent value
    constraints: Features  # (m, 1): right-hand side
    coefficients: Features  # (edges, 1)
    edges: NDArray[np.int32]  # (2, edges): the variable, then the constraint
    overall: Features = field(default_factory=lambda: np.zeros(0, np.float32))  # numbers about the whole

    @property
    def columns(self) -> Columns:
        return Columns(*(getattr(self, part).shape[-1] for part in Columns._fields))


def bipartite_graph(problem: Problem, incumbent: Solution) -> Graph:
    return graph_with(problem, incumbent.values)


def graph_with(problem: Problem, values: Vector, *more: Features) -> Graph:
    """Rows are put in <= form and the objective in minimising form, so equivalent models look the same."""
    below, above = np.isfinite(problem.row_upper), np.isfinite(problem.row_lower)
    matrix = vstack([problem.matrix[below], -problem.matrix[above]], format="coo")
    sides = np.concatenate([problem.row_upper[below], -problem.row_lower[above]])
    norms = np.sqrt(np.bincount(matrix.row, matrix.data**2, minlength=len(sides)))
    norms[norms == 0] = 1

    # By the largest cost: a Euclidean norm would shrink every cost as instances grow.
    costs = problem.sense.sign * problem.costs / (np.abs(problem.costs).max() or 1)
    has_lower, has_upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
    variables = [
        costs,
        *(problem.kinds == kind for kind in Kind),
        has_lower,
        has_upper,
        _squash(np.where(has_lower, problem.lower, 0)),
        _squash(np.where(has_upper, problem.upper, 0)),
        _squash(values),
        *more,
    ]
    return Graph(
        variables=np.column_stack(variables).astype(np.float32),
        constraints=_squash(sides / norms)[:, None].astype(np.float32),
        coefficients=(matrix.data / norms[matrix.row])[:, None].astype(np.float32),
        edges=np.array([matrix.col, matrix.row], dtype=np.int32),
    )


def _squash(values: Vector) -> Vector:
    """Leaves [-1, 1] as it is, and takes the rest of the line into (-2, 2), slowly."""
    size = np.abs(values)
    return np.sign(values) * (np.minimum(size, 1) + np.tanh(np.log10(np.maximum(size, 1)) / 3))
