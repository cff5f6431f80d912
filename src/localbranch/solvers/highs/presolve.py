"""HiGHS's presolving, for the heuristics. No proof rests on it."""

import highspy
import numpy as np
from scipy.sparse import csc_array

from localbranch.milp.check import checked
from localbranch.milp.problem import Kind, Problem, Sense, Solution, Vector
from localbranch.milp.scaling import Units, unscaled_values
from localbranch.solvers import work
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.calls import load
from localbranch.solvers.lp import completed
from localbranch.solvers.solver_threads import in_new_thread


class Presolved:
    """`problem` is None if presolving left the model as it was, left nothing, or ran out of time."""

    def __init__(self, original: Problem, clock: Clock) -> None:
        self._original, self._clock = original, clock
        highs = self._highs = load(original, original.is_integer, {"time_limit": clock.wall_limit()})
        in_new_thread(highs.presolve).result()
        clock.tick(work.to_set_up(original.matrix.nnz))
        reduced = highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kReduced
        self.problem = _problem(highs.getPresolvedLp()) if reduced else None

    def lifted(self, values: Vector) -> Solution | None:
        """The solution of the original that these values of `problem` stand for."""
        point = highspy.HighsSolution()
        point.col_value, point.value_valid = values, True
        in_new_thread(lambda: self._highs.postsolve(point)).result()
        whole = np.array(self._highs.getSolution().col_value)
        if whole.shape != self._original.costs.shape:
            return None
        whole = unscaled_values(self._original, whole)
        return checked(self._original, whole) or completed(self._original, whole, self._clock)


def _problem(lp: highspy.HighsLp) -> Problem:
    shape, matrix = (lp.num_row_, lp.num_col_), lp.a_matrix_
    kinds = np.full(lp.num_col_, Kind.CONTINUOUS, dtype=np.int8)
    kinds[np.flatnonzero(list(map(int, lp.integrality_)))] = Kind.INTEGER
    return Problem(
        sense=Sense.MINIMIZE,
        costs=np.array(lp.col_cost_),
        matrix=csc_array((matrix.value_, matrix.index_, matrix.start_), shape).tocsr(),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        kinds=kinds,
        names=[""] * lp.num_col_,
        row_names=[""] * lp.num_row_,
        offset=lp.offset_,
        given_units=Units.ones(*shape),
    )
