"""The LP relaxation, by HiGHS's interior point method. HiGHS gets the arrays, never the file."""

import highspy
import numpy as np

from localbranch.milp.clock import Clock
from localbranch.milp.problem import Problem, Vector


def relaxation(problem: Problem, clock: Clock, seconds: float = np.inf) -> Vector | None:
    """An optimum of the LP relaxation, or None if there is none or time runs out."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.matrix.shape
    lp.col_cost_ = problem.sense.sign * problem.costs
    lp.col_lower_, lp.col_upper_ = problem.lower, problem.upper
    lp.row_lower_, lp.row_upper_ = problem.row_lower, problem.row_upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = problem.matrix.indptr
    lp.a_matrix_.index_ = problem.matrix.indices
    lp.a_matrix_.value_ = problem.matrix.data

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", "ipm")
    highs.setOptionValue("run_crossover", "choose")  # k' needs an optimum, not a vertex
    highs.setOptionValue("time_limit", float(min(seconds, clock.remaining)))
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    with clock.solving():
        if highs.run() == highspy.HighsStatus.kError:
            # The thread count is fixed per process, and the caller may have used HiGHS with another.
            highs.setOptionValue("threads", 0)
            highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().col_value)
