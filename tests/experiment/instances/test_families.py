import csv
import itertools

import numpy as np
import pytest

from localbranch import InputError
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from tests.helpers import SHARED, cli, needs_shared


def statistics(problem):
    return {
        "rows": problem.matrix.shape[0],
        "columns": problem.matrix.shape[1],
        "nonzeros": problem.matrix.nnz,
        "longest_row": np.diff(problem.matrix.indptr).max(),
        "objective_mean": problem.costs.mean(),
        "objective_std": problem.costs.std(),
        "objective_max": problem.costs.max(),
        "lp_optimum": problem.costs @ relaxation(problem, Clock(60)).values,
    }


@needs_shared
@pytest.mark.parametrize(
    ("family", "parameters", "count"),
    [
        ("sc", "n_rows=5000 n_cols=2000 density=0.01", 8),
        ("mis", "n_nodes=1000", 20),
        ("ca", "n_items=100 n_bids=500", 20),
        ("ca", "n_items=800 n_bids=400 add_item_prob=0.6", 20),
    ],
)
def test_distributions_match_ecole(family, parameters, count):
    with (SHARED / "data/ecole/statistics.csv").open() as file:
        theirs = [row for row in csv.DictReader(file) if row["parameters"] == parameters]
    given = dict(pair.split("=") for pair in parameters.split())
    ours = [statistics(generate(family, seed, given)) for seed in range(count)]
    for key in ours[0]:
        a, b = (np.array([float(row[key]) for row in rows]) for rows in (ours, theirs))
        standard_error = np.sqrt(a.var(ddof=1) / len(a) + b.var(ddof=1) / len(b))
        assert abs(a.mean() - b.mean()) <= 3 * standard_error + 1e-9, key


@pytest.mark.parametrize(
    ("family", "parameters", "nonzeros", "lp_optimum"),
    [  # means of 20 instances from Ecole 0.8.1
        ("mis", {"n_nodes": 1000}, 8181.6, 491.48),
        ("ca", {"n_items": 800, "n_bids": 400, "add_item_prob": 0.6}, 1742.45, 26375.07),
    ],
)
def test_means_are_near_ecoles(family, parameters, nonzeros, lp_optimum):
    ours = [statistics(generate(family, seed, parameters)) for seed in range(10)]
    assert np.mean([row["nonzeros"] for row in ours]) == pytest.approx(nonzeros, rel=0.04)
    assert np.mean([row["lp_optimum"] for row in ours]) == pytest.approx(lp_optimum, rel=0.04)


@pytest.mark.parametrize(("n_rows", "n_cols", "density"), [(100, 20, 0.05), (10, 50, 0.2), (6, 4, 1)])
def test_set_cover_at_the_extremes_of_density(n_rows, n_cols, density):
    matrix = generate("sc", 3, {"n_rows": n_rows, "n_cols": n_cols, "density": density}).matrix.toarray()
    assert matrix.max() == 1
    assert matrix.sum() == int(n_rows * n_cols * density)
    assert matrix.sum(axis=0).min() >= 2
    assert matrix.sum(axis=1).min() >= 1


def test_independent_set_covers_each_edge_once():
    matrix = generate("mis", 0, {"n_nodes": 60, "affinity": 3}).matrix.toarray()
    edges = [pair for row in matrix for pair in itertools.combinations(np.flatnonzero(row), 2)]
    assert len(edges) == len(set(edges)) == 3 * (60 - 3)


def test_gisp_has_a_column_for_each_removable_edge():
    problem = generate("gisp", 0, {"min_nodes": 200, "max_nodes": 200})
    matrix = problem.matrix.toarray()
    assert (matrix[:, :200].sum(axis=1) == 2).all()
    assert (matrix[:, 200:].sum(axis=0) == -1).all()
    assert set(problem.costs[:200]) == {100}
    assert set(problem.costs[200:]) == {-1}
    assert len(matrix) / (200 * 199 / 2) == pytest.approx(0.1, abs=0.01)
    assert (matrix.shape[1] - 200) / len(matrix) == pytest.approx(0.75, abs=0.04)


def test_the_command_gives_the_same_bytes_for_the_same_seed(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert (
            cli(
                "generate", "ca", "--seed", seed, "--output", tmp_path / f"{name}.lp.gz", "n_bids=30"
            ).returncode
            == 0
        )
    a, b, c = ((tmp_path / f"{name}.lp.gz").read_bytes() for name in "abc")
    assert a == b != c
    assert len(read_model(tmp_path / "a.lp.gz").names) == 30


@pytest.mark.parametrize(
    ("family", "parameters", "cause"),
    [
        ("cs", {}, "unknown family"),
        ("sc", {"nrows": 5}, "did you mean 'n_rows'"),
        ("sc", {"n_rows": "5.5"}, "whole number"),
        ("sc", {"density": 1e-5}, "too low"),
        ("ca", {"integers": "perhaps"}, "true or false"),
        ("mis", {"graph_type": "grid"}, "graph_type"),
    ],
)
def test_bad_parameters(family, parameters, cause):
    with pytest.raises(InputError, match=cause):
        generate(family, 0, parameters)
