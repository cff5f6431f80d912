"""HiGHS on a MILP."""

from typing import Any, Self

import numpy as np
from highspy import HighsModelStatus

from localbranch.milp.check import is_strained
from localbranch.milp.problem import Kind, Problem
from localbranch.solvers.clock import Clock
from localbranch.solvers.findings import Findings
from localbranch.solvers.highs_calls import load, run
from localbranch.solvers.interface import Answer, BoundListener, Ending, Hints, Listener

_SMALLEST_TRUSTED_COST = 1e-3  # HiGHS passes over gains below 1e-6, whatever the scale of the objective
_FAST = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_root_reduced_cost": False,
}


def trusts_highs(problem: Problem) -> bool:
    """Whether its proofs and bounds count on this problem."""
    return not 0 < np.abs(problem.costs).max(initial=0) < _SMALLEST_TRUSTED_COST


class Highs:
    """It sees only the linear rows, so it is not for a problem with `extras`."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        hints: Hints | None = None,
        on_bound: BoundListener | None = None,
    ) -> None:
        self.problem = problem
        self.options: dict[str, Any] = {"random_seed": seed, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        self._hints, self._on_bound = hints, on_bound if trusts_highs(problem) else None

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
        errors: list[BaseException] = []

        def collect(point: Any) -> None:
            values = np.array(point)
            findings.consider(values, polish=is_strained(problem, values))

        def on_solution(event: Any) -> None:
            try:
                collect(event.data_out.mip_solution)
            except BaseException as error:  # HiGHS would swallow it
                errors.append(error)

        def now_and_then(event: Any) -> None:
            if self._on_bound and findings.false_point is None:
                self._on_bound(sign * event.data_out.mip_dual_bound)
            event.interrupt(bool(errors) or not clock.remaining)

        def give_hint(event: Any) -> None:
            if hints and (hint := hints()):
                event.data_in.setSolution(hint.values)

        bound = {} if cutoff is None else {"objective_bound": sign * cutoff}
        highs = load(problem, problem.kinds <= Kind.INTEGER, self.options | bound)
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
        proved = status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible)
        proved &= findings.false_point is None and trusts_highs(problem)
        return Answer(Ending.SOLVED if proved else Ending.STOPPED, findings.best)


class BriefHighs(Highs):
    """It stops soon after the root node, by which most of its heuristics have run."""

    def favour_solutions(self) -> None:
        super().favour_solutions()
        self.options["mip_max_nodes"] = 20
