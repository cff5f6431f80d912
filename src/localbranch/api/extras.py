"""What a caller can ask for besides the best solution: more solutions, the duals, and a conflict."""

from contextlib import suppress
from functools import partial
from typing import Any

from localbranch.api.arrays import distinct
from localbranch.api.options import Options
from localbranch.auto.pool import Pool, Tally
from localbranch.auto.processes.hosting import with_problem
from localbranch.auto.processes.messages import Send, Task
from localbranch.auto.prover import LIGHT
from localbranch.errors import SolverError
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.solvers.analysis.alternatives import alternatives
from localbranch.solvers.analysis.conflict import Conflict, ConflictSearch, Finding
from localbranch.solvers.analysis.duals import Duals, duals_at, farkas_ray, slacks
from localbranch.solvers.analysis.members import Members
from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Hints

_DUALS_SHARE = 0.1  # of the time limit, which the search of a MILP leaves for their LP
_LEAST_SECONDS = 1.0  # for a further solve, which may else take as long as the search took


class Extras:
    """The search's thread works them out when the search has ended. Another may read them at any time."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.duals: Duals | None = None
        self.ray: Vector | None = None
        self._members: Members | None = None
        self._conflict: Finding | None = None

    @property
    def are_wanted(self) -> bool:
        options = self._options
        return options.explain or options.duals or options.solutions > 1

    def share_of_the_search(self, problem: Problem) -> float:
        """Of the time limit."""
        is_mixed = problem.integers.size and not problem.is_integer.all() and not problem.special_kinds
        return 1 - _DUALS_SHARE if self._options.duals and is_mixed else 1.0

    def find_solutions(self, pool: Pool, clock: Clock) -> None:
        count, seconds = self._options.solutions - 1, max(_LEAST_SECONDS, pool.clock.elapsed)
        if count and pool.best and pool.problem.integers.size and clock.remaining:
            task = partial(_alternatives, pool.best, count, pool.wanted_gap, seconds)
            _run(task, pool.problem, clock, partial(pool.add, finder=Tally("next best")))

    def find_duals(self, pool: Pool, best: Solution, clock: Clock) -> Solution:
        """The solution that they belong to."""
        if pool.proof and pool.proof.duals:
            self.duals = Duals.unscaled(pool.problem, best, *pool.proof.duals)
        elif not pool.problem.special_kinds:
            with suppress(SolverError):
                self.duals = duals_at(pool.problem, best, clock)
        return self.duals.solution if self.duals else best

    def explain(self, pool: Pool, clock: Clock) -> None:
        if self._options.explain:
            self._members = Members(pool.problem)
            self._conflict = self._members.all, False
            _run(_conflicts, pool.problem, clock, partial(setattr, self, "_conflict"))
        if self._options.ray and not pool.problem.special_kinds:
            with suppress(SolverError):
                self.ray = farkas_ray(pool.problem, clock, max(_LEAST_SECONDS, pool.clock.elapsed))

    def by_name(self, problem: Problem, status: Status, best: Solution | None) -> dict[str, Any]:
        """The fields of the `Result`."""
        fields: dict[str, Any] = {}
        if status is Status.INFEASIBLE and self._members and self._conflict:
            fields["conflict"] = Conflict.of(self._members, *self._conflict)
        if best and self._options.duals:
            rows = distinct(problem.row_names)
            fields["slacks"] = dict(zip(rows, slacks(problem, best).tolist(), strict=True))
            if (duals := self.duals) and duals.solution is best:
                fields["duals"] = dict(zip(rows, duals.rows.tolist(), strict=True))
                fields["reduced_costs"] = dict(zip(problem.names, duals.columns.tolist(), strict=True))
        return fields

    def notes(self, problem: Problem, status: Status, count: int) -> list[str]:
        """`count` is the number of solutions in the result."""
        options, notes = self._options, []
        if status is Status.INFEASIBLE and not options.explain:
            notes.append(
                "to see which rows and bounds conflict, give explain=True, or --explain to the command"
            )
        if count and options.duals and (kinds := problem.special_kinds):
            notes.append(f"there are no duals, as the model has {' and '.join(kinds)} constraints")
        elif count and options.duals and not self.duals:
            notes.append("there are no duals, as their LP was not solved before the run ended")
        if 0 < count < options.solutions:
            notes.append(f"no more than {count} of the {options.solutions} solutions were found")
        return notes


def _run(task: Task, problem: Problem, clock: Clock, send: Send) -> None:
    """A MILP solver is slow to stop on a large model, so there it runs in a process that can be ended."""
    with suppress(SolverError):
        with_problem(
            task, problem, clock, lambda: None, send, problem.matrix.nnz > LIGHT and problem.integers.size > 0
        )


def _alternatives(
    best: Solution,
    count: int,
    gap: float,
    seconds: float,
    problem: Problem,
    clock: Clock,
    _: Hints,
    send: Send,
) -> None:
    alternatives(problem, best, count, gap, clock, seconds, send)


def _conflicts(problem: Problem, clock: Clock, _: Hints, send: Send) -> None:
    ConflictSearch(problem, clock, send).run()
