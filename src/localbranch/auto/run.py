"""A run of `auto`: its provers and subsolvers around one pool."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from localbranch.auto.helper import SHIFT_SECONDS, Helper
from localbranch.auto.heuristics.kernel.library import library
from localbranch.auto.learned.guidance import Guidance, Guide
from localbranch.auto.learned.old_solutions import OldSolutions
from localbranch.auto.learned.tuning import Run
from localbranch.auto.lns.ball import Ball
from localbranch.auto.lns.fixing import Fixing
from localbranch.auto.lns.landscape import Landscape
from localbranch.auto.lns.neighbourhoods import PREDICTED
from localbranch.auto.lns.recall import Recall
from localbranch.auto.lns.rens import Rens
from localbranch.auto.lns.repair import Repair
from localbranch.auto.lns.sizes import JustSolvable, Patience
from localbranch.auto.lns.sub_milps import SubMilps
from localbranch.auto.pool import Pool, Tally
from localbranch.auto.prover import SOLVERS, Prover, cores_for_highs
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.searches import SEARCHES
from localbranch.auto.settings import AutoSettings
from localbranch.auto.subsolver import Subsolver
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.search.rules import KRule, TRule
from localbranch.search.step import Step
from localbranch.solvers import work
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.shifting import shifted


class Auto:
    """`k` and `t` stand in for its own rules for the size and the time limit of a sub-MILP."""

    def __init__(
        self,
        pool: Pool,
        settings: AutoSettings,
        seed: int = 0,
        on_step: Callable[[Step], object] = lambda _: None,
        k: KRule | None = None,
        t: TRule | None = None,
        guide: Guide | None = None,
    ) -> None:
        self._pool, self._settings, self._seed, self._guide = pool, settings, seed, guide
        self._landscape, self.guidance = Landscape(pool), Guidance()
        sizes = k or JustSolvable(), t or Patience(settings)
        self._sub_milps = SubMilps(self._landscape, settings, *sizes, on_step)
        self.subsolvers: list[Subsolver[Any]] = []

    def run(self, threads: int = 1) -> Status:
        """When it returns, nothing of it still computes."""
        try:
            turns_at_a_time = threads + 1 - cores_for_highs(self._pool, threads)
            Turns(self.schedule(threads), self._seed, turns_at_a_time).give_all()
        finally:
            self.close()
        return self._pool.status

    def schedule(self, threads: int = 1) -> Schedule:
        pool, settings, searches = self._pool, self._settings, self._searches()
        guidance = self.guidance = self._guided(searches)
        if proof := guidance.tuned.proof_seconds:  # which no one sub-MILP may hold up
            brief = min(settings.min_t, shares.SHORTEST_TURN + settings.t_share * proof / 2)
            self._sub_milps.settings = replace(settings, min_t=brief)
        recalls = []
        if guidance.precedents and len(guidance.precedents.points):
            self._landscape.old = OldSolutions(guidance.precedents)
            recalls.append(Recall(self._landscape.old, pool))
            recalls[0].begin()
        if (
            settings.shift
            and pool.best
            and (better := shifted(pool.problem, pool.best, pool.clock, SHIFT_SECONDS))
        ):
            pool.add(better, Tally("shift"))
        names = [name for name in SOLVERS if name in settings.helpers]
        if pool.problem.special_kinds:
            names = ["scip"] * bool(names)
        lean = guidance.tuned.lean
        provers = [Prover(name, pool, settings.shift, self._seed, threads, lean) for name in names]
        rens = [] if pool.problem.special_kinds or not pool.problem.integers.size else [Rens(self._sub_milps)]
        others = [*recalls, *searches, *rens, *self._neighbourhoods(), *self._around_a_prediction()]
        self.subsolvers = [*provers, *others]
        return Schedule(pool, provers, others, settings.by_gain, guidance.tuned)

    @property
    def record(self) -> Run:
        """What it has done so far, for later runs to learn from."""
        seconds = {each.tally.name: each.tally.seconds for each in self.subsolvers}
        pool, steps = self._pool, list(self._sub_milps.steps)
        proved = pool.status is Status.OPTIMAL or pool.within_gap
        return Run(list(pool.found), seconds, steps, pool.clock.elapsed, proved, pool.gap)

    def close(self) -> None:
        helpers = [each for each in self.subsolvers if isinstance(each, Helper)]
        for helper in helpers:
            helper.dismiss()
        for helper in helpers:
            helper.join()

    def _guided(self, searches: list[Subsolver[Any]]) -> Guidance:
        """If it is slow to come, the quick searches get half the time, until they have a first solution."""
        pool, clock, self.subsolvers = self._pool, self._pool.clock, searches
        if not self._guide:
            return Guidance()
        turns = Turns(Schedule(pool, [], [each for each in searches if each.opens]), self._seed)
        began, searched = clock.elapsed, 0.0

        def goes_on(most: float) -> bool:
            nonlocal searched
            clock.tick(work.to_set_up(pool.problem.matrix.nnz))
            spent = (now := clock.elapsed) - began - searched
            if not pool.best and not clock.repeatable and spent > searched + 2 * shares.TURN:
                turns.give_until(now + shares.TURN)
                searched += clock.elapsed - now
            return spent < min(most, clock.remaining / 4)

        return self._guide(pool.problem, goes_on)

    def _searches(self) -> list[Subsolver[Any]]:
        problem, settings = self._pool.problem, self._settings
        if problem.special_kinds or not problem.integers.size:
            return []
        kinds = {name: SEARCHES[name] for name in settings.helpers if name not in SOLVERS}
        return [
            kind(name, self._landscape, settings.shift, self._seed)
            for name, kind in kinds.items()
            if not kind.compiled or library()
        ]

    def _neighbourhoods(self) -> list[Fixing]:
        names = self._settings.neighbourhoods if self._landscape.integer.any() else ()
        fixings = [Fixing(name, self._sub_milps, self.guidance.tuned.sizes.get(name)) for name in names]
        if all(fixing.may_never_be_ready for fixing in fixings):
            fixings.append(Fixing("random", self._sub_milps))
        return fixings

    def _around_a_prediction(self) -> list[Subsolver[Any]]:
        sub_milps, predict, tuned = self._sub_milps, self.guidance.predict, self.guidance.tuned
        if not predict or not self._landscape.integer.any():
            return []
        old = self._landscape.old
        return [
            *([Repair(old, sub_milps)] if old else []),
            Ball(predict, tuned, sub_milps),
            *(Fixing(name, sub_milps, tuned.sizes.get(name)) for name in PREDICTED),
        ]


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
    guide: Guide | None = None,
) -> Status:
    """A whole run, as training and evaluation make it. `listener` hears of each new best, from any thread."""
    pool = Pool(problem, clock, listener)
    if start:
        pool.add(start)
    return Auto(pool, settings, seed, on_step, k, t, guide).run(threads)
