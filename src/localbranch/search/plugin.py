"""Local branching as a primal heuristic inside SCIP's own search (the paper's section 6)."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_RESULT, Heur, Model, Variable

from localbranch.errors import InputError, SolverError
from localbranch.milp.convert import from_scip
from localbranch.milp.problem import Problem, Solution
from localbranch.search.distance import Distance, usual_distance
from localbranch.search.loop import first_k, iterate
from localbranch.search.methods import Rules
from localbranch.search.settings import Reading, Settings
from localbranch.search.step import LocalBranching
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.calls import stored_solution, submit
from localbranch.solvers.scip.presolved import presolved_view
from localbranch.solvers.scip.solver import Scip

_TIMINGS = {
    "before-node": SCIP_HEURTIMING.BEFORENODE,
    "after-lp": SCIP_HEURTIMING.DURINGLPLOOP,
    "after-node": SCIP_HEURTIMING.AFTERLPNODE | SCIP_HEURTIMING.AFTERPSEUDONODE,
}


class Heuristic(Heur):
    """Searches a copy of the problem, so it leaves nothing behind in the main one."""

    NAME = "localbranch"

    def __init__(
        self,
        model: Model,
        rules: Rules,
        settings: Settings,
        frequency: int | None,
        seed: int,
        distance: Distance | None = None,
        factor: float | None = None,
        reading: Reading | None = None,
    ) -> None:
        """`factor` is that of a `Clock`. With one, `model` must count CPU time too."""
        self.calls = 0
        self.solutions = 0
        self._rules, self._settings, self._distance = rules, settings, distance
        self._frequency, self._seed, self._factor = frequency, seed, factor
        self._reading = reading or Reading()
        self.heurinit()
        model.includeHeur(
            self,
            self.NAME,
            "learned local branching",
            "B",
            priority=-2_000_000,  # last, so that SCIP's cheap heuristics provide the incumbent
            timingmask=_TIMINGS[self._reading.timing],
            usessubscip=True,
        )

    def heurinit(self) -> None:
        """Each solve starts afresh, since the model may have changed since the last."""
        self._problem: Problem | None = None
        self._next_node = 0.0
        self._seen: float | None = None

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        model = self.model
        if model.getNTotalNodes() < self._next_node or not model.getNSols():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        if model.getSolObjVal(model.getBestSol()) == self._seen:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        self._next_node = model.getNTotalNodes() + (self._frequency or np.inf)
        accepted_before = self.solutions
        left = model.getParam("limits/time") - model.getSolvingTime()
        try:
            with suppress(SolverError):  # trouble in a sub-MILP must not end the main solve
                self._search(Clock(left * (self._factor or 1), self._factor))
        except InputError as error:
            warnings.warn(f"local branching is not used: {error}", stacklevel=1)
            self._next_node = np.inf
        except KeyboardInterrupt:
            model.interruptSolve()
        self._seen = model.getSolObjVal(model.getBestSol())
        return {
            "result": SCIP_RESULT.FOUNDSOL if self.solutions > accepted_before else SCIP_RESULT.DIDNOTFIND
        }

    def _subject(self) -> tuple[Problem, list[Variable], Solution | None]:
        if self._reading.presolved and (view := presolved_view(self.model)):
            return view
        self._problem = self._problem or from_scip(self.model)
        variables = self.model.getVars()
        return self._problem, variables, stored_solution(self._problem, self.model, variables)

    def _search(self, clock: Clock) -> None:
        problem, variables, incumbent = self._subject()
        if incumbent is None or not problem.binaries.size:
            return
        self.calls += 1
        settings = replace(self._settings, distance=self._distance or usual_distance(problem))
        with Scip(problem, self._seed) as scip:
            search = LocalBranching(scip, incumbent, clock, settings, partial(self._submit, variables))
            for step in iterate(search, self._rules, first_k(search, self._rules.k0), exhaustive=False):
                if step.diversifying:  # two iterations without gain
                    break

    def _submit(self, variables: list[Variable], solution: Solution) -> None:
        self.solutions += submit(self, variables, solution.values)
