"""The worker for a neighbourhood. It fixes variables, which unlike a distance row shrinks the LP."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from localbranch.auto import shares
from localbranch.auto.bandit import Bandit
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.knowledge import Knowledge
from localbranch.auto.neighbourhoods import NEED_THE_LP, PREDICTED, SELECTORS, Situation
from localbranch.auto.settings import AutoSettings
from localbranch.auto.worker import Tally
from localbranch.errors import SolverError
from localbranch.extensions import lookup
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.search.rules import KRule, TRule
from localbranch.search.step import Outcome, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs
from localbranch.solvers.interface import Answer, Ending, SubSolver
from localbranch.solvers.scip.solver import Scip
from localbranch.solvers.subproblem import solve_restricted


class SubSolvers:
    """The choice of a solver for each sub-MILP."""

    def __init__(self, problem: Problem, settings: AutoSettings) -> None:
        names = () if problem.special_kinds else settings.sub_solvers
        # SCIP is never ruled out: it takes what HiGHS cannot express, and numbers that it refuses.
        self.priorities: dict[type[SubSolver], float] = {
            Highs: shares.SUB_SOLVER if "highs" in names else 0.0,
            Scip: shares.SUB_SOLVER if "scip" in names else 1e-9,
        }
        self._bandit = Bandit(len(self.priorities), settings.by_gain)

    @property
    def quickest(self) -> type[SubSolver]:
        """On an easy sub-MILP."""
        return Highs if self.priorities[Highs] else Scip

    def choose(self, columns: int, seconds: float) -> type[SubSolver]:
        if self.priorities[Highs] and columns > shares.LARGE_FOR_SCIP * seconds:
            return Highs
        return list(self.priorities)[self._bandit.choose(list(self.priorities.values()))]

    def learn(self, solver: type[SubSolver], gain: float, seconds: float, elapsed: float) -> None:
        self._bandit.learn(list(self.priorities).index(solver), gain, seconds, elapsed)


@dataclass(frozen=True)
class Common:
    """What the neighbourhoods of a run share."""

    incumbent: Incumbent
    knowledge: Knowledge
    settings: AutoSettings
    solvers: SubSolvers
    rng: np.random.Generator
    k: KRule
    t: TRule
    on_step: Callable[[Step], object]
    iterations: "itertools.count[int]" = field(default_factory=itertools.count)


class Fixing:
    """It has a size k and a time limit t of its own."""

    exclusive = False
    endless = True
    steady = False

    def __init__(self, name: str, common: Common, size: int | None = None) -> None:
        self.tally = Tally(name)
        self._select, self._common = lookup("neighbourhood", name, SELECTORS | PREDICTED), common
        integers = int(common.knowledge.integer.sum())
        self._k = size or max(min(common.settings.first_k, 1 + integers // 8), integers // 100)
        self._t = common.settings.min_t

    @property
    def needs_the_lp(self) -> bool:
        return self._select in NEED_THE_LP

    def priority(self) -> float:
        incumbent, knowledge = self._common.incumbent, self._common.knowledge
        if incumbent.best is None:
            return 0.0
        if self.tally.name in PREDICTED:
            return shares.PREDICTED_NEIGHBOURHOOD if knowledge.prediction else 0.0
        if not self.needs_the_lp:
            return shares.NEIGHBOURHOOD
        lp_gap = knowledge.lp_gap(incumbent.best, incumbent.bound)
        return shares.GUIDED_NEIGHBOURHOOD.at(self.tally.seconds, True, lp_gap) if knowledge.relaxed else 0.0

    def take_turn(self, clock: Clock) -> Status | None:
        common, incumbent, problem = self._common, self._common.incumbent, self._common.incumbent.problem
        reference, k, t, began = incumbent.reference, self._k, self._t, clock.elapsed
        assert reference
        assert incumbent.best
        before = incumbent.best.objective
        fixed = self._select(Situation(common.knowledge, reference, common.rng, clock, t), k)
        answer = self._solve(reference, fixed, clock, max(began + t - clock.elapsed, t / 2))
        solved, found, best = answer.finished, answer.solution, incumbent.best.objective

        outcome = Outcome.of(solved, found is not None and problem.improves(found.objective, before))
        now = clock.elapsed
        step = Step(
            next(common.iterations), k, t, outcome, False, now - began, now, before, best, self.tally.name
        )
        largest = 8 * len(problem.costs)  # at which every neighbourhood frees everything
        self._k, self._t = max(1, min(common.k.next_k(step), largest)), common.t.next_t(step)
        common.on_step(step)

        if answer.ending is Ending.UNBOUNDED:
            return Status.UNBOUNDED
        # A solver that lost the reference has proved nothing.
        whole = (
            answer.ending is Ending.SOLVED
            and found
            and not fixed.any()
            and not problem.improves(best, found.objective)
        )
        return Status.OPTIMAL if whole else None

    def _solve(self, reference: Solution, fixed: np.ndarray, clock: Clock, seconds: float) -> Answer:
        common, problem = self._common, self._common.incumbent.problem
        unit = problem.units.objective
        margin = problem.sense.sign * 1e-5 * min(max(unit, abs(reference.objective)), 100 * unit)
        solver, began, gain = (
            common.solvers.choose(int((~fixed).sum()), seconds),
            clock.elapsed,
            self.tally.gain,
        )
        # A solver that is handed the reference keeps it on a tie. One that gets only a cutoff just beyond
        # it often returns another solution, which moves the search along a plateau. HiGHS takes a cutoff
        # only as a row, which slows it by more than that gains.
        sideways = common.rng.random() < common.settings.sideways and solver is Scip
        try:
            answer = solve_restricted(
                solver,
                problem,
                reference.values,
                fixed,
                clock,
                seconds,
                seed=int(common.rng.integers(2**30)),
                cutoff=reference.objective + margin if sideways else None,
                warm=not sideways,
                listener=lambda solution: common.incumbent.offer(solution, self.tally),
            )
        except SolverError:
            answer = Answer(Ending.STOPPED, None)
            if solver is Highs:
                common.solvers.priorities[Highs] = 0
        common.solvers.learn(solver, self.tally.gain - gain, clock.elapsed - began, clock.elapsed)
        return answer
