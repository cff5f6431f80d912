"""HiGHS and SCIP on the whole model, each in this thread or `apart` in a worker process."""

import math
from dataclasses import dataclass
from functools import partial

from localbranch.auto.pool import Bound
from localbranch.auto.processes.hosting import hosted, with_problem
from localbranch.auto.processes.messages import Send
from localbranch.auto.scheduling import shares
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Hints, Listener
from localbranch.solvers.proofs.proving import with_tightening
from localbranch.solvers.scip.solver import Scip

_WITHIN = 0.99  # of the gap, so that rounding leaves no solve just short of it


@dataclass(frozen=True)
class Terms:
    seed: int
    gap: float
    started: bool  # the run began with a solution
    apart: bool
    threads: int  # for HiGHS
    lean: bool = False  # it will be given a solution near the optimum, so its own heuristics would waste time


def by_highs(terms: Terms, problem: Problem, clock: Clock, hints: Hints, send: Send) -> Answer | None:
    """Without a solution, HiGHS tries harder in its root node. So until it has one it gets only a start."""
    hinted = terms.started

    def on_bound(bound: float, nodes: int) -> None:
        nonlocal hinted
        hinted |= nodes > 0
        send(Bound(bound, nodes))

    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        def hear(solution: Solution) -> None:
            nonlocal hinted
            hinted = True
            listener(solution)

        highs = Highs(problem, terms.seed, lambda: hints() if hinted else None, on_bound)
        highs.stop_at(_WITHIN * min(terms.gap, 1.0))
        highs.options["threads"] = terms.threads
        if (
            problem.matrix.nnz <= shares.TINY
        ):  # there it takes longer than all the rest, and `walk` does the same
            highs.options["mip_heuristic_run_feasibility_jump"] = False
        if terms.lean:
            highs.favour_the_proof()
        if terms.apart:
            highs.host = hosted
        return highs.solve(clock, math.inf, listener=hear)

    return with_tightening(attempt, problem, clock, hints, send)


def by_scip(terms: Terms, problem: Problem, clock: Clock, hints: Hints, send: Send) -> Answer | None:
    """The pool ends it at the gap."""
    answer: Answer | None = with_problem(
        partial(_by_scip, terms.seed), problem, clock, hints, send, terms.apart
    )
    return answer


def _by_scip(seed: int, problem: Problem, clock: Clock, hints: Hints, send: Send) -> Answer:
    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        with Scip(problem, seed, hints, lambda *progress: send(Bound(*progress))) as scip:
            return scip.solve(clock, listener=listener, prove=True)

    return with_tightening(attempt, problem, clock, hints, send)
