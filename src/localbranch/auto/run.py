"""A run of `auto`. Each thread races its helpers for a start, and then runs the loop."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from time import sleep

import numpy as np

from localbranch.auto.bandit import NeighbourhoodArm, NeighbourhoodBandit
from localbranch.auto.fixing import Fixing, solver_bandit
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.landscape import Landscape
from localbranch.auto.settings import AutoSettings
from localbranch.auto.sizes import Capped, JustSolvable, Patience
from localbranch.auto.whole_model import Helper
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.search.loop import FirstK, iterate
from localbranch.search.methods import Rules
from localbranch.search.rules import KRule, TRule
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Ending, Listener

_TURN = 0.03  # seconds, in the race for a start
_SECOND_OPINION = 2.0  # seconds that the other helpers get to refute "infeasible"
_BY_STRENGTH = [Status.UNBOUNDED, Status.OPTIMAL, Status.FEASIBLE, Status.INFEASIBLE, Status.UNKNOWN]


def run_auto(
    problem: Problem,
    start: Solution | None,
    clock: Clock,
    settings: AutoSettings,
    listener: Listener,
    on_step: Callable[[Step], object] = lambda _: None,
    seed: int = 0,
    threads: int = 1,
    k: KRule | None = None,
    t: TRule | None = None,
) -> Status:
    """`listener` hears of each new best solution, from any thread. No child process outlives the call.

    `k` and `t` stand in for its own rules for the size and the time limit of a sub-MILP.
    """
    landscape, incumbent = Landscape(problem), Incumbent(problem, listener, settings.shift)
    if start:
        incumbent.offer_rough(start, clock)
    with ExitStack() as stack:
        helpers = []
        for name in ("scip",) if problem.extras else settings.helpers:  # all fork before any thread solves
            helpers.append(Helper(name, landscape, incumbent, seed))
            stack.callback(helpers[-1].process.close)
        pool = stack.enter_context(ThreadPoolExecutor(threads))
        sizes = k or JustSolvable(), t or Patience(settings)
        own_clock = stack.enter_context(clock.part())
        team = _Team(landscape, incumbent, helpers, own_clock, settings, on_step, *sizes)
        stack.callback(team.clock.stop)
        others = [pool.submit(team.work, index, threads, seed) for index in range(1, threads)]
        statuses = [team.work(0, threads, seed), *(other.result() for other in others)]
    return min(statuses, key=_BY_STRENGTH.index)


@dataclass(frozen=True)
class _Team:
    landscape: Landscape
    incumbent: Incumbent
    helpers: list[Helper]
    clock: Clock
    settings: AutoSettings
    on_step: Callable[[Step], object]
    k: KRule
    t: TRule

    def work(self, index: int, threads: int, seed: int) -> Status:
        try:
            own = self.helpers[index::threads]
            status = self._race(own)
            return (
                self._improve(own, np.random.default_rng([seed, index]))
                if status is Status.FEASIBLE
                else status
            )
        finally:
            self.clock.stop()  # what ends one thread ends all

    def _race(self, own: list[Helper]) -> Status:
        verdict, deadline = Status.UNKNOWN, np.inf
        while self.incumbent.best is None and self.clock.remaining and self.clock.elapsed < deadline:
            if all(helper.process.finished for helper in self.helpers):
                break
            if not (able := [helper for helper in own if helper.priority()]):
                sleep(_TURN)
                continue
            helper = min(able, key=lambda each: (each.seconds + _TURN) / each.priority())
            ending = helper.run(self.clock, _TURN)
            if ending is Ending.UNBOUNDED:
                return Status.UNBOUNDED
            if ending is Ending.SOLVED:
                if self.incumbent.best:
                    return Status.OPTIMAL
                verdict, deadline = Status.INFEASIBLE, min(deadline, self.clock.elapsed + _SECOND_OPINION)
        return Status.FEASIBLE if self.incumbent.best else verdict

    def _improve(self, own: list[Helper], rng: np.random.Generator) -> Status:
        problem, settings, incumbent = self.landscape.problem, self.settings, self.incumbent
        assert incumbent.best
        names = settings.neighbourhoods if self.landscape.integer.any() else ["random"]  # which fixes nothing
        shared = self.landscape, solver_bandit(problem, settings), settings, rng
        arms: list[NeighbourhoodArm] = [*own, *(Fixing(name, *shared) for name in names)]
        if not any(arm.priority() for arm in arms[len(own) :]):
            arms.append(Fixing("random", *shared))  # the LP may never be solved
        largest = 8 * len(problem.costs)  # at which every selector frees everything
        rules = Rules(None, Capped(self.k, largest), self.t, NeighbourhoodBandit(arms, settings.by_gain))
        search = LocalBranching(problem, incumbent.best, self.clock, settings.search, incumbent.offer)
        first = FirstK(min(settings.first_k, 1 + int(self.landscape.integer.sum()) // 8))
        for step in iterate(search, rules, first, exhaustive=False):
            self.on_step(step)
            if problem.improves(incumbent.best.objective, search.best.objective):  # another thread's
                search.reference = search.best = incumbent.best
        return search.status
