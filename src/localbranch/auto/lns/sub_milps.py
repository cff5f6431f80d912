"""What the subsolvers that solve sub-MILPs share: the choice of a solver, the rules for sizes, the steps."""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from localbranch.auto.lns.landscape import Landscape
from localbranch.auto.lns.subproblem import solve_restricted
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.bandit import Bandit
from localbranch.auto.settings import AutoSettings
from localbranch.auto.subsolver import Turn
from localbranch.errors import SolverError
from localbranch.milp.problem import Solution, Vector
from localbranch.search.rules import KRule, TRule
from localbranch.search.step import Outcome, Step
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Ending, SubSolver
from localbranch.solvers.scip.solver import Scip

_LARGE_FOR_SCIP = 1e5  # free columns for each second of a sub-MILP; SCIP overruns its limit on more


@dataclass(frozen=True)
class Solved:
    """How a sub-MILP ended."""

    answer: Answer
    solver: type[SubSolver]
    seconds: float
    before: Solution | None  # the best, when it began
    gain: float | None  # on that; None if it found nothing better
    refused: bool = False

    @property
    def outcome(self) -> Outcome:
        return Outcome.of(self.answer.finished, self.gain is not None)


class SubMilps:
    def __init__(
        self,
        landscape: Landscape,
        settings: AutoSettings,
        k: KRule,
        t: TRule,
        on_step: Callable[[Step], object],
    ) -> None:
        self.landscape, self.pool, self.settings, self.k, self.t = landscape, landscape.pool, settings, k, t
        names = () if landscape.problem.special_kinds else settings.sub_solvers
        # HiGHS is quicker on an easy sub-MILP, and SCIP finds more in a hard one. SCIP is never ruled out:
        # it takes what HiGHS cannot express, and numbers that it refuses.
        self._priorities: dict[type[SubSolver], float] = {
            Highs: shares.GUIDED if "highs" in names else 0.0,
            Scip: shares.GUIDED if "scip" in names else 1e-9,
        }
        self._bandit = Bandit(len(self._priorities), settings.by_gain)
        self._on_step = on_step
        self.steps: list[tuple[str, int, Outcome]] = []

    @property
    def quickest(self) -> type[SubSolver]:
        """On an easy sub-MILP."""
        return Highs if self._priorities[Highs] else Scip

    def most_gainful(self, columns: int, seconds: float) -> type[SubSolver]:
        if columns > _LARGE_FOR_SCIP * seconds:
            return self.quickest
        return list(self._priorities)[self._bandit.choose(list(self._priorities.values()))]

    def solve(
        self,
        turn: Turn,
        solver: type[SubSolver],
        values: Vector,
        fixed: np.ndarray,
        seconds: float,
        **more: Any,
    ) -> Solved:
        """`more` is as for `solve_restricted`."""
        problem, before, began = self.pool.problem, self.pool.best, turn.clock.elapsed
        more |= {"seed": int(turn.rng.integers(2**30)), "listener": turn.report, "apart": turn.apart}
        try:
            answer = solve_restricted(solver, problem, values, fixed, turn.clock, seconds, **more)
        except SolverError:
            return Solved(Answer(Ending.STOPPED, None), solver, 0.0, before, None, refused=True)
        gain, found = None, answer.solution
        if found and (before is None or problem.improves(found.objective, before.objective)):
            gain = abs(found.objective - (before or found).objective)
        return Solved(answer, solver, turn.clock.elapsed - began, before, gain)

    def learn(self, solved: Solved) -> None:
        """Which solver to choose."""
        if solved.refused and solved.solver is Highs:
            self._priorities[Highs] = 0.0
        arm = list(self._priorities).index(solved.solver)
        self._bandit.learn(arm, solved.gain or 0.0, solved.seconds, self.pool.clock.elapsed)

    def step(self, name: str, k: int, t: float, solved: Solved, seconds: float) -> Step:
        """As the rules for k and t see it. Whoever follows the run hears of it."""
        before, best = (each.objective if each else nan for each in (solved.before, self.pool.best))
        now = self.pool.clock.elapsed
        step = Step(len(self.steps), k, t, solved.outcome, False, seconds, now, before, best, name)
        self.steps.append((name, k, step.outcome))
        self._on_step(step)
        return step
