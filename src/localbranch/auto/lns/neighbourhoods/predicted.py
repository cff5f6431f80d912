"""The neighbourhoods that a prediction guides."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best, near


def by_prediction(situation: Situation, k: int) -> np.ndarray:
    """Those whose value in the reference is the least likely."""
    scores = situation.landscape.surprise(situation.reference.values) * situation.noise(1)
    return all_but_best(situation.landscape.integer, scores, k)


def by_prediction_and_graph(situation: Situation, k: int) -> np.ndarray:
    integer, surprise = situation.landscape.integer, situation.landscape.surprise(situation.reference.values)
    weights = np.maximum(np.sqrt(surprise), 0.3 * situation.support)
    return all_but_best(integer, near(situation, integer, 2 * k, surprise * situation.support) * weights, k)
