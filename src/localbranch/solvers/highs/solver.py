"""HiGHS on a MILP."""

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
            event.interrupt(bool(errors) or not clock.remaining)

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
        # HiGHS often cannot tell unbounded from infeasible, so it never claims the first.
        return findings.answer(care, status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible))


class BriefHighs(Highs):
    """It stops soon after the root node, by which most of its heuristics have run."""

    def favour_solutions(self) -> None:
        super().favour_solutions()
        self.options["mip_max_nodes"] = 20
