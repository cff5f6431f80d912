"""The sum of boosted trees, in NumPy.

A forest is a few arrays over the nodes of all its trees. Both children of a leaf are the leaf itself.
"""

import numpy as np

from localbranch.milp.problem import Vector
from localbranch.networks.graph import Features
from localbranch.networks.weights import Arrays

ARRAYS = {"roots", "children", "feature", "threshold", "value", "bias"}
DEPTH = 4


def forest_logits(forest: Arrays, table: Features) -> Vector:
    """One for each row of the table."""
    rows, total = np.arange(len(table)), np.full(len(table), forest["bias"].item())
    for root in forest["roots"]:
        node = np.full(len(table), root)
        for _ in range(DEPTH):
            goes_right = table[rows, forest["feature"][node]] > forest["threshold"][node]
            node = forest["children"][node, goes_right.view(np.uint8)]
        total += forest["value"][node]
    return total
