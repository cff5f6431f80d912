"""The columns and rows of two models, in classes of those that nothing so far tells apart.

This is colour refinement, as in tests of graph isomorphism, on both graphs at once. A class is split only by
what the two models agree on, so that a number which has changed overnight separates nothing.
"""

from collections.abc import Iterator
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, block_diag, csr_array

from localbranch.milp.problem import Indices, Problem
from localbranch.milp.sparse import per_row

Labels = NDArray[np.uint64]

_LOPSIDED = 2.0  # how far the share of a part in its class may differ between the models
_MOSTLY = 0.8  # of a class must fall in parts that both models have


class Agreement(Enum):
    """How far the models must agree on a label before it splits a class."""

    EVERYWHERE = auto()  # each value is as frequent in one as in the other, in every class
    EXACT = auto()  # the same in this class
    ROUGH = auto()  # most of the class has values that both have in like proportion, and only those leave it


def hashed(numbers: np.ndarray) -> Labels:
    """Equal numbers get equal labels, and any others unrelated ones. The constants are SplitMix64's."""
    bits = numbers if numbers.dtype == np.uint64 else (numbers + 0.0).astype(np.float64).view(np.uint64)
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)


class Partition:
    """The nodes are the old columns, the new columns, the old rows and the new rows, in this order."""

    def __init__(self, old: Problem, new: Problem) -> None:
        matrix = csr_array(block_diag([old.matrix, new.matrix], format="csr"))
        matrix.eliminate_zeros()
        self._graph = self._edges = block_array([[None, matrix.T.tocsr()], [matrix, None]], format="csr")
        self.sizes = [each.matrix.shape[axis] for axis in (1, 0) for each in (old, new)]
        self.is_new = np.repeat([False, True, False, True], self.sizes)
        columns = [[each.sense.sign * each.costs, each.lower, each.upper] for each in (old, new)]
        rows = [[np.zeros(len(each.row_lower)), each.row_lower, each.row_upper] for each in (old, new)]
        self.data = np.hstack([*columns, *rows])
        kinds = [old.is_integer, new.is_integer, *(_row_kinds(each) for each in (old, new))]
        self.colours = hashed(np.concatenate(kinds))
        self.open = np.arange(len(self.colours))  # the nodes whose class leaves a choice
        self.classes, self.counts = np.zeros(0, np.intp), np.zeros((2, 0), np.intp)
        self._regroup()

    @property
    def edges(self) -> csr_array:
        """A row for each open node."""
        if self._edges.shape[0] != len(self.open):
            self._edges = self._graph[self.open]
        return self._edges

    def agree_on(self, labels: Labels) -> bool:
        _, counts = self._grouped(self._with(labels))
        return bool((counts[0] == counts[1]).all())

    def split(self, labels: Labels, agreement: Agreement) -> bool:
        """By a label for each open node. Returns whether any class was split."""
        colours = self._with(labels)
        parts, counts = self._grouped(colours)
        parents = np.empty(counts.shape[1], np.intp)
        parents[parts] = self.classes
        if agreement is Agreement.ROUGH:
            shares = counts / self.counts[:, parents]
            fits, needed = shares.max(axis=0) <= _LOPSIDED * shares.min(axis=0), _MOSTLY
        else:
            fits, needed = counts[0] == counts[1], 1.0
        covered = [np.bincount(parents, side * fits) for side in counts] / self.counts
        divides = (counts < self.counts[:, parents]).any(axis=0)
        leaves = fits & divides & (covered.max(axis=0) >= needed)[parents]
        if not leaves.any() or (agreement is Agreement.EVERYWHERE and (divides & ~leaves).any()):
            return False
        self.colours[self.open[leaves[parts]]] = colours[leaves[parts]]
        self._regroup()
        return True

    def pair(self, old: Indices, new: Indices) -> None:
        """Each of these pairs of nodes becomes a class of its own."""
        self.colours[old] = self.colours[new] = hashed(self.colours[old] + old.astype(np.uint64))
        self._regroup()

    def own_numbers(self) -> Iterator[Labels]:
        """The costs, the bounds and the sides, one kind at a time."""
        is_row = self.open >= self.sizes[0] + self.sizes[1]
        for among, kinds in ((~is_row, self.data), (is_row, self.data[1:])):
            yield from (hashed(np.where(among, numbers[self.open], 0)) for numbers in kinds)

    def surroundings(self, depth: int, weighted: bool) -> Labels:
        """The colours within so many steps of each open node, with their counts, and perhaps coefficients."""
        edges, colours = self.edges, self.colours.copy()
        weights = hashed(edges.data) | np.uint64(1) if weighted else np.ones(edges.nnz, np.uint64)
        edges = csr_array((weights, edges.indices, edges.indptr), edges.shape)
        for _ in range(depth):
            colours[self.open] = hashed(colours[self.open] * np.uint64(3) + edges @ colours)
        return colours[self.open]

    def kinds_of_neighbours(self, salt: int) -> Labels:
        """Which colours each open node touches, by what sign, however often. So a model may have grown."""
        edges, colours = self.edges, hashed(self.colours + np.uint64(salt))
        touched = np.where(edges.data > 0, colours[edges.indices], ~colours[edges.indices])
        return hashed(per_row(np.minimum, edges, touched, 0)) + per_row(np.maximum, edges, touched, 0)

    def columns(self) -> Indices:
        """For each new column the old one of its class, or -1. In an open class they go by their order."""
        count = self.sizes[0]
        _, classes = np.unique(self.colours[: count + self.sizes[1]], return_inverse=True)
        old, new = classes[:count], classes[count:]
        by_class, own_order = np.argsort(old, kind="stable"), np.argsort(new, kind="stable")
        ordered = new[own_order]
        places = (
            np.searchsorted(old[by_class], ordered) + np.arange(len(new)) - np.searchsorted(ordered, ordered)
        )
        known = places < np.searchsorted(old[by_class], ordered, side="right")
        columns = np.full(len(new), -1)
        columns[own_order[known]] = by_class[places[known]]
        return columns

    def _with(self, labels: Labels) -> Labels:
        return hashed(hashed(self.colours[self.open]) + labels)

    def _grouped(self, colours: Labels) -> tuple[Indices, np.ndarray]:
        """A number for each open node's group, and the size of each group in either model."""
        distinct, groups = np.unique(colours, return_inverse=True)
        counts = np.bincount(groups + len(distinct) * self.is_new[self.open], minlength=2 * len(distinct))
        return groups, counts.reshape(2, -1)

    def _regroup(self) -> None:
        classes, counts = self._grouped(self.colours[self.open])
        is_open = (counts.min(axis=0) > 0) & (counts.max(axis=0) > 1)
        stays = is_open[classes]
        self.open, self.counts = self.open[stays], counts[:, is_open]
        self.classes = (np.cumsum(is_open) - 1)[classes[stays]]


def _row_kinds(problem: Problem) -> np.ndarray:
    lower, upper = problem.row_lower, problem.row_upper
    return 2 + np.isfinite(lower) + 2 * np.isfinite(upper)
