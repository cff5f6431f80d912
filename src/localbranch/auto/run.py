"""A run of `auto`: its workers, and the threads that give them turns."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack

import numpy as np

from localbranch.auto.ball import Ball
from localbranch.auto.fixing import Common, Fixing, SubSolvers
from localbranch.auto.guidance import Guidance
from localbranch.auto.heuristics.kernel.library import library
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.knowledge import Knowledge
from localbranch.auto.neighbourhoods import PREDICTED
from localbranch.auto.old_solutions import OldSolutions
from localbranch.auto.recall import Recall
from localbranch.auto.repair import Repair
from localbranch.auto.schedule import Schedule
from localbranch.auto.settings import AutoSettings
from localbranch.auto.sizes import JustSolvable, Patience
from localbranch.auto.tasks import TASKS
from localbranch.auto.whole_model import WholeModel
from localbranch.auto.worker import Worker
from localbranch.milp.problem import Problem, Solution, Status
from localbranch.search.rules import KRule, TRule
from localbranch.search.step import Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Listener
from localbranch.solvers.solver_threads import in_thread_for


class Auto:
    """`k` and `t` stand in for its own rules for the size and the time limit of a sub-MILP."""

    def __init__(
        self,
        incumbent: Incumbent,
        settings: AutoSettings,
        seed: int = 0,
        on_step: Callable[[Step], object] = lambda _: None,
        k: KRule | None = None,
        t: TRule | None = None,
        guidance: Guidance | None = None,
    ) -> None:
        problem, rng = incumbent.problem, np.random.default_rng([seed, 0])
        sizes = k or JustSolvable(), t or Patience(settings)
        solvers = SubSolvers(problem, settings)
        self._common = Common(incumbent, Knowledge(problem), settings, solvers, rng, *sizes, on_step)
        self._seed, self._guidance = seed, guidance or Guidance()
        self.workers: list[Worker] = []

    def run(self, clock: Clock, threads: int = 1) -> Status:
        """No child process outlives the call."""
        incumbent = self._common.incumbent
        self.recall(clock)
        if self._common.settings.shift:
            incumbent.shift(clock)
        with ExitStack() as stack:
            schedule = self.schedule(stack.enter_context(clock.part()), may_fork=True)
            for host in (worker.host for worker in self.workers if isinstance(worker, WholeModel)):
                stack.callback(host.close)
                if threads > 1:  # later, a child would inherit the locks that another thread's solver holds
                    host.prepare()
            others = [in_thread_for(incumbent.problem, schedule.follow) for _ in range(1, threads)]
            stack.callback(_join, others)
            schedule.follow()
        return schedule.status

    def recall(self, clock: Clock) -> None:
        if (precedents := self._guidance.precedents) and len(precedents.points):
            self._common.knowledge.old = old = OldSolutions(precedents)
            self.workers.append(worker := Recall(old, self._common.incumbent))
            worker.begin(clock)

    def schedule(self, clock: Clock, may_fork: bool) -> Schedule:
        incumbent, knowledge, settings = self._common.incumbent, self._common.knowledge, self._common.settings
        names = self._helpers()
        if {"walk", "tree", "gradient", "simplex"} & set(names):
            knowledge.simplified.problem.by_column  # noqa: B018 (made once, for all children)
        self.workers += [
            WholeModel(name, incumbent, knowledge, settings, self._seed, may_fork) for name in names
        ]
        self.workers += [*self._neighbourhoods(), *self._around_a_prediction()]
        return Schedule(self.workers, incumbent, clock, settings.by_gain, self._guidance.tuned)

    def _helpers(self) -> list[str]:
        names = list(self._common.settings.helpers)
        if self._common.incumbent.problem.special_kinds:
            return ["scip"] if {"highs", "dive", "scip"} & set(names) else []
        if library():
            return names
        plain = ("jump" if name == "walk" else name for name in names)
        return [name for name in dict.fromkeys(plain) if not TASKS[name].compiled]

    def _neighbourhoods(self) -> list[Fixing]:
        common = self._common
        names = common.settings.neighbourhoods if common.knowledge.integer.any() else ()
        workers = [Fixing(name, common, self._guidance.tuned.sizes.get(name)) for name in names]
        if all(worker.needs_the_lp for worker in workers):  # the LP may never be solved
            workers.append(Fixing("random", common))
        return workers

    def _around_a_prediction(self) -> list[Worker]:
        common, predict, tuned = self._common, self._guidance.predict, self._guidance.tuned
        if not predict or not common.knowledge.integer.any():
            return []
        old = common.knowledge.old
        names = [name for name in PREDICTED if old or name != "crossover"]
        repair = [Repair(old, common)] if old else []
        return [
            *repair,
            Ball(predict, tuned, common),
            *(Fixing(name, common, tuned.sizes.get(name)) for name in names),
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
    guidance: Guidance | None = None,
) -> Status:
    """A whole run, as training and evaluation make it. `listener` hears of each new best, from any thread."""
    incumbent = Incumbent(problem, listener)
    if start:
        incumbent.offer(start)
    return Auto(incumbent, settings, seed, on_step, k, t, guidance).run(clock, threads)


def _join(threads: list[Future[None]]) -> None:
    started = [thread for thread in threads if not thread.cancel()]
    wait(started)
    for thread in started:
        thread.result()
