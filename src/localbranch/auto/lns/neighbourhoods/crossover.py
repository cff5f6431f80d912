"""The neighbourhood between two solutions."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best, near


def by_crossover(situation: Situation, k: int) -> np.ndarray:
    """Those in which another solution differs, from around one of them. The rest of k go to their neighbours.

    The other is from the pool. On a trained family it is an old one, and the rest go to unlikely ones.
    """
    landscape, values, rng = situation.landscape, situation.reference.values, situation.rng
    others = [each.values for each in landscape.pool.solutions if each is not situation.reference]
    other = landscape.old.draw(rng) if landscape.old else others[rng.integers(len(others))]
    differs = landscape.integer & (other != values)
    nearness = near(situation, landscape.integer, k, differs & situation.support)
    rest = landscape.surprise(values) * situation.noise(1) if landscape.old else nearness
    return all_but_best(landscape.integer, np.where(differs, nearness, -1 / (1e-30 + rest)), k)
