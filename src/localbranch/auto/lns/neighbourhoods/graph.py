"""The neighbourhoods of a place in the constraint graph."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation, all_but_best, near


def by_graph(situation: Situation, k: int) -> np.ndarray:
    """Those nearest to one variable in the constraint graph."""
    integer = situation.landscape.integer
    return all_but_best(integer, near(situation, integer, k, situation.support), k)


def by_patch(situation: Situation, k: int) -> np.ndarray:
    """As `by_graph`, but distant continuous variables are fixed too."""
    movable = situation.landscape.movable
    return all_but_best(movable, near(situation, movable, 3 * k, situation.support), 3 * k)
