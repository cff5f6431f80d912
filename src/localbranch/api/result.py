"""What `solve` hands to its caller."""

from dataclasses import dataclass, field

from localbranch.milp.problem import Sense, Status


@dataclass(frozen=True)
class NewSolution:
    """A new best, as `on_solution` gets it."""

    objective: float
    values: dict[str, float] = field(repr=False)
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
