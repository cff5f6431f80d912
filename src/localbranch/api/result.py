"""What `solve` hands to its caller."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

from localbranch.milp.problem import Sense, Status
from localbranch.solvers.conflict import Conflict


class End(StrEnum):
    """Why the search ended. Each equals its name in lower case."""

    OPTIMAL = auto()
    GAP = auto()
    TARGET = auto()
    TIME_LIMIT = auto()
    WORK_LIMIT = auto()
    INTERRUPTED = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    GAVE_UP = auto()


@dataclass(frozen=True)
class NamedSolution:
    objective: float
    values: dict[str, float] = field(repr=False)


@dataclass(frozen=True)
class NewSolution(NamedSolution):
    """A new best, as `on_solution` gets it."""

    seconds: float  # since the model was read, as in the trace


@dataclass(frozen=True)
class Result:
    status: Status  # equal to the string "optimal", "feasible", "infeasible", "unbounded" or "unknown"
    objective: float | None  # in the model's own sense
    values: dict[str, float] = field(repr=False)  # by variable name; empty without a solution
    trace: list[tuple[float, float]] = field(repr=False)  # (seconds since reading, objective) of each best
    sense: Sense | None  # None only if the run was stopped before the model was read
    seconds: float
    method: str
    notes: list[str]
    bound: float | None = None  # no solution is better
    gap: float | None = None  # |objective - bound| / |objective|; None if that is not a finite number
    ended: End = End.GAVE_UP
    solutions: list[NamedSolution] = field(default_factory=list, repr=False)  # the best first
    # These are None unless they were asked for and found.
    conflict: Conflict | None = field(default=None, repr=False)
    duals: dict[str, float] | None = field(default=None, repr=False)
    reduced_costs: dict[str, float] | None = field(default=None, repr=False)
    slacks: dict[str, float] | None = field(default=None, repr=False)
