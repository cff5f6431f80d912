"""The subsolver for a neighbourhood. It fixes variables, which unlike a distance row shrinks the LP."""

import numpy as np

from localbranch.auto.lns.neighbourhoods import NEED_THE_LP, PREDICTED, SELECTORS
from localbranch.auto.lns.neighbourhoods.crossover import by_crossover
from localbranch.auto.lns.neighbourhoods.situation import Situation
from localbranch.auto.lns.sub_milps import Solved, SubMilps
from localbranch.auto.scheduling import shares
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.extensions import lookup
from localbranch.search.step import Outcome
from localbranch.solvers.interface import Ending
from localbranch.solvers.scip.solver import Scip

# Seconds for each continuous nonzero, up to so many times t. With less, a sub-MILP would not finish its LP.
_FOR_THE_LP, _MOST_FOR_THE_LP = 8e-6, 4

Result = tuple[int, float, Solved, float]  # k, t, the sub-MILP, and the seconds with those of choosing it


class Fixing(Subsolver[Result]):
    """It has a size k, and a time limit t, which is its `length`."""

    exclusive = False

    def __init__(self, name: str, sub_milps: SubMilps, size: int | None = None) -> None:
        super().__init__(name, sub_milps.pool)
        self._select, self._sub_milps = lookup("neighbourhood", name, SELECTORS | PREDICTED), sub_milps
        integers, settings = int(sub_milps.landscape.integer.sum()), sub_milps.settings
        self._k = size or max(min(settings.first_k, 1 + integers // 8), integers // 100)
        self.length = settings.min_t
        self._too_small = False  # so far, each of its sub-MILPs has been solved at once, and in vain

    @property
    def may_never_be_ready(self) -> bool:
        return self._select in (*NEED_THE_LP, by_crossover)

    def priority(self) -> float:
        pool = self.pool
        if pool.best is None:
            return 0.0
        if self._too_small:  # it has not had a fair try, and the next costs little
            return shares.URGENT
        if self.tally.name in PREDICTED:
            return shares.GUIDED * bool(pool.prediction)
        if self._select in NEED_THE_LP:
            return shares.GUIDED * bool(pool.relaxed)
        if self._select is by_crossover:
            return (
                shares.GUIDED if self._sub_milps.landscape.old else shares.USUAL * (len(pool.solutions) > 1)
            )
        return shares.USUAL

    def task(self, turn: Turn) -> Result:
        sub_milps, problem, clock = self._sub_milps, self.pool.problem, turn.clock
        reference, k, t, began = self.pool.reference, self._k, self.length, clock.elapsed
        assert reference
        fixed = self._select(Situation(sub_milps.landscape, reference, turn.rng, clock, t), k)
        t = max(
            t,
            min(
                _FOR_THE_LP * np.diff(problem.by_column.indptr)[~fixed & ~problem.is_integer].sum(),
                _MOST_FOR_THE_LP * t,
            ),
        )
        seconds = max(began + t - clock.elapsed, t / 2)
        solver = sub_milps.most_gainful(int((~fixed).sum()), seconds)
        # A solver that is handed the reference keeps it on a tie. One that gets only a cutoff just beyond
        # it often returns another solution, which moves the search along a plateau. HiGHS takes a cutoff
        # only as a row, which slows it by more than that gains.
        sideways = turn.rng.random() < sub_milps.settings.sideways and solver is Scip
        unit = problem.units.objective
        margin = problem.sense.sign * 1e-5 * min(max(unit, abs(reference.objective)), 100 * unit)
        cutoff = reference.objective + margin if sideways else None
        solved = sub_milps.solve(
            turn, solver, reference.values, fixed, seconds, cutoff=cutoff, warm=not sideways
        )
        if solved.answer.ending is Ending.UNBOUNDED or (
            solved.answer.ending is Ending.SOLVED and not fixed.any()
        ):
            turn.report(solved.answer)
        return k, t, solved, clock.elapsed - began

    def update(self, result: Result) -> None:
        sub_milps = self._sub_milps
        largest = 8 * len(self.pool.problem.costs)  # at which any frees everything
        sub_milps.learn(result[2])
        step = sub_milps.step(self.tally.name, *result)
        trivial = step.outcome is Outcome.INFEASIBLE and step.seconds < step.t / 3 and step.k < largest
        self._too_small = trivial and (self._too_small or not self.tally.calls)
        self._k, self.length = max(1, min(sub_milps.k.next_k(step), largest)), sub_milps.t.next_t(step)
