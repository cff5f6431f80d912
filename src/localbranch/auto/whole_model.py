"""HiGHS and SCIP on the whole model, as tasks that a worker process can take."""

import math

from localbranch.auto.pool import Bound
from localbranch.auto.processes.messages import Send
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, BoundListener, Hints, Listener
from localbranch.solvers.proving import with_tightening
from localbranch.solvers.scip.solver import Scip

_UNHINTED = 1.5  # seconds of HiGHS, or until its own first solution; a poor one turns its best heuristics off
_WITHIN = 0.99  # of the gap, so that rounding leaves no solve just short of it


def by_highs(
    seed: int, gap: float, started: bool, problem: Problem, clock: Clock, hints: Hints, send: Send
) -> Answer:
    """If the run was `started` from a solution, HiGHS gets that at once."""
    hinted_from = 0.0 if started else _UNHINTED

    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        def hear(solution: Solution) -> None:
            nonlocal hinted_from
            hinted_from = 0.0
            listener(solution)

        highs = Highs(problem, seed, lambda: hints() if clock.elapsed >= hinted_from else None, _bounds(send))
        highs.stop_at(_WITHIN * min(gap, 1.0))
        return highs.solve(clock, math.inf, listener=hear)

    return with_tightening(attempt, problem, clock, hints, send)


def by_scip(
    seed: int, gap: float, started: bool, problem: Problem, clock: Clock, hints: Hints, send: Send
) -> Answer:
    """The pool ends it at the gap."""

    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        with Scip(problem, seed, hints, _bounds(send)) as scip:
            return scip.solve(clock, listener=listener, prove=True)

    return with_tightening(attempt, problem, clock, hints, send)


def by_diving_scip(seed: int, problem: Problem, clock: Clock, hints: Hints, send: Send) -> Answer:
    """Without cuts it reaches its heuristics much sooner."""
    with Scip(problem, seed, hints, _bounds(send)) as scip:
        scip.favour_solutions()
        return scip.solve(clock, listener=send)


def _bounds(send: Send) -> BoundListener:
    told = math.nan

    def tell(bound: float) -> None:
        nonlocal told
        if bound != told:
            send(Bound(told := bound))

    return tell
