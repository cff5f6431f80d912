"""A complete solver on the whole model. It runs as it would alone, and is fed the pool's best solution."""

import math
from bisect import bisect_right
from functools import partial

from localbranch.auto import shares
from localbranch.auto.helper import Helper
from localbranch.auto.pool import Pool
from localbranch.auto.processes.hosting import hosted
from localbranch.auto.whole_model import by_highs, by_scip
from localbranch.solvers.clock import Clock
from localbranch.solvers.proof import Care, care_needed

# Nonzeros. In a thread a solver pauses only between its LPs and heuristics, which on more take seconds.
LIGHT = 15_000

SOLVERS = {"highs": by_highs, "scip": by_scip}


class Prover(Helper):
    opens = False

    def __init__(self, name: str, pool: Pool, shift: bool, seed: int, threads: int) -> None:
        super().__init__(name, pool, shift and pool.problem.matrix.nnz > shares.TINY)
        self._solver, self._threads = partial(SOLVERS[name], seed, pool.wanted_gap), threads
        # The simplex method can be paused at each pivot, however large the model.
        self._light = pool.problem.matrix.nnz <= LIGHT or not pool.problem.integers.size
        self._seconds, self._gaps = [0.0], [math.inf]  # after each of its turns
        self._start = pool.best

    @property
    def trusted(self) -> bool:
        return care_needed(self.pool.problem) is not Care.INDICATORS or self.tally.name == "scip"

    def priority(self) -> float:
        """While another leads. On a light model the two often differ tenfold, so a spare core races them."""
        if self.finished or not self._light or not self.pool.problem.integers.size:
            return 0.0
        if self._threads > 1 and self.is_hopeful():
            return shares.URGENT
        return shares.SLIGHT if self._threads > 1 or self.pool.clock.elapsed > shares.SECOND_OPINION else 0.0

    def is_hopeful(self) -> bool:
        """Whether, at its rate in the latter half of its time, it closes the gap in good time."""
        seconds, gap = self._seconds[-1], self._gaps[-1]
        if self._light and seconds < shares.HEAD_START:
            return True
        earlier = self._gaps[bisect_right(self._seconds, seconds / 2) - 1]
        horizon = min(shares.FORESIGHT * seconds, self.pool.clock.remaining)
        return earlier < math.inf and (earlier - gap) * horizon > gap * seconds / 2

    def work(self, clock: Clock) -> None:
        report, solver = partial(self.report, clock=clock), partial(self._solver, self._start is not None)
        report(hosted(solver, self.pool.problem, clock, self.pool.hints(), report, not self._light))

    def update(self, result: None) -> None:
        assert self._job
        best, bound = self.pool.best, self.pool.bound
        self._seconds.append(self._job.seconds)
        self._gaps.append(math.inf if best is None or bound is None else abs(best.objective - bound))
