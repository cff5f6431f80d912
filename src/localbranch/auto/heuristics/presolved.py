"""The two compiled searches on the presolved problem, where chains of equations no longer block each move."""

from localbranch.auto.heuristics.fix_and_propagate import fixed_and_propagated
from localbranch.auto.heuristics.simplified import Simplified, Solutions, follow
from localbranch.auto.heuristics.tabu_search import tabu_searched
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.presolve import Presolved
from localbranch.solvers.interface import Hints, Listener


def after_presolving(seed: int, problem: Problem, clock: Clock, _: Hints, listener: Listener) -> None:
    """They take turns. No solution from elsewhere can be carried into the presolved problem."""
    follow(presolved_searches(problem, seed, clock), clock, listener)


def presolved_searches(problem: Problem, seed: int, clock: Clock) -> Solutions:
    presolved = Presolved(problem, clock)
    if presolved.problem is None:
        return
    simplified, best = Simplified(presolved.problem), None

    def hints() -> Hints:
        given: Solution | None = None

        def newest() -> Solution | None:
            nonlocal given
            return None if given is best else (given := best)

        return newest

    searches = [
        each(simplified, seed, clock, hints(), lambda: None) for each in (tabu_searched, fixed_and_propagated)
    ]
    for pair in zip(*searches, strict=False):
        for solution in pair:
            best = solution or best
            yield solution and presolved.lifted(solution.values)
