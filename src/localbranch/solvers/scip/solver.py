"""One SCIP copy of a problem, solved again and again under changing rows and limits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE
from pyscipopt.scip import Constraint

from localbranch.milp.convert import add_row
from localbranch.milp.problem import Indices, Problem, Row, Vector
from localbranch.milp.scaling import scaled_objective, scaled_values
from localbranch.milp.scip_scaling import row_constraints, scaled_model
from localbranch.solvers import work
from localbranch.solvers.clock import Clock
from localbranch.solvers.findings import Findings
from localbranch.solvers.interface import Answer, BoundListener, Ending, Hints, Listener
from localbranch.solvers.proofs import big_m
from localbranch.solvers.proofs.gate import Care, Claim, care_needed
from localbranch.solvers.scip.calls import Hinted, NewBest, Ticks, optimize, stored_values

_CPU_CLOCK, _WALL_CLOCK = 1, 2  # the values of timing/clocktype
_CAREFUL_TOLERANCE = 1e-7  # below this, SCIP asks more of its LP solver than that can give
_FINISHED = ("optimal", "infeasible")


class Scip:
    """Use it in a `with` block: the event handler forms a reference cycle with the model.

    SCIP's tolerances let it take some false points for solutions. Where one would spoil the answer, the
    solve is repeated with more care, and if that is not enough, in parts that leave the point out.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        hints: Hints | None = None,
        on_bound: BoundListener | None = None,
    ) -> None:
        self.problem = problem
        self.model, self.variables = scaled_model(problem)
        self.model.setParam("randomization/randomseedshift", seed)
        self.model.setParam("limits/maxorigsol", 0)  # no solve inherits the solutions of another
        self._events = NewBest(self.model, self._collect)
        self._hints, self._on_bound = hints, on_bound
        self._indicators = big_m.Indicators(problem.scaled, self.model, self.variables)
        if hints or on_bound:
            Hinted(self.model, self._indicators.variables, self._exchange)
        self._rows: dict[Row, Constraint] = {}
        self._findings = Findings(problem, Clock(0), None, None)
        self._ticks: Ticks | None = None
        self._metered: tuple[Clock, float] | None = None  # the clock of the solve under way, and its deadline
        self._pivots = 0  # that it has counted on that
        self._gates: list[big_m.Gate] | None = None  # looked for at the first false point
        self._careful = self._replaced = self._interrupted = self._in_parts = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.model.free()

    def use_fast_settings(self, cuts: bool = True) -> None:
        """Those of the paper's sub-MILPs."""
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.FAST if cuts else SCIP_PARAMSETTING.OFF)

    def favour_solutions(self) -> None:
        """No cuts and no strong branching, so that it is soon diving."""
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.OFF)
        self.model.setParams(
            {"branching/pscost/priority": 10**5, "misc/usesymmetry": 0, "presolving/maxrestarts": 0}
        )
        # If the time limit falls in its presolving of these rows, SCIP 10 can hash an emptied one, and crash.
        self.model.setParam("constraints/setppc/presolusehashing", False)

    def solve(
        self,
        clock: Clock,
        seconds: float = np.inf,
        rows: Sequence[Row] = (),
        cutoff: float | None = None,
        max_solutions: int = -1,
        listener: Listener | None = None,
        prove: bool = False,
    ) -> Answer:
        """Solve the problem plus `rows`. `listener` hears of each better solution as SCIP finds it.

        With `prove`, a first solve takes the care that a proof needs, which may slow it.
        """
        if prove and not self._careful and care_needed(self.problem) is Care.INDICATORS:
            self._take_care(replace_rows=True)
        deadline = clock.elapsed + seconds
        self._set_rows(rows)
        findings = self._findings = Findings(self.problem, clock, cutoff, listener)
        self.model.setParam("limits/bestsol", max_solutions)
        status = self._run(clock, deadline)
        misled = self._interrupted or (status in _FINISHED and findings.false_point is not None)
        if misled and not self._careful:
            self._take_care()
            status = self._run(clock, deadline)
        if status in _FINISHED and (point := findings.false_point) is not None:
            status = self._run_in_parts(point, clock, deadline)
        if status == "unbounded":
            holds = Claim(self._care).holds(self.problem)
            return Answer(Ending.UNBOUNDED if holds else Ending.CLAIMED, findings.best)
        return findings.answer(self._care, status in _FINISHED)

    def narrow(self, columns: Indices, lower: Vector, upper: Vector) -> None:
        """Give these columns their bounds from `lower` and `upper`, which have one for every column."""
        lower, upper = (scaled_values(self.problem, bounds) for bounds in (lower, upper))
        for column in columns.tolist():
            self.model.chgVarLb(self.variables[column], lower[column])
            self.model.chgVarUb(self.variables[column], upper[column])

    @property
    def _care(self) -> Care:
        if not self.model.getParam("presolving/maxrounds"):
            return Care.NONE
        return Care.INDICATORS if self._replaced else Care.USUAL

    def _run(self, clock: Clock, deadline: float) -> str:
        status = self._optimize(clock, deadline)
        if status == "inforunbd":  # dual reductions cannot tell the two apart
            self._allow_dual_reductions(False)
            status = self._optimize(clock, deadline)
            self._allow_dual_reductions(not self._replaced)
        return status

    def _optimize(self, clock: Clock, deadline: float) -> str:
        model, cutoff = self.model, self._findings.to_beat
        seconds = min(clock.remaining, deadline - clock.elapsed)
        if seconds <= 0:
            return "timelimit"
        self._findings.forget_claim()
        no_limit = self.problem.sense.sign * model.infinity()
        model.setObjlimit(no_limit if cutoff is None else scaled_objective(self.problem, cutoff))
        model.setParam("timing/clocktype", _WALL_CLOCK if clock.factor is None else _CPU_CLOCK)
        limit = seconds / clock.factor if clock.factor else clock.wall_limit(seconds)
        model.setParam("limits/time", min(limit, model.infinity()))
        self._metered, self._pivots = (clock, deadline) if clock.meter else None, 0
        if clock.meter:
            self._ticks = self._ticks or Ticks(model, self._tick)
            clock.tick(2 * work.to_set_up(self.problem.matrix.nnz))
        # Not interruptSolve: SCIP refuses it in some stages, and another thread may stop the clock in any.
        with clock.solving(lambda: model.setParam("limits/time", 0)):
            optimize(model)
            self._events.reraise()
            status = model.getStatus()
            if model.getNSols():
                self._findings.consider(stored_values(model.getBestSol(), self.variables))
            model.freeTransform()
        return str(status)

    def _tick(self) -> None:
        if self._metered:
            (clock, deadline), model, nonzeros = self._metered, self.model, self.problem.matrix.nnz
            before, solving = self._pivots, model.getStage() == SCIP_STAGE.SOLVING
            if solving:
                self._pivots = model.getNLPIterations() + model.getNStrongbranchLPIterations()
            clock.tick((self._pivots - before) * work.per_pivot(nonzeros) + work.per_node(nonzeros) / 4)
            if clock.elapsed >= deadline or not clock.remaining:
                model.setParam("limits/time", 0)

    def _take_care(self, replace_rows: bool = False) -> None:
        self._careful, self._replaced = True, replace_rows
        self.model.setParam("numerics/feastol", min(self.model.feastol(), _CAREFUL_TOLERANCE))
        scaled, huge = self.problem.scaled, {}
        if replace_rows:
            self._allow_dual_reductions(False)  # these two turn a huge bound into a loss of digits
            self.model.setParam("presolving/donotmultaggr", True)
            rows = list(row_constraints(self.problem, self.model))
            huge = {(gate.row, gate.sign): rows[gate.row] for gate in big_m.huge_gates(scaled)}
        for gate in self._gates or big_m.gates(scaled):
            self._indicators.add(gate, huge.get((gate.row, gate.sign)))

    def _run_in_parts(self, point: Vector, clock: Clock, deadline: float) -> str:
        """Branch on the integers that SCIP holds to be whole enough, until no part has a false point."""
        whole = np.array([(each.getLbOriginal(), each.getUbOriginal()) for each in self.variables])
        doubtful: list[tuple[big_m.Box, Vector]] = [({}, point)]
        while doubtful:
            if (parts := big_m.split(self.problem, whole, *doubtful.pop())) is None:
                return "unknown"
            for box in parts:
                with self._within(box, whole):
                    status = self._run(clock, deadline)
                if status not in _FINISHED:
                    return status
                if (false_point := self._findings.false_point) is not None:
                    doubtful.append((box, false_point))
        self._findings.forget_claim()
        return "optimal"

    @contextmanager
    def _within(self, box: big_m.Box, whole: np.ndarray) -> Iterator[None]:
        def set_bounds(column: int, least: float, most: float) -> None:
            self.model.chgVarLb(self.variables[column], least)
            self.model.chgVarUb(self.variables[column], most)

        for column in box:
            set_bounds(column, *box[column])
        self._in_parts = True
        yield
        self._in_parts = False
        for column in box:
            set_bounds(column, *whole[column])

    def _set_rows(self, rows: Sequence[Row]) -> None:
        for row in self._rows.keys() - set(rows):
            self.model.delCons(self._rows.pop(row))
        for row in rows:
            if row not in self._rows:
                scaled = replace(row, coefficients=row.coefficients * self.problem.units.columns[row.columns])
                self._rows[row] = add_row(self.model, self.variables, scaled, "localbranch")

    def _allow_dual_reductions(self, allow: bool) -> None:
        self.model.setParams({"misc/allowstrongdualreds": allow, "misc/allowweakdualreds": allow})

    def _collect(self) -> None:
        model, findings = self.model, self._findings
        taken = findings.consider(stored_values(model.getBestSol(), self.variables))
        if findings.false_point is None:
            return
        if not taken and (wanted := model.getParam("limits/bestsol")) > 0:
            model.setParam("limits/bestsol", wanted + 1)
        if self._gates is None:
            self._gates = list(big_m.gates(self.problem.scaled))
        if self._gates and not self._careful and not (taken and model.getParam("limits/bestsol") > 0):
            self._interrupted = True  # from now on it would cut off real solutions
            model.setParam("limits/time", 0)

    def _exchange(self) -> Vector | None:
        self._tick()
        if self._on_bound and not self._in_parts:
            own = self.model.getDualbound()
            if abs(own) < self.model.infinity():
                self._findings.offer_bound(
                    self._care, own, max(self.model.getNNodes() - 1, 0), self._on_bound
                )
        hint = self._hints() if self._hints else None
        return None if hint is None else self._indicators.extended(scaled_values(self.problem, hint.values))
