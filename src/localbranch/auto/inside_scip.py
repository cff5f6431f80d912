"""`auto` as a primal heuristic of SCIP, which takes the place of its prover."""

import warnings
import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur, Model

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.guidance import GoesOn, Guidance, by_prediction
from localbranch.auto.pool import Pool
from localbranch.auto.run import Auto
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError
from localbranch.milp.convert import from_scip
from localbranch.milp.problem import Problem, Solution
from localbranch.search.plugin import Heuristic
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.calls import stored_solution, submit

_BEFORE_SCIP = 0.15  # seconds, before its presolving; after that SCIP has the shares of a prover
_SETTINGS = AutoSettings(helpers=("walk", "tree", "gradient"))  # SCIP has the LP and its dives


class AutoHeuristic(Heur):
    """SCIP checks each solution itself, and takes no proof or bound from here."""

    NAME = Heuristic.NAME  # so that the parameters heuristics/NAME/... exist whichever is attached

    def __init__(self, model: Model, seed: int, families: Sequence[Experience] = ()) -> None:
        self.calls = 0
        self.solutions = 0
        self._seed, self._families = seed, families
        self._close: weakref.finalize[Any, Any] | None = None
        self.heurinit()
        timing = SCIP_HEURTIMING.BEFOREPRESOL | SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(
            self, self.NAME, "local search and fixing", "A", timingmask=timing, usessubscip=True
        )

    def heurinit(self) -> None:
        """Each solve starts afresh, since the model may have changed since the last."""
        if self._close:
            self._close()
        self._run: tuple[Schedule, Turns] | None = None
        self._credit, self._left_at = _BEFORE_SCIP, 0.0
        self._seen: float | None = None
        self._submitted: Solution | None = None

    heurexit = heurinit

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        now, taken = self.model.getSolvingTime(), self.solutions
        scips_share = shares.HOPEFUL if self._run and self._run[0].stalled else shares.HOPELESS
        self._credit += (now - self._left_at) * (1 - scips_share) / scips_share
        self._left_at = now
        if self._credit < shares.TURN:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        try:
            self._search()
        except InputError as error:
            warnings.warn(f"auto is not used: {error}", stacklevel=1)
            self._credit = -float("inf")
        except KeyboardInterrupt:
            self.heurinit()
            self._credit = -float("inf")
            self.model.interruptSolve()
        self._left_at = self.model.getSolvingTime()
        self._credit -= self._left_at - now
        return {"result": SCIP_RESULT.FOUNDSOL if self.solutions > taken else SCIP_RESULT.DIDNOTFIND}

    def _begin(self) -> tuple[Schedule, Turns]:
        problem = from_scip(self.model)
        if not problem.special_kinds:  # or the paused helpers would keep the model from being collected
            problem = replace(problem, source=None)
        pool = Pool(problem, Clock(self.model.getParam("limits/time") - self._left_at), gap=0.0)
        auto = Auto(pool, _SETTINGS, self._seed, guide=self._guide)
        if not problem.special_kinds:  # which have no helpers
            self._close = weakref.finalize(self, auto.close)
        return (schedule := auto.schedule()), Turns(schedule, self._seed)

    def _guide(self, problem: Problem, goes_on: GoesOn) -> Guidance:
        tried = [by_prediction(problem, goes_on, experience=each) for each in self._families]
        guidance = min(tried, key=lambda each: bool(each.note), default=Guidance())
        if guidance.note:
            warnings.warn(guidance.note, stacklevel=1)
        return guidance

    def _search(self) -> None:
        model = self.model
        schedule, turns = self._run = self._run or self._begin()
        pool, clock, variables = schedule.pool, schedule.pool.clock, model.getVars()
        self.calls += 1
        news = model.getNSols() and model.getPrimalbound() != self._seen
        if news and (theirs := stored_solution(pool.problem, model, variables)):
            pool.add(theirs)
            self._submitted = theirs if pool.best is theirs else self._submitted
        deadline, going_on = clock.elapsed + self._credit, True
        while going_on and clock.elapsed < deadline:
            until = min(deadline, clock.elapsed + shares.TURN)
            turns.give_until(until)
            going_on = clock.elapsed >= until
            if pool.best and pool.best is not self._submitted:
                self.solutions += submit(self, variables, pool.best.values)
                self._submitted = pool.best
        self._seen = model.getPrimalbound()
