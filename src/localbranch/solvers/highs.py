"""HiGHS, for a MILP and for its LP relaxation. It gets the arrays, never the file."""

from dataclasses import dataclass, replace
from typing import Any, Self

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus

from localbranch.errors import SolverError
from localbranch.milp.check import checked
from localbranch.milp.problem import Kind, Problem, Solution, Vector
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Answer, Ending, Hints, Listener

_SMALLEST_TRUSTED_COST = 1e-3  # HiGHS passes over gains below 1e-6, whatever the scale of the objective
_STRAIN = 1e-8
_FAST = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the LP relaxation."""

    values: Vector
    reduced_costs: Vector
    missed: float | None = None  # if it is only a rough one, the share of the rows that it clearly violates


class Highs:
    """It sees only the linear rows, so it is not for a problem with `extras`."""

    def __init__(self, problem: Problem, seed: int = 0, hints: Hints | None = None) -> None:
        self.problem = problem
        self.options: dict[str, Any] = {"random_seed": seed, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        self.bound = -problem.sense.sign * np.inf  # as of its last request for a hint
        self._hints = hints

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def favour_solutions(self) -> None:
        self.options |= _FAST

    def solve(
        self, clock: Clock, seconds: float, *, cutoff: float | None = None, listener: Listener | None = None
    ) -> Answer:
        problem, hints = self.problem, self._hints
        found: Solution | None = None
        rejected = False
        errors: list[BaseException] = []

        def collect(values: Vector) -> None:
            nonlocal found, rejected
            solution = checked(problem, _unstrained(problem, np.array(values), clock))
            rejected = solution is None
            to_beat = found.objective if found else cutoff
            if solution and (to_beat is None or problem.improves(solution.objective, to_beat)):
                found = solution
                if listener:
                    listener(solution)

        def on_solution(event: Any) -> None:
            try:
                collect(event.data_out.mip_solution)
            except BaseException as error:  # HiGHS would swallow it
                errors.append(error)

        def give_hint(event: Any) -> None:
            self.bound = problem.sense.sign * event.data_out.mip_dual_bound
            if hints and (hint := hints()):
                event.data_in.setSolution(hint.values)

        bound = {} if cutoff is None else {"objective_bound": problem.sense.sign * cutoff}
        highs = load(problem, problem.kinds <= Kind.INTEGER, self.options | bound)
        highs.cbMipImprovingSolution.subscribe(on_solution)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(errors) or not clock.remaining))
        if hints:
            highs.cbMipUserSolution.subscribe(give_hint)
        status = _run(highs, clock, seconds)
        if errors:
            raise errors[0]
        if (last := highs.getSolution()).value_valid and status != HighsModelStatus.kInfeasible:
            collect(last.col_value)
        # HiGHS often cannot tell unbounded from infeasible, so it never claims the first.
        proved = status in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible) and not rejected
        proved &= not 0 < np.abs(problem.costs).max(initial=0) < _SMALLEST_TRUSTED_COST
        return Answer(Ending.SOLVED if proved else Ending.STOPPED, found)


def relaxation(problem: Problem, clock: Clock, seconds: float = np.inf) -> Relaxed | None:
    """By the interior point method. None if there is no optimum, or time runs out."""
    try:
        # Its users need an optimum, not a vertex.
        highs = load(problem, np.zeros(len(problem.costs)), {"solver": "ipm", "run_crossover": "choose"})
    except SolverError:
        return None
    if _run(highs, clock, seconds) != HighsModelStatus.kOptimal:
        return None
    optimum = highs.getSolution()
    return Relaxed(np.array(optimum.col_value), np.array(optimum.col_dual))


def _unstrained(problem: Problem, values: Vector, clock: Clock) -> Vector:
    """To gain on an optimum, HiGHS will use up its tolerance, and call 31.000001 better than 31.

    Solving the LP with the integers fixed takes that out.
    """
    activity, whole = problem.matrix @ values, problem.integers
    excess = [
        problem.row_lower - activity,
        activity - problem.row_upper,
        problem.lower - values,
        values - problem.upper,
    ]
    excess.append(np.abs(values - values.round())[whole])
    return values if np.concatenate(excess).max() < _STRAIN else completed(problem, values, clock)


def completed(problem: Problem, values: Vector, clock: Clock) -> Vector:
    """`values` with the best continuous variables for its integer ones, or as it is if there are none."""
    whole = problem.integers
    if len(whole) == len(values):
        return values
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[whole] = upper[whole] = values[whole].round()
    highs = load(replace(problem, lower=lower, upper=upper), np.zeros(len(values)), {})
    solved = _run(highs, clock, np.inf) == HighsModelStatus.kOptimal
    return np.array(highs.getSolution().col_value) if solved else values


def load(problem: Problem, integer: np.ndarray, options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    matrix, sign = problem.matrix, problem.sense.sign
    status = highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)),
        *(sign * problem.offset, sign * problem.costs),
        *(problem.lower, problem.upper, problem.row_lower, problem.row_upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        integer.astype(np.int32),
    )
    if status == HighsStatus.kError:
        raise SolverError("HiGHS refuses the model's numbers")
    return highs


def _run(highs: highspy.Highs, clock: Clock, seconds: float) -> HighsModelStatus:
    seconds = float(min(seconds, clock.remaining))
    if clock.factor is None:
        highs.setOptionValue("time_limit", seconds)
    else:  # its own limit is always in wall time
        deadline = clock.elapsed + seconds
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(lambda event: clock.elapsed >= deadline and event.interrupt())
    with clock.solving():
        if highs.run() == HighsStatus.kError and highs.getModelStatus() == HighsModelStatus.kNotset:
            # The thread count is fixed at the first use, and the caller may have used HiGHS with another.
            highs.setOptionValue("threads", 0)
            highs.run()
    return highs.getModelStatus()
