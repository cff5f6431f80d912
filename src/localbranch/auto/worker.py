"""What the schedule asks of anything that can be given a turn."""

from dataclasses import dataclass
from typing import Protocol

from localbranch.milp.problem import Status
from localbranch.solvers.clock import Clock


@dataclass
class Tally:
    name: str
    seconds: float = 0.0
    calls: int = 0
    solutions: int = 0  # that were a new best
    gain: float = 0.0  # in the objective; the first solution of a run has none


class Worker(Protocol):
    tally: Tally
    exclusive: bool  # only one thread at a time can give it a turn
    endless: bool  # it would search an infeasible problem for ever
    steady: bool  # the gains of others take nothing from its share

    def priority(self) -> float:
        """Its share of the time while nothing gains. At 0 it cannot run now."""

    def take_turn(self, clock: Clock) -> Status | None:
        """Offer what it finds to the incumbent. Return any proof about the whole problem.

        `UNKNOWN` says that a solver has finished it, but that its word is no proof.
        """
