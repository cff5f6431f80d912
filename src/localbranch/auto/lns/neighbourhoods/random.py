"""The neighbourhood `random`."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best


def at_random(situation: Situation, k: int) -> np.ndarray:
    return all_but_best(situation.landscape.integer, situation.noise(1), k)
