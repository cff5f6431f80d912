"""The two compiled searches on the presolved problem, where chains of equations no longer block each move."""

from time import process_time

from localbranch.auto.heuristics.fix_and_propagate import fixed_and_propagated
from localbranch.auto.heuristics.simplified import Simplified, Solutions
from localbranch.auto.heuristics.tabu_search import tabu_searched
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.presolve import Presolved
from localbranch.solvers.interface import Hints


def after_presolving(problem: Problem, seed: int, clock: Clock) -> Solutions:
    """They share the time equally. No solution from elsewhere can be carried into the presolved problem."""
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

    seconds = {
        each(simplified, seed, clock, hints(), lambda: None): 0.0
        for each in (tabu_searched, fixed_and_propagated)
    }
    while True:
        search, began = min(seconds, key=seconds.__getitem__), process_time()
        try:
            solution = next(search)
        except StopIteration:
            return
        seconds[search] += process_time() - began
        best = solution or best
        yield solution and presolved.lifted(solution.values)
