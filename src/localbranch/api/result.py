"""What `solve` returns."""

from dataclasses import dataclass, field

from localbranch.milp.problem import Sense, Status


@dataclass(frozen=True)
class Result:
    status: Status  # equal to the string "optimal", "feasible", "infeasible", "unbounded" or "unknown"
    objective: float | None  # in the model's own sense
    values: dict[str, float] = field(repr=False)  # by variable name; empty without a solution
    trace: list[tuple[float, float]] = field(
        repr=False
    )  # (seconds since reading, objective) of each new best
    sense: Sense | None  # None only if the run was stopped before the model was read
    seconds: float
    method: str
    notes: list[str]
