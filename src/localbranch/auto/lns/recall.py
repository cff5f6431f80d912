"""The subsolver that tries old solutions on a new model."""

from bisect import insort

from localbranch.auto.learned.old_solutions import OldSolutions
from localbranch.auto.pool import Pool
from localbranch.auto.scheduling import shares
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.milp.check import checked
from localbranch.milp.problem import Solution
from localbranch.solvers.lp import completed


class Recall(Subsolver[Solution | None]):
    """The best that holds as it is comes first. Then an LP sets the continuous variables of each anew."""

    def __init__(self, old: OldSolutions, pool: Pool) -> None:
        super().__init__("recall", pool)
        self._old = old

    def begin(self) -> None:
        """Ahead of all other work, and even of setting that up."""
        old, pool, clock = self._old, self.pool, self.pool.clock
        began = clock.elapsed
        for number in old.holding:
            if solution := checked(pool.problem, old.points[number]):
                pool.add(solution, self.tally)
                break
        turn = Turn(clock, shares.TURN, (0, 0), lambda found: pool.add(found, self.tally))
        while old.to_complete and not pool.best and clock.elapsed < began + turn.seconds:
            self.update(self.task(turn))
        self.tally.seconds = clock.elapsed - began

    def priority(self) -> float:
        """One LP each, so these are the cheapest gains of all."""
        return shares.URGENT + shares.fresh(self.tally.seconds) if self._old.to_complete else 0.0

    def task(self, turn: Turn) -> Solution | None:
        if solution := completed(self.pool.problem, self._old.points[self._old.to_complete[0]], turn.clock):
            turn.report(solution)
        return solution

    def update(self, result: Solution | None) -> None:
        number = self._old.to_complete.pop(0)
        if result:
            self._old.mended(number, result)
        else:
            insort(self._old.to_repair, number)
