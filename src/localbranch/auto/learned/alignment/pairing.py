"""Pairing the nodes of a class that the structure leaves open, by how alike the numbers around them are."""

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.learned.alignment.partition import Partition
from localbranch.milp.problem import Indices
from localbranch.milp.sparse import per_entry

_FREQUENCIES = 1, 8  # on logarithms; the highest tells numbers apart that differ by a tenth
_WAVES, _MOST_VALUES = (16, 128), 1e6  # for a node, at least and at most, and if possible for all of them
_BLOCK = 400  # nodes that are compared each with each
_ROUNDS = 3  # of pairing, and then weighing each feature by how well the pairs agree in it
_FLAT = 0.02  # a feature with no more spread holds only rounding errors


def pair_by_data(partition: Partition) -> None:
    """In the smallest class of each connected part of what is open. Refining then settles most others."""
    nodes, classes = partition.open, partition.classes
    among = partition.edges[:, nodes]
    parts = _connected_parts(among)
    ranks = np.argsort(np.argsort(partition.counts.sum(axis=0), kind="stable"))[classes]
    least = np.full(parts.max() + 1, len(nodes))
    np.minimum.at(least, parts, ranks)
    chosen = np.flatnonzero(np.bincount(classes, least[parts] < ranks)[classes] == 0)
    chosen = chosen[np.lexsort((partition.is_new[nodes[chosen]], classes[chosen]))]
    points = _described(partition, among, parts, chosen)
    sizes = partition.counts[:, np.unique(classes[chosen])].T.ravel()
    sides = np.split(np.arange(len(chosen)), np.cumsum(sizes)[:-1])
    pairs = [
        _assigned(points, *block)
        for old, new in zip(sides[::2], sides[1::2], strict=True)
        for block in _blocks(points, old, new)
    ]
    partition.pair(*nodes[chosen[np.hstack(pairs)]])


def _connected_parts(graph: csr_array) -> Indices:
    """A number for each node. SciPy's routine takes longer to import than a whole model takes to line up."""
    roots, tails = np.arange(graph.shape[0]), per_entry(graph, np.arange(graph.shape[0]))
    while (apart := roots[tails] > roots[graph.indices]).any():
        np.minimum.at(roots, roots[tails[apart]], roots[graph.indices[apart]])
        while (roots != (higher := roots[roots])).any():
            roots = higher
    return np.unique(roots, return_inverse=True)[1]


def _described(partition: Partition, among: csr_array, parts: Indices, chosen: Indices) -> np.ndarray:
    """A point for each chosen node, from its own numbers, its neighbours', and those of its whole part."""
    own = _waves(partition)
    sizes = partition.counts.sum(axis=0, dtype=np.float32)[partition.classes]
    # So that the many nodes of a large class do not drown the one of a small class.
    weights = np.sqrt(np.minimum(per_entry(among, sizes) / sizes[among.indices], 1))
    steps = csr_array((weights, among.indices, among.indptr), among.shape)
    near = steps @ own
    whole = _sums(parts, own) / np.sqrt(np.bincount(parts), dtype=np.float32)[:, None]
    return np.hstack([own[chosen], near[chosen], steps[chosen] @ near, whole[parts[chosen]]])


def _waves(partition: Partition) -> np.ndarray:
    """Random Fourier features of each open node's numbers, so that sums of them compare sets of numbers.

    Each class has phases of its own, and a mean of zero.
    """
    classes, edges = partition.classes, partition.edges
    logs = csr_array((_logarithm(edges.data), edges.indices, edges.indptr), edges.shape)
    degrees, signs = np.maximum(np.diff(edges.indptr), 1), (partition.colours & 1) * 2.0 - 1
    coefficients = logs @ np.ones(len(signs)) / degrees, logs @ signs / np.sqrt(degrees)
    numbers = np.column_stack([*_logarithm(partition.data[:, partition.open]), *coefficients])
    sizes, rng = partition.counts.sum(axis=0, dtype=np.float32), np.random.default_rng(0)
    numbers -= (_sums(classes, numbers) / sizes[:, None])[classes]
    numbers = numbers[:, np.abs(numbers).max(axis=0) > 1e-3].astype(np.float32)
    count = int(np.clip(_MOST_VALUES / len(classes), *_WAVES)) // max(numbers.shape[1], 1)
    angles = (numbers[:, :, None] * np.geomspace(*_FREQUENCIES, count, dtype=np.float32)).reshape(
        len(classes), -1
    )
    waves = np.cos(angles + 7 * rng.random((len(sizes), angles.shape[1]), np.float32)[classes])
    return waves - (_sums(classes, waves) / sizes[:, None])[classes]


def _sums(groups: Indices, rows: np.ndarray) -> np.ndarray:
    return csr_array((np.ones(len(groups), np.float32), (groups, np.arange(len(groups))))) @ rows


def _logarithm(numbers: np.ndarray) -> np.ndarray:
    """Of any sign, and down to a hundredth."""
    return np.arcsinh(100 * numbers.clip(-1e15, 1e15))


def _blocks(points: np.ndarray, old: Indices, new: Indices) -> list[tuple[Indices, Indices]]:
    """A large class is cut along the feature of most spread."""
    if (count := -(-max(len(old), len(new)) // _BLOCK)) == 1:
        return [(old, new)]
    line = (
        points[:, np.argmax(points[np.append(old, new)].var(axis=0))]
        if points.size
        else np.zeros(len(points))
    )
    cuts = (np.array_split(side[np.argsort(line[side], kind="stable")], count) for side in (old, new))
    return [
        (np.sort(one), np.sort(other)) for one, other in zip(*cuts, strict=True) if one.size and other.size
    ]


def _assigned(points: np.ndarray, old: Indices, new: Indices) -> np.ndarray:
    """Two rows, of old and of new nodes. Their order is a feature too, which counts if it has been kept."""
    both = points[np.append(old, new)].astype(np.float64)
    both = both[:, both.std(axis=0) > _FLAT]
    places = np.append(np.arange(len(old)) / len(old), np.arange(len(new)) / len(new))
    angles = places[:, None] * [1, 3, 9, 27]
    both = np.hstack([both, np.cos(angles), np.sin(angles)])
    both = (both - both.mean(axis=0)) / (both.std(axis=0) + _FLAT)
    a, b = both[: len(old)], both[len(old) :]
    # At first a feature counts by how alike its values are, whoever has them.
    ranks = np.linspace(0, 1, min(len(old), len(new)))
    one, other = (np.sort(side, axis=0)[(ranks * (len(side) - 1)).round().astype(int)] for side in (a, b))
    weights = 1 / (np.abs(one - other).mean(axis=0) + 0.02)
    weights[-2 * angles.shape[1] :] = 1
    for _ in range(_ROUNDS if len(both) > 6 else 1):
        products = np.einsum("ik,jk", a * weights, b)  # BLAS would start threads
        squares = (a**2 * weights).sum(axis=1)[:, None] + (b**2 * weights).sum(axis=1) - 2 * products
        rows, columns = _closest_first(squares)
        errors = np.abs(a[rows] - b[columns]).mean(axis=0)  # 1.13 for unrelated ones
        weights = np.maximum(1 / (errors + 0.1) ** 2 - 1, 0.01)
    return np.array([old[rows], new[columns]])


def _closest_first(distances: np.ndarray) -> tuple[Indices, Indices]:
    """A greedy matching, in which one that came or went cannot pull a close pair apart."""
    rows, columns, pairs = np.arange(distances.shape[0]), np.arange(distances.shape[1]), []
    while distances.size:
        nearest = distances.argmin(axis=1)
        mutual = distances.argmin(axis=0)[nearest] == np.arange(len(rows))
        pairs.append([rows[mutual], columns[nearest[mutual]]])
        rows, columns = rows[~mutual], np.delete(columns, nearest[mutual])
        distances = np.delete(distances[~mutual], nearest[mutual], axis=1)
    found = np.hstack(pairs)
    return found[0], found[1]
