"""The worker that tries old solutions on a new model."""

from localbranch.auto import shares
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.worker import Tally
from localbranch.milp.check import checked
from localbranch.models.precedents import Precedents
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import completed


class Recall:
    """The best that holds as it is comes at once. In its turns, an LP completes the others."""

    exclusive = True
    endless = True
    steady = False

    def __init__(self, precedents: Precedents, incumbent: Incumbent) -> None:
        self.tally = Tally("recall")
        self._precedents, self._incumbent = precedents, incumbent
        problem, order = incumbent.problem, precedents.closest_first
        for row in order[precedents.violations[order] == 0]:
            if solution := checked(problem, precedents.points[row]):
                incumbent.offer(solution, self.tally)
                break
        mixed = len(problem.integers) < len(problem.costs)
        self._waiting = list(order[precedents.completable[order]]) if mixed else []

    def priority(self) -> float:
        return shares.RECALL.at(self.tally.seconds, bool(self._incumbent.best)) if self._waiting else 0.0

    def take_turn(self, clock: Clock) -> None:
        point = self._precedents.points[self._waiting.pop(0)]
        if solution := completed(self._incumbent.problem, point, clock):
            self._incumbent.offer(solution, self.tally)
