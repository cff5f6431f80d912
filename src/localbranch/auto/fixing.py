"""A neighbourhood that fixes all but some variables. Unlike a distance row, that shrinks the LP."""

from dataclasses import dataclass

import numpy as np

from localbranch.auto.bandit import Bandit
from localbranch.auto.landscape import Landscape
from localbranch.auto.neighbourhoods import NEED_THE_LP, SELECTORS, Situation
from localbranch.auto.settings import AutoSettings
from localbranch.errors import SolverError
from localbranch.extensions import lookup
from localbranch.milp.problem import Problem
from localbranch.search.step import Finding, LocalBranching
from localbranch.solvers.highs import Highs
from localbranch.solvers.interface import Answer, Ending, SubSolver
from localbranch.solvers.scip import Scip
from localbranch.solvers.subproblem import solve_restricted


@dataclass
class SolverArm:
    solver: type[SubSolver]
    share: float = 0.5

    def priority(self) -> float:
        return self.share


def solver_bandit(problem: Problem, settings: AutoSettings) -> Bandit[SolverArm]:
    """HiGHS is quicker on a sub-MILP that is easy, and SCIP without cuts finds more in one that is not."""
    names = () if problem.extras else settings.sub_solvers
    arms = [SolverArm(Highs)] if "highs" in names else []
    # SCIP takes what HiGHS cannot express, and numbers that it refuses.
    return Bandit([*arms, SolverArm(Scip, 0.5 if "scip" in names else 1e-9)], settings.by_gain)


class Fixing:
    def __init__(
        self,
        name: str,
        landscape: Landscape,
        solvers: Bandit[SolverArm],
        settings: AutoSettings,
        rng: np.random.Generator,
    ) -> None:
        self.name = name
        self._select = lookup("neighbourhood", name, SELECTORS)
        self._landscape, self._sideways, self._rng = landscape, settings.sideways, rng
        self._solvers = solvers

    def priority(self) -> float:
        if self._select in NEED_THE_LP:
            return 0.4 if self._landscape.relaxed else 0.0
        return 0.2

    def explore(self, search: LocalBranching, k: int, t: float) -> Finding:
        problem, reference, clock = search.problem, search.reference, search.clock
        deadline = clock.elapsed + t
        fixed = self._select(Situation(self._landscape, reference, self._rng, clock, t), k)
        # A solver that is handed the reference keeps it on a tie. One that gets only a cutoff just beyond
        # it often returns another solution, which moves the search along a plateau.
        sideways = self._rng.random() < self._sideways
        margin = problem.sense.sign * 1e-5 * min(max(1, abs(reference.objective)), 100)
        arm, began, best = self._solvers.choose(), clock.elapsed, search.best.objective
        try:
            answer = solve_restricted(
                arm.solver,
                problem,
                reference.values,
                fixed,
                clock,
                max(deadline - clock.elapsed, t / 2),
                seed=int(self._rng.integers(2**30)),
                cutoff=reference.objective + margin if sideways else None,
                warm=not sideways,
                listener=search.offer,
            )
        except SolverError:
            answer = Answer(Ending.STOPPED, None)
            if arm.solver is Highs:
                arm.share = 0
        self._solvers.learn(abs(search.best.objective - best), clock.elapsed - began, clock.elapsed)
        found = answer.solution
        if found is None or problem.improves(search.best.objective, found.objective):
            return Finding(Answer(answer.ending, None))  # it lost the reference, so it proved nothing
        if not problem.improves(found.objective, reference.objective):
            search.reference, answer = found, Answer(answer.ending, None)
        return Finding(answer, whole=not fixed.any())
