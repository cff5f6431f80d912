"""A neighbourhood for `auto`."""

import numpy as np

from localbranch.auto.lns.neighbourhoods.situation import Situation


def window(situation: Situation, k: int) -> np.ndarray:
    """Fix all integers but k in a row, which suits a model that is written period by period."""
    fixed, integers = situation.problem.is_integer.copy(), situation.problem.integers
    first = situation.rng.integers(max(1, len(integers) - k + 1))
    fixed[integers[first : first + k]] = False
    return fixed
