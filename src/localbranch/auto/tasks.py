"""What each worker on the whole model does."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from localbranch.heuristics.rough_lp import rough_relaxations
from localbranch.heuristics.rounding import rounded
from localbranch.milp.problem import Problem
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import Highs, trusts_highs
from localbranch.solvers.interface import Answer, BoundListener, Ending, Hints
from localbranch.solvers.lp import Relaxed, bound_from, relaxation
from localbranch.solvers.scip import Scip
from localbranch.solvers.subproblem import solve_restricted

_ROUNDED_AFTER = (5, 10)  # so many restarts of the gradient method: about 200 and 850 iterations
_BOUND_EVERY = 0.02  # seconds, at least


@dataclass(frozen=True)
class Bound:
    """No solution is better than this."""

    objective: float


@dataclass(frozen=True)
class Assignment:
    problem: Problem
    seed: int
    clock: Clock
    hints: Hints
    send: Callable[[Any], None]  # takes a Solution, a Relaxed, a Bound, or as the last an Answer

    def conclude(self, answer: Answer) -> None:
        if answer.ending is not Ending.STOPPED:
            self.send(answer)

    def bound_sender(self) -> BoundListener:
        told, told_at = math.nan, -math.inf

        def send(bound: float) -> None:
            nonlocal told, told_at
            if bound != told and self.clock.elapsed >= told_at + _BOUND_EVERY:
                told, told_at = bound, self.clock.elapsed
                self.send(Bound(bound))

        return send


def _highs(job: Assignment) -> None:
    highs = Highs(job.problem, job.seed, job.hints, job.bound_sender())
    highs.options |= {"mip_heuristic_run_zi_round": True, "mip_heuristic_run_shifting": True}
    job.conclude(highs.solve(job.clock, np.inf, listener=job.send))


def _scip(job: Assignment) -> None:
    with Scip(job.problem, job.seed, job.hints, job.bound_sender()) as scip:
        job.conclude(scip.solve(job.clock, listener=job.send))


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


def _gradient(job: Assignment) -> None:
    for restarts, relaxed in enumerate(
        itertools.islice(rough_relaxations(job.problem), _ROUNDED_AFTER[-1]), 1
    ):
        if not job.clock.remaining:
            return
        if restarts in _ROUNDED_AFTER:
            _share(job, relaxed)


def _relaxation(job: Assignment) -> None:
    """The LP, a quick rounding of it, and then the best rounding (RENS)."""
    problem = job.problem
    if relaxed := relaxation(problem, job.clock):
        if trusts_highs(problem):
            job.send(Bound(bound_from(problem, relaxed)))
        _share(job, relaxed)
        values = relaxed.values.round()
        fixed = np.zeros(len(values), dtype=bool)
        fixed[problem.integers] = np.abs(relaxed.values - values)[problem.integers] < 1e-4
        if fixed.sum() > 0.3 * len(problem.integers):
            solve_restricted(
                Highs, problem, values, fixed, job.clock, np.inf, seed=job.seed, listener=job.send
            )


def _share(job: Assignment, relaxed: Relaxed) -> None:
    if solution := rounded(job.problem, relaxed.values, job.clock):
        job.send(solution)
    job.send(relaxed)


@dataclass(frozen=True)
class Task:
    run: Callable[[Assignment], None]
    proves: bool = False
    solves_lp: bool = False  # exactly, so that its priority follows the need for that


TASKS = {
    "gradient": Task(_gradient),
    "jump": Task(_jump),
    "highs": Task(_highs, proves=True),
    "dive": Task(_dive),
    "relaxation": Task(_relaxation, solves_lp=True),
    "scip": Task(_scip, proves=True),
}
