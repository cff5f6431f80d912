"""The neighbourhood that local branching's LP relaxation chooses."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.lp import by_lp
from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best
from localbranch.search.distance import Delta, Distance
from localbranch.solvers.lp import relaxation
from localbranch.solvers.restriction import restricted, with_row


def by_lb_relax(situation: Situation, k: int) -> np.ndarray:
    """Those that move in the LP relaxation of the local-branching sub-MILP (Huang et al., 2023)."""
    landscape, reference = situation.landscape, situation.reference
    promising = by_lp(situation, 4 * k) & ~situation.support  # the LP is solved over the others only
    part, columns = restricted(landscape.problem, reference.values, promising)
    row = Delta.around(part, part.solution(reference.values[columns]), Distance.SYMMETRIC).at_most(
        max(2, k // 6)
    )
    scores = 1e-3 * landscape.disagreement(reference)
    if optimum := relaxation(with_row(part, row), situation.clock, situation.t):
        scores[columns] += np.abs(optimum.values - reference.values[columns])
    return all_but_best(landscape.integer, scores * situation.noise(0.3), k)
