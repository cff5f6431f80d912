"""What the search asks of a MILP solver. `Scip` and `Highs` both provide it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol, Self

from localbranch.milp.problem import Problem, Solution, Vector
from localbranch.solvers.clock import Clock

Listener = Callable[[Solution], object]
BoundListener = Callable[[float, int], object]  # hears, again and again, a bound and the nodes searched
Hints = Callable[[], Solution | None]  # a solution found elsewhere, if there is a new one


class Ending(Enum):
    SOLVED = auto()  # nothing beats the solution returned, the hints taken and the cutoff
    CLAIMED = auto()  # the solver says so, but `proof` does not take its word
    UNBOUNDED = auto()
    STOPPED = auto()  # nothing was proved


@dataclass(frozen=True)
class Answer:
    ending: Ending
    solution: Solution | None  # checked, and better than the cutoff
    duals: tuple[Vector, Vector] | None = None  # of a scaled LP, as one to minimise: by row and by column

    @property
    def finished(self) -> bool:
        """More time would not have changed it. That is enough to steer a search by, but is no proof."""
        return self.ending in (Ending.SOLVED, Ending.CLAIMED)


class SubSolver(Protocol):
    def __init__(self, problem: Problem, seed: int = 0, hints: Hints | None = None) -> None: ...

    def __enter__(self) -> Self: ...

    def __exit__(self, *_: object) -> None: ...

    def favour_solutions(self) -> None:
        """Spend little on bounds, as suits a sub-MILP."""

    def solve(
        self, clock: Clock, seconds: float, *, cutoff: float | None = None, listener: Listener | None = None
    ) -> Answer:
        """`listener` hears of each better solution as it is found."""
