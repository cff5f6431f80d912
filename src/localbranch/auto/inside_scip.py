"""`auto` as a primal heuristic of SCIP, which takes the place of its solvers on the whole model."""

import warnings
from typing import Any

from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur, Model

from localbranch.auto import shares
from localbranch.auto.guidance import Guidance, by_prediction
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.learned.experience import Experience
from localbranch.auto.run import Auto
from localbranch.auto.schedule import Schedule
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.milp.convert import from_scip
from localbranch.milp.problem import Solution
from localbranch.search.plugin import Heuristic
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.calls import stored_solution, submit

_SETTINGS = AutoSettings(helpers=("walk", "tree", "gradient"))  # these need no child process


class AutoHeuristic(Heur):
    """SCIP checks each solution itself, and takes no proof or bound from here."""

    NAME = Heuristic.NAME  # so that the parameters heuristics/NAME/... exist whichever is attached

    def __init__(self, model: Model, seed: int, experience: Experience | None = None) -> None:
        self.calls = 0
        self.solutions = 0
        self._seed, self._experience = seed, experience
        self.heurinit()
        timing = SCIP_HEURTIMING.BEFOREPRESOL | SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(
            self, self.NAME, "local search and fixing", "A", timingmask=timing, usessubscip=True
        )

    def heurinit(self) -> None:
        """Each solve starts afresh, since the model may have changed since the last."""
        self._run: tuple[Incumbent, Schedule, Clock] | None = None
        self._credit, self._left_at = shares.BEFORE_SCIP, 0.0
        self._seen: float | None = None
        self._submitted: Solution | None = None

    heurexit = heurinit

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        now, taken = self.model.getSolvingTime(), self.solutions
        stalled = self._run and self._run[0].best and self._run[0].stalled
        self._credit += (now - self._left_at) * (
            shares.BESIDE_SCIP_STALLED if stalled else shares.BESIDE_SCIP
        )
        self._left_at = now
        if self._credit < shares.TURN:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        try:
            self._search()
        except InputError as error:
            warnings.warn(f"auto is not used: {error}", stacklevel=1)
            self._credit = -float("inf")
        except KeyboardInterrupt:
            self._credit = -float("inf")
            self.model.interruptSolve()
        self._left_at = self.model.getSolvingTime()
        self._credit -= self._left_at - now
        return {"result": SCIP_RESULT.FOUNDSOL if self.solutions > taken else SCIP_RESULT.DIDNOTFIND}

    def _begin(self) -> tuple[Incumbent, Schedule, Clock]:
        incumbent = Incumbent(from_scip(self.model))
        clock = Clock(self.model.getParam("limits/time") - self._left_at)
        guidance = by_prediction(incumbent.problem, self._experience) if self._experience else Guidance()
        if guidance.note:
            warnings.warn(guidance.note, stacklevel=1)
        auto = Auto(incumbent, _SETTINGS, self._seed, guidance=guidance)
        auto.recall(clock)
        return incumbent, auto.schedule(clock, may_fork=False), clock

    def _search(self) -> None:
        model = self.model
        self._run = self._run or self._begin()
        (incumbent, schedule, clock), variables = self._run, model.getVars()
        self.calls += 1
        news = model.getNSols() and model.getPrimalbound() != self._seen
        if news and (theirs := stored_solution(incumbent.problem, model, variables)):
            incumbent.offer(theirs)
            self._submitted = theirs if incumbent.best is theirs else self._submitted
        deadline, going_on = clock.elapsed + self._credit, True
        while going_on and clock.elapsed < deadline:
            until = min(deadline, clock.elapsed + shares.TURN)
            schedule.follow_until(until)
            going_on = clock.elapsed >= until
            if incumbent.best and incumbent.best is not self._submitted:
                self.solutions += submit(self, variables, incumbent.best.values)
                self._submitted = incumbent.best
        self._seen = model.getPrimalbound()
