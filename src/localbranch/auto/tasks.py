"""What each helper does in its child process, and how much of the time it is worth."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from localbranch.heuristics.rough_lp import rough_relaxations
from localbranch.heuristics.rounding import rounded
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import Highs, Relaxed, relaxation
from localbranch.solvers.interface import Answer, Ending, Hints
from localbranch.solvers.scip import Scip
from localbranch.solvers.subproblem import solve_restricted

Send = Callable[[Any], None]  # takes a Solution, a Relaxed, a Bound, or as the last an Answer

_ROUNDED_AFTER = (5, 10)  # so many restarts of the gradient method: about 200 and 850 iterations


@dataclass(frozen=True)
class Bound:
    """No solution is better than this. It steers the time, and is never taken as a proof."""

    objective: float


def _highs(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    told = None

    def exchange() -> Solution | None:
        nonlocal told
        if highs.bound != told:
            send(Bound(told := highs.bound))
        return hints()

    highs = Highs(problem, seed, exchange)
    highs.options |= {"mip_heuristic_run_zi_round": True, "mip_heuristic_run_shifting": True}
    send(highs.solve(Clock(np.inf), np.inf, listener=send))


def _scip(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    send(Scip(problem, seed, hints).solve(Clock(np.inf), listener=send))


def _dive(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    """SCIP without cuts, which reaches its heuristics much sooner."""
    scip = Scip(problem, seed, hints)
    scip.favour_solutions()
    send(scip.solve(Clock(np.inf), listener=send))


def _jump(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    """HiGHS's feasibility jump alone, which it runs at once if it does not presolve."""
    asked = itertools.count()

    def until_it_ends() -> None:
        if next(asked):  # HiGHS asks for hints before the jump, and next after it
            send(Answer(Ending.STOPPED, None))

    highs = Highs(problem, seed, until_it_ends)
    highs.favour_solutions()
    highs.options |= {"presolve": "off"}
    send(highs.solve(Clock(np.inf), np.inf, listener=send))


def _gradient(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    for restarts, relaxed in enumerate(itertools.islice(rough_relaxations(problem), _ROUNDED_AFTER[-1]), 1):
        if restarts in _ROUNDED_AFTER:
            _share(problem, relaxed, send)


def _relaxation(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    """The LP, a quick rounding of it, and then the best rounding (RENS)."""
    clock = Clock(np.inf)
    if relaxed := relaxation(problem, clock):
        _share(problem, relaxed, send)
        send(Bound(problem.solution(relaxed.values).objective))
        values = relaxed.values.round()
        fixed = np.zeros(len(values), dtype=bool)
        fixed[problem.integers] = np.abs(relaxed.values - values)[problem.integers] < 1e-4
        if fixed.sum() > 0.3 * len(problem.integers):
            solve_restricted(Highs, problem, values, fixed, clock, np.inf, seed=seed, listener=send)


def _share(problem: Problem, relaxed: Relaxed, send: Send) -> None:
    if solution := rounded(problem, relaxed.values, Clock(np.inf)):
        send(solution)
    send(relaxed)


@dataclass(frozen=True)
class Role:
    """Its priorities each hold until it has run for so many seconds. A neighbourhood has 0.2 or 0.4."""

    task: Callable[[Problem, int, Hints, Send], None]
    racing: dict[float, float]  # while there is no solution
    later: dict[float, float]
    proves: bool = False
    solves_lp: bool = False  # exactly, so that its priority follows the need for that


ROLES = {
    "gradient": Role(_gradient, {0.5: 4.0, math.inf: 1.0}, {0.5: 4.0, math.inf: 1.0}),
    "jump": Role(_jump, {0.3: 3.0, math.inf: 0.7}, {0.4: 10.0, 1.2: 1.5, math.inf: 0.3}),
    "highs": Role(_highs, {math.inf: 2.0}, {math.inf: 0.25}, proves=True),
    "dive": Role(_dive, {2.0: 2.0, math.inf: 1.0}, {math.inf: 0.1}),
    "relaxation": Role(_relaxation, {math.inf: 1.0}, {math.inf: 0.3}, solves_lp=True),
    "scip": Role(_scip, {0.3: 0.3, math.inf: 1.0}, {math.inf: 0.03}, proves=True),
}
