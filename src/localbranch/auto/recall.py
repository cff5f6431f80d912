"""The worker that tries old solutions on a new model."""

from bisect import insort

from localbranch.auto import shares
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.old_solutions import OldSolutions
from localbranch.auto.worker import Tally
from localbranch.milp.check import checked
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import completed


class Recall:
    """The best that holds as it is comes first. Then an LP sets the continuous variables of each anew."""

    exclusive = True
    endless = True
    steady = False

    def __init__(self, old: OldSolutions, incumbent: Incumbent) -> None:
        self.tally = Tally("recall")
        self._old, self._incumbent = old, incumbent

    def begin(self, clock: Clock) -> None:
        """Ahead of all other work, and even of setting that up."""
        old, incumbent, began = self._old, self._incumbent, clock.elapsed
        for number in old.holding:
            if solution := checked(incumbent.problem, old.points[number]):
                incumbent.offer(solution, self.tally)
                break
        while old.to_complete and not incumbent.best and clock.elapsed < began + shares.TURN:
            self.take_turn(clock)
        self.tally.seconds = clock.elapsed - began

    def priority(self) -> float:
        if not self._old.to_complete:
            return 0.0
        return shares.RECALL.at(self.tally.seconds, bool(self._incumbent.best))

    def take_turn(self, clock: Clock) -> None:
        old, number = self._old, self._old.to_complete.pop(0)
        if solution := completed(self._incumbent.problem, old.points[number], clock):
            self._incumbent.offer(solution, self.tally)
            old.mended(number, solution)
        else:
            insort(old.to_repair, number)
