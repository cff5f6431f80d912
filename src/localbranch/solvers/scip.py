"""One SCIP copy of a problem, solved again and again under changing rows and limits."""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from pyscipopt import (
    SCIP_EVENTTYPE,
    SCIP_HEURTIMING,
    SCIP_PARAMSETTING,
    SCIP_RESULT,
    Eventhdlr,
    Heur,
    Model,
    Variable,
)
from pyscipopt.scip import Constraint

from localbranch.errors import SolverError
from localbranch.milp.check import checked
from localbranch.milp.convert import add_row, to_scip
from localbranch.milp.problem import Problem, Row, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Hints, Listener

_CPU_CLOCK, _WALL_CLOCK = 1, 2  # the values of timing/clocktype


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


class _Hinted(Heur):
    def __init__(self, model: Model, variables: list[Variable], hints: Hints) -> None:
        self._variables, self._hints = variables, hints
        timing = SCIP_HEURTIMING.BEFOREPRESOL | SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(self, "hints", "solutions found elsewhere", "h", 10**6, timingmask=timing)

    def heurexec(self, heurtiming: Any, nodeinfeasible: bool) -> dict[str, Any]:
        taken = (hint := self._hints()) and submit(self, self._variables, hint)
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTRUN}


def submit(heuristic: Heur, variables: list[Variable], solution: Solution) -> bool:
    """Offer a solution of the original problem to the solve that runs `heuristic`."""
    model = heuristic.model
    proposal = model.createOrigSol(heuristic)
    for variable, value in zip(variables, solution.values.tolist(), strict=True):
        model.setSolVal(proposal, variable, value)
    return bool(model.trySol(proposal, printreason=False))


def stored_solution(
    problem: Problem, model: Model, variables: list[Variable], stored: Any = None
) -> Solution | None:
    """A solution that SCIP holds, by default its best, if it passes the check."""
    stored = model.getBestSol() if stored is None else stored
    return checked(problem, np.array([stored[variable] for variable in variables]))


def optimize(model: Model) -> None:
    """Solve without holding the interpreter, so that other threads can watch the clock."""
    try:
        model.optimizeNogil()
    except MemoryError:
        raise
    except Exception as error:  # PySCIPOpt raises plain exceptions
        raise SolverError(str(error)) from error


class Scip:
    """Use it in a `with` block: the event handler forms a reference cycle with the model."""

    def __init__(self, problem: Problem, seed: int = 0, hints: Hints | None = None) -> None:
        self.problem = problem
        self.model, self.variables = to_scip(problem)
        self.model.setParam("randomization/randomseedshift", seed)
        self.model.setParam("limits/maxorigsol", 0)  # no solve inherits the solutions of another
        self._events = NewBest(self.model, self._collect)
        if hints:
            _Hinted(self.model, self.variables, hints)
        self._rows: dict[Row, Constraint] = {}
        self._listener: Listener | None = None
        self._found: Solution | None = None
        self._to_beat: float | None = None
        self._last_rejected = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.model.free()

    def use_fast_settings(self) -> None:
        """Those of the paper's sub-MILPs."""
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.FAST)

    def favour_solutions(self) -> None:
        """No cuts and no strong branching, so that it is soon diving."""
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.OFF)
        self.model.setParams(
            {"branching/pscost/priority": 10**5, "misc/usesymmetry": 0, "presolving/maxrestarts": 0}
        )

    def solve(
        self,
        clock: Clock,
        seconds: float = np.inf,
        rows: Sequence[Row] = (),
        cutoff: float | None = None,
        max_solutions: int = -1,
        listener: Listener | None = None,
    ) -> Answer:
        """Solve the problem plus `rows`. `listener` hears of each better solution as SCIP finds it."""
        model = self.model
        deadline = clock.elapsed + seconds
        self._set_rows(rows)
        self._listener, self._to_beat = listener, cutoff
        self._found, self._last_rejected = None, False
        model.setObjlimit(self.problem.sense.sign * model.infinity() if cutoff is None else cutoff)
        model.setParam("limits/bestsol", max_solutions)
        status = self._run(clock, deadline)
        if status == "inforunbd":  # dual reductions cannot tell the two apart
            self._allow_dual_reductions(False)
            status = self._run(clock, deadline)
            self._allow_dual_reductions(True)
        if status == "unbounded":
            return Answer(Ending.UNBOUNDED, self._found)
        proved = status in ("optimal", "infeasible") and not self._last_rejected
        return Answer(Ending.SOLVED if proved else Ending.STOPPED, self._found)

    def _run(self, clock: Clock, deadline: float) -> str:
        model = self.model
        seconds = min(clock.remaining, deadline - clock.elapsed, model.infinity())
        if seconds <= 0:
            return "timelimit"
        model.setParam("timing/clocktype", _WALL_CLOCK if clock.factor is None else _CPU_CLOCK)
        model.setParam("limits/time", min(seconds / (clock.factor or 1), model.infinity()))
        # Not interruptSolve: SCIP refuses it in some stages, and another thread may stop the clock in any.
        with clock.solving(lambda: model.setParam("limits/time", 0)):
            optimize(model)
            self._events.reraise()
            status = model.getStatus()
            if model.getNSols():
                self._collect()
            model.freeTransform()
        return str(status)

    def _set_rows(self, rows: Sequence[Row]) -> None:
        for row in self._rows.keys() - set(rows):
            self.model.delCons(self._rows.pop(row))
        for row in rows:
            if row not in self._rows:
                self._rows[row] = add_row(self.model, self.variables, row, "localbranch")

    def _allow_dual_reductions(self, allow: bool) -> None:
        self.model.setParams({"misc/allowstrongdualreds": allow, "misc/allowweakdualreds": allow})

    def _collect(self) -> None:
        best = self.model.getBestSol()
        if not self._beats(self.model.getSolObjVal(best)):
            return
        solution = stored_solution(self.problem, self.model, self.variables, best)
        self._last_rejected = solution is None
        if solution is not None and self._beats(solution.objective):
            self._found, self._to_beat = solution, solution.objective
            if self._listener:
                self._listener(solution)

    def _beats(self, objective: float) -> bool:
        return self._to_beat is None or self.problem.improves(objective, self._to_beat)
