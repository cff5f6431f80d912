"""Features that tell a large instance from a small one. The paper's are all scaled to the same range."""

from dataclasses import replace

import numpy as np

from localbranch.milp.check import TOLERANCE
from localbranch.milp.problem import Problem
from localbranch.networks.graph import Features, Graph, IncumbentWithLp, graph_with


def graph_with_scale(problem: Problem, incumbent: IncumbentWithLp) -> Graph:
    """The paper's graph, with each binary's value in the LP, its distance from that, and the `summary`."""
    relaxed, away = np.zeros((2, len(problem.costs)), np.float32)
    columns = problem.binaries
    relaxed[columns] = incumbent.lp.values[columns]
    away[columns] = np.abs(relaxed - incumbent.values)[columns]
    return replace(graph_with(problem, incumbent.values, relaxed, away), overall=summary(problem, incumbent))


def summary(problem: Problem, incumbent: IncumbentWithLp) -> Features:
    """Numbers about the whole instance, each of the order of 1."""
    (rows, columns), nonzeros, binaries = problem.matrix.shape, problem.matrix.nnz, len(problem.binaries)
    values, relaxed = incumbent.values[problem.binaries], incumbent.lp.values[problem.binaries]
    ones, fractional = values.sum(), np.count_nonzero(np.abs(relaxed - relaxed.round()) > 100 * TOLERANCE)
    k_prime, gap = max(incumbent.k_prime, 0.0), min(incumbent.lp_gap, 1.0)
    counts = np.array([rows, columns, nonzeros, binaries, ones, fractional, k_prime])
    lengths = [nonzeros / max(rows, 1), nonzeros / columns]
    shares = [
        binaries / columns,
        np.count_nonzero(problem.row_lower == problem.row_upper) / max(rows, 1),
        *(each / max(binaries, 1) for each in (ones, fractional, k_prime)),
        k_prime / max(np.abs(relaxed - values).sum(), 1),  # below 1 under the asymmetric distance
        gap,
    ]
    logs = [np.log10(counts + 1) - 3, np.log10(np.add(lengths, 1)) - 1, [np.log10(gap + 1e-3) + 1]]
    return np.concatenate([*logs, shares]).astype(np.float32)
