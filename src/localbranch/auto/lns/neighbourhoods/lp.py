"""The neighbourhoods that the LP optimum guides."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best, near


def by_lp(situation: Situation, k: int) -> np.ndarray:
    """Those that differ from the LP optimum, as in RINS, and then those with low reduced costs."""
    scores = situation.landscape.disagreement(situation.reference) * situation.noise(0.7)
    return all_but_best(situation.landscape.integer, scores, k)


def by_lp_and_graph(situation: Situation, k: int) -> np.ndarray:
    integer, disagreement = situation.landscape.integer, situation.landscape.disagreement(situation.reference)
    weights = np.maximum(disagreement, 0.3 * situation.support)
    return all_but_best(
        integer, near(situation, integer, 2 * k, disagreement * situation.support) * weights, k
    )
