"""A complete solver on the whole model. It runs as it would alone, and is fed the pool's best solution."""

import math
from functools import partial

from localbranch.auto.helper import Helper
from localbranch.auto.pool import Bound, Finding, Pool
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.history import History
from localbranch.auto.whole_model import Terms, by_highs, by_scip
from localbranch.solvers.clock import Clock
from localbranch.solvers.proofs.gate import Care, care_needed

# Nonzeros. In a thread a solver pauses only between its LPs and heuristics, which on more take seconds.
LIGHT = 10_000

SOLVERS = {"highs": by_highs, "scip": by_scip}


def cores_for_highs(pool: Pool, threads: int) -> int:
    """Its tree search is parallel. A repeatable run gives it one, since its work is counted for one."""
    return 1 if pool.clock.repeatable or pool.problem.special_kinds else max(1, threads // 2)


class Prover(Helper):
    opens = False

    def __init__(
        self, name: str, pool: Pool, shift: bool, seed: int, threads: int, lean: bool = False
    ) -> None:
        super().__init__(name, pool, shift and pool.problem.matrix.nnz > shares.TINY)
        self._threads = threads
        # The simplex method can be paused at each pivot, however large the model.
        self._light = pool.problem.matrix.nnz <= LIGHT or not pool.problem.integers.size
        self._bounds = History(math.nan)  # its own, after each of its turns
        self._bound = Bound(math.nan)
        self._terms = Terms(
            seed,
            pool.wanted_gap,
            lean or bool(pool.best),
            not self._light,
            cores_for_highs(pool, threads),
            lean,
        )

    @property
    def trusted(self) -> bool:
        return care_needed(self.pool.problem) is not Care.INDICATORS or self.tally.name == "scip"

    def priority(self) -> float:
        """While another leads. On a light model the two often differ tenfold, so a spare core races them."""
        if self.finished or not self._light or not self.pool.problem.integers.size:
            return 0.0
        if self._threads == 1:
            return shares.SLIGHT * (self.pool.clock.elapsed > shares.ROOT)
        return shares.URGENT if self.is_closing() or self.tally.seconds < shares.ROOT else shares.SLIGHT

    def is_young(self) -> bool:
        return self._bounds.seconds < shares.HEAD_START

    def is_closing(self) -> bool:
        """Whether, at its rate in the latter half of its time, its bound reaches the best in good time."""
        bounds, best = self._bounds, self.pool.best
        horizon = min(shares.FORESIGHT * bounds.seconds, self.pool.clock.remaining)
        reach = abs(bounds.latest - bounds.halfway) * horizon
        return bool(best and reach > abs(best.objective - bounds.latest) * bounds.seconds / 2)

    def may_leap(self) -> bool:
        return self._bounds.seconds < shares.ROOT and not self._bound.nodes

    def report(self, finding: Finding, clock: Clock) -> None:
        if isinstance(finding, Bound) and math.isfinite(finding.objective):
            self._bound = finding
        super().report(finding, clock)

    def work(self, clock: Clock) -> None:
        pool, report = self.pool, partial(self.report, clock=clock)
        if answer := SOLVERS[self.tally.name](self._terms, pool.problem, clock, pool.hints(), report):
            report(answer)

    def update(self, result: None) -> None:
        assert self._job
        self._bounds.add(self._job.seconds, self._bound.objective)
