"""What each worker on the whole model does."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import process_time
from typing import Any

import numpy as np

from localbranch.auto import shares
from localbranch.auto.heuristics.diving import DIVES, dived
from localbranch.auto.heuristics.fix_and_propagate import fixed_and_propagated
from localbranch.auto.heuristics.pdhg import rough_optima
from localbranch.auto.heuristics.presolved import after_presolving
from localbranch.auto.heuristics.rounding import round_best, rounded
from localbranch.auto.heuristics.simplified import Solutions
from localbranch.auto.heuristics.tabu_search import tabu_searched
from localbranch.auto.hosts import Steps
from localbranch.auto.knowledge import Knowledge
from localbranch.milp.problem import Problem, Solution
from localbranch.milp.scaling import out_of_reach
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import BriefHighs, Highs
from localbranch.solvers.interface import Answer, BoundListener, Ending, Hints, Listener
from localbranch.solvers.lp import Relaxed, Simplex, bound_from, relaxation
from localbranch.solvers.proving import with_tightening
from localbranch.solvers.scip.solver import Scip

_BOUND_EVERY = 0.02  # seconds, at least


@dataclass(frozen=True)
class Bound:
    """No solution is better than this."""

    objective: float


@dataclass(frozen=True)
class Assignment:
    knowledge: Knowledge
    seed: int
    clock: Clock
    hints: Hints
    send: Callable[[Any], None]  # takes a Solution, a Relaxed, a Bound, or as the last an Answer

    @property
    def problem(self) -> Problem:
        return self.knowledge.problem

    def follow(self, search: Solutions) -> Steps:
        for solution in search:
            if solution:
                self.send(solution)
            yield

    def conclude(self, answer: Answer) -> None:
        if answer.ending is not Ending.STOPPED:
            self.send(answer)

    def send_lp_bound(self, relaxed: Relaxed) -> None:
        if (bound := bound_from(self.problem, relaxed)) is not None:
            self.send(Bound(bound))

    def bound_sender(self) -> BoundListener:
        told, told_at = math.nan, -math.inf

        def send(bound: float) -> None:
            nonlocal told, told_at
            if bound != told and self.clock.elapsed >= told_at + _BOUND_EVERY:
                told, told_at = bound, self.clock.elapsed
                self.send(Bound(bound))

        return send


def _highs(job: Assignment) -> None:
    hinted_from = process_time() + shares.UNHINTED

    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        def send(solution: Solution) -> None:
            nonlocal hinted_from
            hinted_from = 0
            listener(solution)

        highs = Highs(
            problem, job.seed, lambda: hints() if process_time() >= hinted_from else None, job.bound_sender()
        )
        return highs.solve(clock, np.inf, listener=send)

    job.conclude(with_tightening(attempt, job.problem, job.clock, job.hints, job.send))


def _scip(job: Assignment) -> None:
    def attempt(problem: Problem, clock: Clock, hints: Hints, listener: Listener) -> Answer:
        with Scip(problem, job.seed, hints, job.bound_sender()) as scip:
            return scip.solve(clock, listener=listener, prove=True)

    job.conclude(with_tightening(attempt, job.problem, job.clock, job.hints, job.send))


def _dive(job: Assignment) -> None:
    """SCIP without cuts, which reaches its heuristics much sooner."""
    with Scip(job.problem, job.seed, job.hints, job.bound_sender()) as scip:
        scip.favour_solutions()
        job.conclude(scip.solve(job.clock, listener=job.send))


def _jump(job: Assignment) -> None:
    """HiGHS's feasibility jump alone, which it runs at once if it does not presolve."""
    asked = itertools.count()

    def until_it_ends() -> None:
        if next(asked):  # HiGHS asks for hints before the jump, and next after it
            job.send(Answer(Ending.STOPPED, None))

    highs = Highs(job.problem, job.seed, until_it_ends)
    highs.favour_solutions()
    highs.options |= {"presolve": "off"}
    job.conclude(highs.solve(job.clock, np.inf, listener=job.send))


def _walk(job: Assignment) -> Steps:
    yield from job.follow(
        tabu_searched(job.knowledge.simplified, job.seed, job.clock, job.hints, job.knowledge.guides())
    )


def _tree(job: Assignment) -> Steps:
    simplified, guides = job.knowledge.simplified, job.knowledge.guides()
    yield from job.follow(fixed_and_propagated(simplified, job.seed, job.clock, job.hints, guides))


def _presolved(job: Assignment) -> None:
    """Not in steps, since presolving is one long one."""
    for _ in job.follow(after_presolving(job.problem, job.seed, job.clock)):
        if not job.clock.remaining:
            return


def _gradient(job: Assignment) -> Steps:
    for relaxed in rough_optima(job.knowledge.simplified):
        if relaxed:
            _share(job, relaxed)
        yield


def _relaxation(job: Assignment) -> None:
    """The LP, a quick rounding of it, and then the best rounding."""
    if relaxed := relaxation(job.problem, job.clock):
        job.send_lp_bound(relaxed)
        _share(job, relaxed)
        round_best(job.problem, relaxed.values, job.clock, job.send, job.seed)


def _simplex(job: Assignment) -> None:
    """The LP, and dives from it. Where one ends short of a solution, a sub-MILP rounds what is left."""
    simplified, best = job.knowledge.simplified, None
    lp = Simplex(simplified.problem, job.clock)
    if not (root := lp.within(simplified.lower, simplified.upper)):
        return
    relaxed = replace(root, values=simplified.restored(root.values))
    if not out_of_reach(simplified.problem):  # substituting multiplies its numbers
        job.send_lp_bound(relaxed)
    job.send(relaxed)

    def cutoff() -> float:
        nonlocal best
        best = job.hints() or best
        return simplified.cutoff(best)

    for dive in DIVES:
        lp.rewind()
        if job.clock.remaining and (point := dived(simplified, lp, root.values, dive, cutoff)) is not None:
            round_best(
                job.problem, simplified.restored(point), job.clock, job.send, job.seed, BriefHighs, best
            )


def _share(job: Assignment, relaxed: Relaxed) -> None:
    job.send(relaxed)
    if solution := rounded(job.problem, relaxed.values, job.clock):
        job.send(solution)


@dataclass(frozen=True)
class Task:
    run: Callable[[Assignment], Steps | None]
    proves: bool = False
    compiled: bool = False  # it needs the kernel, and would search an infeasible problem for ever
    solves_lp: bool = False  # its priority follows the need for that


TASKS = {
    "walk": Task(_walk, compiled=True),
    "tree": Task(_tree, compiled=True),
    "presolved": Task(_presolved, compiled=True),
    "gradient": Task(_gradient, solves_lp=True),
    "jump": Task(_jump),
    "highs": Task(_highs, proves=True),
    "dive": Task(_dive),
    "relaxation": Task(_relaxation, solves_lp=True),
    "simplex": Task(_simplex, compiled=True, solves_lp=True),
    "scip": Task(_scip, proves=True),
}
