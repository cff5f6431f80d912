"""Whether a model is of the family that was trained on. Names cannot tell: every tool writes x1, x2, x3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from localbranch.milp.problem import Problem
from localbranch.milp.sparse import per_entry

_SHARE_MARGIN = 0.15
_COUNT_FACTOR = 2.5


def traits(problem: Problem) -> dict[str, float]:
    """Each key ends the sentence "it differs in ...". Those that begin with "the share" are from 0 to 1."""
    equal, numbers = problem.row_lower == problem.row_upper, problem.matrix.data
    below, above = problem.row_upper < np.inf, (problem.row_lower > -np.inf) & ~equal
    sides = below.astype(int) + above  # a range counts twice, as some writers make two rows of it
    copies = per_entry(problem.matrix, sides)
    rows, columns, nonzeros = (max(int(each), 1) for each in (sides.sum(), len(problem.costs), copies.sum()))
    count = np.count_nonzero
    return {
        "the share of integer variables": count(problem.is_integer) / columns,
        "the share of variables with a cost": count(problem.costs) / columns,
        "the share of variables with a gain": count(problem.sense.sign * problem.costs < 0) / columns,
        "the share of equations": count(equal) / rows,
        "the share of rows that are a lower limit": count(above) / rows,
        "the share of negative coefficients": copies[numbers < 0].sum() / nonzeros,
        "the share of coefficients that are 1": copies[numbers == 1].sum() / nonzeros,
        "the length of its rows": nonzeros / rows,
        "the length of its columns": nonzeros / columns,
    }


@dataclass(frozen=True)
class Family:
    ranges: dict[str, list[float]]  # the least and the most of each trait

    @classmethod
    def of(cls, members: Sequence[dict[str, float]]) -> "Family":
        return cls(
            {key: [float(end(each[key] for each in members)) for end in (min, max)] for key in members[0]}
        )

    def including(self, member: dict[str, float]) -> "Family":
        return Family.of([member, *self._ends()])

    def overlaps(self, other: "Family") -> bool:
        least, most = other._ends()
        return not self.difference({key: (least[key] + most[key]) / 2 for key in least})

    def _ends(self) -> list[dict[str, float]]:
        return [{key: ends[side] for key, ends in self.ranges.items()} for side in (0, 1)]

    def difference(self, candidate: dict[str, float]) -> str | None:
        """A trait in which it is far from all the members."""
        for key, value in candidate.items():
            least, most = self.ranges.get(key, (value, value))
            if key.startswith("the share"):
                least, most = least - _SHARE_MARGIN, most + _SHARE_MARGIN
            else:
                least, most = least / _COUNT_FACTOR, most * _COUNT_FACTOR
            if not least <= value <= most:
                return key
        return None
