"""The heuristics on the whole model, each as a helper: what it does, and when it is worth a turn."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial

from localbranch.auto.helper import Helper
from localbranch.auto.heuristics.diving import DIVES, dived
from localbranch.auto.heuristics.fix_and_propagate import fixed_and_propagated, propagated_roundings
from localbranch.auto.heuristics.kernel.library import library
from localbranch.auto.heuristics.pdhg import rough_optima
from localbranch.auto.heuristics.presolved import after_presolving
from localbranch.auto.heuristics.simplified import follow
from localbranch.auto.heuristics.slope_scaling import FixedCharges
from localbranch.auto.heuristics.tabu_search import tabu_searched
from localbranch.auto.lns.landscape import Landscape
from localbranch.auto.pool import Bound, Fractional
from localbranch.auto.processes.hosting import with_problem
from localbranch.auto.prover import LIGHT
from localbranch.auto.scheduling import shares
from localbranch.milp.scaling import out_of_reach, scaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Relaxed, Simplex, bound_from
from localbranch.solvers.rounding import rounded

_LEAST_TRUST = 0.2  # a vaguer prediction is a worse start for the tabu search than none
_LEAST_PIVOTS = 1000  # that an LP of few rows takes


class Search(Helper):
    compiled = True  # it needs the kernel
    opens = False

    def __init__(self, name: str, landscape: Landscape, shift: bool, seed: int) -> None:
        super().__init__(name, landscape.pool, shift)
        self._landscape, self._seed = landscape, seed

    def priority(self) -> float:
        if self.is_obsolete():
            self.dismiss()  # which frees its memory
        return 0.0 if self.finished else self.need()

    def is_obsolete(self) -> bool:
        return False

    @abstractmethod
    def need(self) -> float:
        """Its priority while it has work left."""

    def share(self, relaxed: Relaxed, clock: Clock) -> None:
        """An LP optimum, and quick roundings of it."""
        self.report(relaxed, clock)
        if solution := rounded(self.pool.problem, relaxed.values, clock):
            self.report(solution, clock)
        if library():
            roundings = propagated_roundings(self._landscape.simplified, relaxed, clock)
            follow(roundings, clock, partial(self.report, clock=clock))

    def bound_by(self, relaxed: Relaxed, clock: Clock) -> None:
        if (bound := bound_from(self.pool.problem, relaxed)) is not None:
            self.report(Bound(bound), clock)


class TabuSearch(Search):
    """It has a first solution within milliseconds on most models, and gains fastest for a moment."""

    opens = True

    def need(self) -> float:
        if self.pool.best:
            return shares.USUAL + shares.fresh(self.tally.seconds)
        return shares.GUIDED + shares.fresh(self.tally.seconds, shares.SLOW_FRESH)

    def work(self, clock: Clock) -> None:
        self._shift, pool = False, self.pool  # its own moves include those
        guides = pool.guides(_LEAST_TRUST)
        search = tabu_searched(self._landscape.simplified, self._seed, clock, pool.hints(), guides)
        follow(search, clock, partial(self.report, clock=clock))


class FixAndPropagate(Search):
    """Where the rows are tight, it has most often found the first solution."""

    opens = True

    def need(self) -> float:
        if self.pool.best:
            return shares.SLIGHT
        return shares.URGENT + shares.fresh(self.tally.seconds, shares.SLOW_FRESH)

    def work(self, clock: Clock) -> None:
        simplified, pool = self._landscape.simplified, self.pool
        search = fixed_and_propagated(simplified, self._seed, clock, pool.hints(), pool.guides())
        follow(search, clock, partial(self.report, clock=clock))


class Pdhg(Search):
    """It guides those two and the neighbourhoods, and is soon good enough for that."""

    compiled = False

    def is_obsolete(self) -> bool:
        return self.pool.has_the_lp

    def need(self) -> float:
        return shares.URGENT if self.tally.seconds < shares.ROUGH_LP else shares.USUAL

    def work(self, clock: Clock) -> None:
        for relaxed in rough_optima(self._landscape.simplified, clock):
            self.share(relaxed, clock)


class LpDives(Search):
    """It has the exact LP first on most models of moderate size. Its dives end near a tight one."""

    _diving = False
    _in_vain = 0  # dives that ended beyond the best solution

    def need(self) -> float:
        if self._diving:
            return shares.USUAL + shares.URGENT * min(self.pool.gap, 1.0) / (1 + self._in_vain) ** 2
        matrix = self.pool.problem.matrix
        hope = min(1.0, shares.PIVOTS / max((matrix.shape[0] + _LEAST_PIVOTS) * matrix.nnz, 1))
        need = hope * (shares.USUAL + shares.fresh(self.tally.seconds, shares.SLOW_FRESH))
        return need if hope * shares.URGENT > shares.USUAL else 0.0

    def work(self, clock: Clock) -> None:
        simplified = self._landscape.simplified
        lp = Simplex(simplified.problem, clock)
        if not (root := lp.within(simplified.lower, simplified.upper)):
            return
        self._diving = True
        relaxed = replace(root, values=simplified.restored(root.values))
        if not out_of_reach(simplified.problem):  # substituting multiplies its numbers
            self.bound_by(relaxed, clock)
        self.report(relaxed, clock)
        for dive in DIVES:
            lp.rewind()
            if not clock.remaining:
                return
            point = dived(simplified, lp, root.values, dive, lambda: simplified.cutoff(self.pool.best))
            if point is None:
                self._in_vain += 1
            else:
                whole = simplified.solution(point)
                self.report(whole or Fractional(simplified.restored(point)), clock)


class SlopeScaling(Search):
    """Where a big M makes the LP weak, its roundings are far better than the dives'."""

    compiled = False

    def need(self) -> float:
        return self.pool.has_the_lp * (shares.SLIGHT + shares.fresh(self.tally.seconds, shares.SLOW_FRESH))

    def work(self, clock: Clock) -> None:
        assert self.pool.relaxed
        if (charges := FixedCharges(self._landscape.simplified)).abound:
            relaxed = scaled_values(self.pool.problem, self.pool.relaxed.values)
            follow(charges.solutions(relaxed, clock), clock, partial(self.report, clock=clock))


class Presolved(Search):
    """For a first solution, once the quick searches have failed. On a heavy model it takes a process."""

    def is_obsolete(self) -> bool:
        return self.pool.best is not None

    def need(self) -> float:
        return shares.URGENT * (self.pool.clock.elapsed > shares.STALLED)

    def work(self, clock: Clock) -> None:
        problem, report = self.pool.problem, partial(self.report, clock=clock)
        with_problem(
            partial(after_presolving, self._seed),
            problem,
            clock,
            lambda: None,
            report,
            problem.matrix.nnz > LIGHT,
        )


SEARCHES: dict[str, type[Search]] = {
    "walk": TabuSearch,
    "tree": FixAndPropagate,
    "presolved": Presolved,
    "gradient": Pdhg,
    "simplex": LpDives,
    "slopes": SlopeScaling,
}
