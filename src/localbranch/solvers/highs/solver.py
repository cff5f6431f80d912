"""HiGHS on a MILP."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from highspy import HighsModelStatus

from localbranch.milp.problem import Problem
from localbranch.milp.scaling import scaled_objective, scaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.findings import Findings
from localbranch.solvers.highs.calls import load, run
from localbranch.solvers.interface import Answer, BoundListener, Hints, Listener
from localbranch.solvers.proof import Care

_CLOSED = 1e-6  # an absolute gap of the scaled problem, within which HiGHS prunes in any case
_FAST = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Highs:
    """It sees only the linear rows, so it is not for a problem with special constraints."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        hints: Hints | None = None,
        on_bound: BoundListener | None = None,
    ) -> None:
        self.problem = problem
        self.options: dict[str, Any] = {"random_seed": seed, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        self._hints, self._on_bound = hints, on_bound

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def favour_solutions(self) -> None:
        self.options |= _FAST

    def stop_at(self, gap: float) -> None:
        """A relative gap at which it may end, with a bound in place of a proof."""
        if self.problem.scaled.offset == self.problem.offset:  # or its gap is relative to something else
            self.options["mip_rel_gap"] = gap

    def solve(
        self, clock: Clock, seconds: float, *, cutoff: float | None = None, listener: Listener | None = None
    ) -> Answer:
        problem, hints, sign = self.problem, self._hints, self.problem.sense.sign
        findings = Findings(problem, clock, cutoff, listener)
        care = Care.NONE if self.options.get("presolve") == "off" else Care.USUAL
        errors: list[BaseException] = []

        def collect(point: Any) -> None:
            findings.consider(np.array(point), polish=True)

        def on_solution(event: Any) -> None:
            try:
                collect(event.data_out.mip_solution)
            except BaseException as error:  # HiGHS would swallow it
                errors.append(error)

        def now_and_then(event: Any) -> None:
            if self._on_bound:
                findings.offer_bound(care, sign * event.data_out.mip_dual_bound, self._on_bound)
            if errors:
                event.interrupt()

        def give_hint(event: Any) -> None:
            if hints and (hint := hints()):
                event.data_in.setSolution(scaled_values(problem, hint.values))

        highs = load(problem, problem.is_integer, self.options)
        if cutoff is not None:  # as a row, since HiGHS ignores its option objective_bound in a MIP
            scaled, paid = problem.scaled, np.flatnonzero(problem.costs).astype(np.int32)
            most = sign * (scaled_objective(problem, cutoff) - scaled.offset)
            highs.addRow(-np.inf, most, len(paid), paid, sign * scaled.costs[paid])
        highs.cbMipImprovingSolution.subscribe(on_solution)
        highs.cbMipInterrupt.subscribe(now_and_then)
        if hints:
            highs.cbMipUserSolution.subscribe(give_hint)
        status = run(highs, clock, seconds)
        if errors:
            raise errors[0]
        if (last := highs.getSolution()).value_valid and status != HighsModelStatus.kInfeasible:
            collect(last.col_value)
        if status == HighsModelStatus.kOptimal and self.options["mip_rel_gap"] and problem.integers.size:
            info = highs.getInfo()
            if info.objective_function_value - info.mip_dual_bound > _CLOSED:
                if self._on_bound:
                    findings.offer_bound(care, sign * info.mip_dual_bound, self._on_bound)
                return findings.answer(care, finished=False)
        # HiGHS often cannot tell unbounded from infeasible, so it never claims the first.
        answer = findings.answer(care, status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible))
        if last.dual_valid and cutoff is None and not problem.integers.size and answer.solution:
            return replace(answer, duals=(np.array(last.row_dual), np.array(last.col_dual)))
        return answer


class BriefHighs(Highs):
    """It stops soon after the root node, by which most of its heuristics have run."""

    def favour_solutions(self) -> None:
        super().favour_solutions()
        self.options["mip_max_nodes"] = 20
