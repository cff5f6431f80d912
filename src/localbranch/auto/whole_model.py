"""Solvers that work on the whole problem, in turns. To the loop, each is one more neighbourhood."""

import math

from localbranch.auto.incumbent import Incumbent
from localbranch.auto.landscape import Landscape
from localbranch.auto.tasks import ROLES, Bound
from localbranch.errors import SolverError
from localbranch.milp.problem import Solution
from localbranch.search.step import Finding, LocalBranching
from localbranch.solvers.child_process import ChildProcess
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs import Relaxed
from localbranch.solvers.interface import Answer, Ending

_EASY_PROOF = 1.3  # seconds; what a solver proves in so many is to be proved within a few
_CLOSE = 0.02  # the gap at which a try for that proof is worth as much time as a usual gain
_URGENT = 3.0  # the highest priority of that try
_WHEN_STALLED = 4.0  # a factor on the solvers' priorities, as a tree search may get out where fixing does not
_GOOD_LP = 0.05  # a rough LP optimum that misses fewer rows guides as well as an exact one
_FOR_THE_LP, _FOR_RENS = 2.0, 0.03  # the relaxation's priority while there is no good LP, and after its own


class Helper:
    def __init__(self, name: str, landscape: Landscape, incumbent: Incumbent, seed: int) -> None:
        self.name, self.seconds = name, 0.0
        self._landscape, self._incumbent = landscape, incumbent
        self._role = role = ROLES[name]
        self.process = ChildProcess(lambda send: role.task(landscape.problem, seed, incumbent.hints(), send))

    def priority(self) -> float:
        incumbent, role, relaxed = self._incumbent, self._role, self._landscape.relaxed
        if self.process.finished:
            return 0.0
        schedule = role.later if incumbent.best else role.racing
        usual = next(priority for until, priority in schedule.items() if self.seconds < until)
        if incumbent.best is None:
            return usual
        if role.solves_lp:
            missed = relaxed.missed if relaxed else 1.0
            return _FOR_RENS if missed is None else usual if missed < _GOOD_LP else _FOR_THE_LP
        if role.proves and self.seconds < _EASY_PROOF:  # it costs little once the gap is small or gains stop
            return _URGENT if incumbent.stalled else min(usual + _CLOSE / incumbent.gap, _URGENT)
        return usual * (_WHEN_STALLED if role.proves and incumbent.stalled else 1)

    def run(self, clock: Clock, seconds: float) -> Ending:
        """Its solutions go to the incumbent. A solver's failure or crash only ends this helper."""
        began, ending = clock.elapsed, Ending.STOPPED
        for message in self.process.resume(clock, seconds):
            if isinstance(message, Solution):
                self._incumbent.offer_rough(message, clock)
            elif isinstance(message, Relaxed):
                self._landscape.guide_by(message)
            elif isinstance(message, Bound):
                self._incumbent.tighten(message.objective)
            elif isinstance(message, Answer):
                ending = Ending.STOPPED if self._refuted(message) else message.ending
                self.process.close()
                break
            elif not isinstance(message, SolverError | MemoryError):
                raise message
        self.seconds += clock.elapsed - began
        return ending

    def explore(self, search: LocalBranching, k: int, t: float) -> Finding:
        before = search.best
        ending = self.run(search.clock, t / 2)  # it loses nothing by a pause, unlike a sub-MILP
        search.offer(self._incumbent.best or before)
        return Finding(Answer(ending, None if search.best is before else search.best), whole=True)

    def _refuted(self, answer: Answer) -> bool:
        """A solver's numerical trouble shows as a proof that a checked solution contradicts."""
        best = self._incumbent.best
        if answer.ending is not Ending.SOLVED or best is None:
            return False
        return answer.solution is None or not math.isclose(
            answer.solution.objective, best.objective, rel_tol=1e-5, abs_tol=1e-5
        )
