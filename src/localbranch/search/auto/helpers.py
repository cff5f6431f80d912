"""Solvers that work on the whole problem, in turns. To the loop, each is one more neighbourhood."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from localbranch.errors import SolverError
from localbranch.milp.background import Background
from localbranch.milp.clock import Clock
from localbranch.milp.highs import Highs, Relaxed, relaxation
from localbranch.milp.problem import Problem, Solution
from localbranch.milp.restriction import solve_restricted
from localbranch.milp.scip import Scip
from localbranch.milp.solving import Answer, Ending, Hints
from localbranch.search.auto.incumbent import Incumbent
from localbranch.search.auto.landscape import Landscape
from localbranch.search.step import Finding, LocalBranching

Send = Callable[[Any], None]


def _highs(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    send(Highs(problem, seed, hints).solve(Clock(np.inf), np.inf, listener=send))


def _scip(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    send(Scip(problem, seed, hints).solve(Clock(np.inf), listener=send))


def _jump(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    """HiGHS's feasibility jump alone, which it runs at once if it does not presolve."""
    asked = itertools.count()

    def until_it_ends() -> None:
        if next(asked):  # HiGHS asks for hints before the jump, and next after it
            send(Answer(Ending.STOPPED, None))

    highs = Highs(problem, seed, until_it_ends)
    highs.use_fast_settings()
    highs.options |= {"presolve": "off"}
    send(highs.solve(Clock(np.inf), np.inf, listener=send))


def _relaxation(problem: Problem, seed: int, hints: Hints, send: Send) -> None:
    """The LP, and then its best rounding (RENS)."""
    clock = Clock(np.inf)
    if relaxed := relaxation(problem, clock):
        send(relaxed)
        values = relaxed.values.round()
        fixed = np.zeros(len(values), dtype=bool)
        fixed[problem.integers] = np.abs(relaxed.values - values)[problem.integers] < 1e-4
        if fixed.sum() > 0.3 * len(problem.integers):
            solve_restricted(Highs, problem, values, fixed, clock, np.inf, seed=seed, listener=send)


@dataclass(frozen=True)
class Role:
    task: Callable[[Problem, int, Hints, Send], None]
    priorities: dict[float, float]  # until it has run for so many seconds


# Each solver is favoured for its first 1.5 s, so that what it proves in a second is proved within a few.
ROLES = {
    "jump": Role(_jump, {1.5: 4.0, math.inf: 0.3}),
    "highs": Role(_highs, {0.15: 4.0, 1.5: 0.5, math.inf: 0.4}),
    "relaxation": Role(_relaxation, {2.0: 3.0, math.inf: 0.5}),
    "scip": Role(_scip, {1.5: 0.4, math.inf: 0.1}),
}
_ROUNDING = {0.3: 1.0, math.inf: 0.03}  # the priorities of the relaxation, once its LP is solved


class Helper:
    def __init__(self, name: str, landscape: Landscape, incumbent: Incumbent, seed: int) -> None:
        self.name, self.seconds = name, 0.0
        self._landscape, self._incumbent = landscape, incumbent
        role = ROLES[name]
        self._priorities, self._since = role.priorities, 0.0
        self.process = Background(lambda send: role.task(landscape.problem, seed, incumbent.hints(), send))

    def priority(self) -> float:
        if self.process.finished:
            return 0.0
        return next(value for until, value in self._priorities.items() if self.seconds - self._since < until)

    def run(self, clock: Clock, seconds: float) -> Ending:
        """Its solutions go to the incumbent. A solver's failure or crash only ends this helper."""
        began, ending = clock.elapsed, Ending.STOPPED
        for message in self.process.resume(clock, seconds):
            if isinstance(message, Solution):
                self._incumbent.offer_rough(message, clock)
            elif isinstance(message, Relaxed):
                self._landscape.relaxed = message
                self._priorities, self._since = _ROUNDING, self.seconds + clock.elapsed - began
            elif isinstance(message, Answer):
                ending = Ending.STOPPED if self._refuted(message) else message.ending
                self.process.close()
                break
            elif not isinstance(message, SolverError | MemoryError):
                raise message
        self.seconds += clock.elapsed - began
        return ending

    def explore(self, search: LocalBranching, k: int, t: float) -> Finding:
        before = search.best
        ending = self.run(search.clock, t)
        search.offer(self._incumbent.best or before)
        return Finding(Answer(ending, None if search.best is before else search.best), whole=True)

    def _refuted(self, answer: Answer) -> bool:
        """A solver's numerical trouble shows as a proof that a checked solution contradicts."""
        best = self._incumbent.best
        if answer.ending is not Ending.SOLVED or best is None:
            return False
        return answer.solution is None or not math.isclose(
            answer.solution.objective, best.objective, rel_tol=1e-5, abs_tol=1e-5
        )
