"""Running a SCIP model, and passing solutions into and out of it while it runs."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT, Eventhdlr, Heur, Model, Variable

from localbranch.errors import SolverError
from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution, Vector


class NewBest(Eventhdlr):
    """Calls `callback` at each new best solution of `model`, and keeps an error from it for `reraise`."""

    def __init__(self, model: Model, callback: Callable[[], object]) -> None:
        self._callback = callback
        self._error: BaseException | None = None
        model.includeEventhdlr(self, "localbranch", "reports new best solutions")

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexit(self) -> None:
        self.model.dropEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        try:
            self._callback()
        except BaseException as error:  # it cannot pass through SCIP's C code
            self._error = error
            self.model.interruptSolve()

    def reraise(self) -> None:
        error, self._error = self._error, None
        if error:
            raise error


class Ticks(Eventhdlr):
    """Calls `callback` after each round of presolving, each LP of a node, and each node."""

    _EVENTS = SCIP_EVENTTYPE.PRESOLVEROUND | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.NODESOLVED

    def __init__(self, model: Model, callback: Callable[[], object]) -> None:
        self._callback = callback
        model.includeEventhdlr(self, "localbranch-ticks", "counts the work")

    def eventinit(self) -> None:
        self.model.catchEvent(self._EVENTS, self)

    def eventexit(self) -> None:
        self.model.dropEvent(self._EVENTS, self)

    def eventexec(self, event: Any) -> None:
        self._callback()


class Hinted(Heur):
    """Asks for `hints` at each node and each round of cuts."""

    def __init__(self, model: Model, variables: list[Variable], hints: Callable[[], Vector | None]) -> None:
        self._variables, self._hints = variables, hints
        timing = SCIP_HEURTIMING.BEFOREPRESOL | SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(self, "hints", "solutions found elsewhere", "h", 10**6, timingmask=timing)

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        taken = (hint := self._hints()) is not None and submit(self, self._variables, hint)
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTRUN}


def submit(heuristic: Heur, variables: list[Variable], values: Vector) -> bool:
    """Offer a solution to the solve that runs `heuristic`, in its original or its presolved variables."""
    model = heuristic.model
    proposal = model.createOrigSol(heuristic) if variables[0].isOriginal() else model.createSol(heuristic)
    for variable, value in zip(variables, values.tolist(), strict=True):
        model.setSolVal(proposal, variable, value)
    return bool(model.trySol(proposal, printreason=False))


def stored_solution(
    problem: Problem, model: Model, variables: list[Variable], stored: Any = None
) -> Solution | None:
    """A solution that SCIP holds, by default its best, if it passes the check."""
    return checked(problem, stored_values(model.getBestSol() if stored is None else stored, variables))


def stored_values(stored: Any, variables: list[Variable]) -> Vector:
    return np.array([stored[variable] for variable in variables])


def optimize(model: Model) -> None:
    """Solve without holding the interpreter, so that other threads can watch the clock."""
    try:
        model.optimizeNogil()
    except MemoryError:
        raise
    except Exception as error:  # PySCIPOpt raises plain exceptions
        raise SolverError(str(error)) from error
