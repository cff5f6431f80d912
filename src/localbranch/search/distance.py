"""The distance from a reference solution, and the rows that bound it (the paper's section 3.1)."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from localbranch.milp.problem import Indices, Problem, Row, Solution, Vector


class Distance(StrEnum):
    SYMMETRIC = "symmetric"  # binaries that flip either way
    ASYMMETRIC = "asymmetric"  # binaries that go from 1 to 0


def usual_distance(problem: Problem) -> Distance:
    """The one that the paper, and so the trained models, use on a problem like this."""
    return Distance.ASYMMETRIC if problem.is_set_cover else Distance.SYMMETRIC


@dataclass(frozen=True, eq=False)
class Delta:
    """Delta(x) = signs . x[columns] + ones."""

    columns: Indices
    signs: Vector
    ones: int

    @classmethod
    def around(cls, problem: Problem, reference: Solution, distance: Distance) -> "Delta":
        columns = problem.binaries
        support = reference.values[columns] > 0.5
        if distance is Distance.ASYMMETRIC and support.any():  # around zero it would always be 0
            columns, support = columns[support], support[support]
        return cls(columns, np.where(support, -1.0, 1.0), int(support.sum()))

    def __call__(self, values: Vector) -> float:
        return float(self.signs @ values[self.columns] + self.ones)

    @property
    def largest(self) -> int:
        return len(self.columns)

    def at_most(self, k: int) -> Row:
        return Row(self.columns, self.signs, upper=k - self.ones)

    def at_least(self, k: int) -> Row:
        return Row(self.columns, self.signs, lower=k - self.ones)
