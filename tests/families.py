"""A small recurring model: which depots to open, and which serves each shop, as demands and fares change."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from localbranch.auto.learned.fitting.solved import SolvedModel
from localbranch.milp.problem import Kind, Problem, Sense
from localbranch.solvers.clock import Clock
from localbranch.solvers.highs.solver import Highs


def depots(day, n_depots=5, n_shops=14, region=0):
    places, today = np.random.default_rng(region), np.random.default_rng([1, day])
    distances = np.linalg.norm(places.random((n_shops, 1, 2)) - places.random((n_depots, 2)), axis=2)
    demands = (places.integers(5, 20, n_shops) * today.uniform(0.85, 1.15, n_shops)).round()
    fares = (100 * distances * today.uniform(0.9, 1.1, distances.shape)).round()
    capacity, pairs = 2.2 * demands.sum() / n_depots, n_shops * n_depots
    served = np.hstack([np.kron(np.eye(n_shops), np.ones(n_depots)), np.zeros((n_shops, 2 * n_depots))])
    loads = np.hstack([np.kron(demands, np.eye(n_depots)), -capacity * np.eye(n_depots), -np.eye(n_depots)])
    names = [f"serve_{shop}_{depot}" for shop, depot in itertools.product(range(n_shops), range(n_depots))]
    names += [f"{what}_{depot}" for what in ("open", "overtime") for depot in range(n_depots)]
    return Problem(
        sense=Sense.MINIMIZE,
        costs=np.concatenate([fares.ravel(), np.full(n_depots, 60.0), np.full(n_depots, 25.0)]),
        matrix=csr_array(np.vstack([served, loads])),
        row_lower=np.append(np.ones(n_shops), np.full(n_depots, -np.inf)),
        row_upper=np.append(np.ones(n_shops), np.zeros(n_depots)),
        lower=np.zeros(len(names)),
        upper=np.append(np.ones(pairs + n_depots), np.full(n_depots, 2.0)),
        kinds=np.repeat([Kind.BINARY, Kind.CONTINUOUS], [pairs + n_depots, n_depots]).astype(np.int8),
        names=names,
        row_names=[f"r{row}" for row in range(n_shops + n_depots)],
    )


def with_columns(problem, columns):
    """Only these, in this order."""
    parts = {key: getattr(problem, key)[columns] for key in ("costs", "lower", "upper", "kinds")}
    return replace(
        problem, matrix=problem.matrix[:, columns], names=[problem.names[c] for c in columns], **parts
    )


def with_rows(problem, rows):
    parts = {key: getattr(problem, key)[rows] for key in ("row_lower", "row_upper")}
    return replace(
        problem, matrix=problem.matrix[rows], row_names=[problem.row_names[r] for r in rows], **parts
    )


def shuffled(problem, seed):
    rng = np.random.default_rng(seed)
    rows, columns = map(rng.permutation, problem.matrix.shape)
    problem = with_rows(with_columns(problem, columns), rows)
    problem.matrix.sort_indices()
    return problem


def numbered(problem):
    """As SciPy and CVXPY name their columns."""
    return replace(problem, names=[f"x{column}" for column in range(len(problem.names))])


def solved(problems):
    return [
        SolvedModel(f"m{i}", each, Highs(each).solve(Clock(60), 60).solution)
        for i, each in enumerate(problems)
    ]
