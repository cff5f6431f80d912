"""HiGHS on a MILP."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self

from highspy import HighsModelStatus

from localbranch.milp.problem import Problem, Vector
from localbranch.milp.scaling import scaled_objective, scaled_values
from localbranch.solvers.clock import Clock
from localbranch.solvers.findings import Findings
from localbranch.solvers.highs.arrays import Ended, Progress, searched
from localbranch.solvers.highs.calls import arrays
from localbranch.solvers.interface import Answer, BoundListener, Hints, Listener
from localbranch.solvers.proofs.gate import Care

_CLOSED = 1e-6  # an absolute gap of the scaled problem, within which HiGHS prunes in any case
_FAST = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_root_reduced_cost": False,
}
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_find_analytic_centre": False,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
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
        # It makes the call, here or in another process, and gives None if that had to be ended.
        self.host: Callable[..., Ended | None] = lambda task, *arguments: task(*arguments)
        self._hints, self._on_bound = hints, on_bound

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def favour_solutions(self) -> None:
        self.options |= _FAST | {"mip_heuristic_run_feasibility_jump": not self._hints}

    def favour_the_proof(self) -> None:
        self.options |= _NO_HEURISTICS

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

        def hear(news: Vector | Progress) -> None:
            if not isinstance(news, Progress):
                findings.consider(news, polish=True)
            elif self._on_bound:
                findings.offer_bound(care, sign * news.bound, news.nodes, self._on_bound)

        def hint() -> Vector | None:
            return scaled_values(problem, solution.values) if hints and (solution := hints()) else None

        most = None if cutoff is None else sign * scaled_objective(problem, cutoff)
        task, model = partial(searched, self.options, most, seconds), arrays(problem, problem.is_integer)
        if not (ended := self.host(task, model, clock, hint, hear)):
            return findings.answer(care, finished=False)
        if ended.values is not None and ended.status != HighsModelStatus.kInfeasible:
            hear(ended.values)
        by_gap = (
            ended.status == HighsModelStatus.kOptimal
            and self.options["mip_rel_gap"]
            and problem.integers.size
        )
        if by_gap and ended.objective - ended.progress.bound > _CLOSED:
            hear(ended.progress)
            return findings.answer(care, finished=False)
        # HiGHS often cannot tell unbounded from infeasible, so it never claims the first.
        answer = findings.answer(
            care, ended.status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible)
        )
        has_duals = answer.solution and cutoff is None and not problem.integers.size
        return replace(answer, duals=ended.duals) if has_duals else answer


class BriefHighs(Highs):
    """It stops soon after the root node, by which most of its heuristics have run."""

    def favour_solutions(self) -> None:
        super().favour_solutions()
        self.options["mip_max_nodes"] = 20
