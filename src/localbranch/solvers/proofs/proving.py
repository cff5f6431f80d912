"""Solving a whole problem so that the answer passes the gate, even if it has a huge M."""

from collections.abc import Callable

from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Hints, Listener
from localbranch.solvers.proofs.gate import Care, care_needed
from localbranch.solvers.proofs.tightening import tightened
from localbranch.solvers.scip.solver import Scip

Attempt = Callable[[Problem, Clock, Hints, Listener], Answer]

_PROGRESS = 0.1  # of the objective, between two tries at tightening


def beaten_or_proved(
    problem: Problem,
    best: Solution | None,
    clock: Clock,
    seconds: float,
    listener: Listener | None,
    seed: int = 0,
) -> Answer:
    with Scip(tightened(problem, best), seed) as scip:
        return scip.solve(
            clock, seconds, cutoff=best.objective if best else None, listener=listener, prove=True
        )


def with_tightening(
    attempt: Attempt, problem: Problem, clock: Clock, hints: Hints, listener: Listener
) -> Answer:
    """The attempt begins again, once, when a solution is good enough to leave no huge M."""
    if care_needed(problem) is not Care.INDICATORS:
        return attempt(problem, clock, hints, listener)
    tried = unheard = hints()
    current = first = tightened(problem, tried)

    def consider(solution: Solution) -> None:
        nonlocal tried, unheard, current
        gain = problem.sense.sign * (tried.objective - solution.objective) if tried else None
        if care_needed(current) is Care.INDICATORS and (
            gain is None or gain > _PROGRESS * abs(solution.objective)
        ):
            tried = solution
            if care_needed(smaller := tightened(problem, solution)) is Care.USUAL:
                current, unheard = smaller, solution
                first_clock.stop()

    def hint() -> Solution | None:
        nonlocal unheard
        solution, unheard = hints() or unheard, None
        if solution:
            consider(solution)
        return solution

    def hear(solution: Solution) -> None:
        listener(solution)
        consider(solution)

    with clock.part() as first_clock:
        answer = attempt(first, first_clock, hint, hear)
    return answer if current is first else attempt(current, clock, hint, hear)
