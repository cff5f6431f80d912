"""What `solve` hands to its caller."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

from localbranch.milp.problem import Sense, Status
from localbranch.solvers.analysis.conflict import Conflict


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
    """One of `Result.solutions`, with its values by variable name."""

    objective: float
    values: dict[str, float] = field(repr=False)


@dataclass(frozen=True)
class NewSolution(NamedSolution):
    """A new best, as `on_solution` gets it."""

    seconds: float  # since the model was read, as in the trace


@dataclass(frozen=True)
class Result:
    """What `solve` found. The last four attributes are None unless they were asked for and found.

    Attributes:
        status: Equal to "optimal", "feasible", "infeasible", "unbounded" or "unknown".
        objective: That of the best solution, in the model's own sense.
        values: The best solution, by variable name. It is empty if there is none.
        trace: For each new best solution, the seconds since the model was read, and its objective.
        sense: Equal to "minimize" or "maximize". It is None if the run stopped before the model was read.
        seconds: The length of the run.
        method: The name of the method.
        notes: Anything that did not go as usual, in sentences.
        bound: No solution is better than this.
        gap: The distance from the objective to the bound, over the size of the objective, if that is finite.
        ended: Why the search ended. It equals "optimal", "infeasible", "unbounded", "gap", "target",
            "time_limit", "work_limit", "interrupted" or "gave_up".
        solutions: Distinct solutions, with the best first.
        conflict: Rows and bounds of an infeasible model that cannot hold together.
        duals: By row name.
        reduced_costs: By variable name.
        slacks: By row name.
    """

    status: Status
    objective: float | None
    values: dict[str, float] = field(repr=False)
    trace: list[tuple[float, float]] = field(repr=False)
    sense: Sense | None
    seconds: float
    method: str
    notes: list[str]
    bound: float | None = None
    gap: float | None = None
    ended: End = End.GAVE_UP
    solutions: list[NamedSolution] = field(default_factory=list, repr=False)
    conflict: Conflict | None = field(default=None, repr=False)
    duals: dict[str, float] | None = field(default=None, repr=False)
    reduced_costs: dict[str, float] | None = field(default=None, repr=False)
    slacks: dict[str, float] | None = field(default=None, repr=False)
