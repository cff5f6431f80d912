"""Each test knows the true names, and hides them from the code."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import random_array
from scipy.sparse.csgraph import connected_components

from localbranch.auto.learned.alignment.lineup import lined_up
from localbranch.auto.learned.alignment.names import by_name
from localbranch.auto.learned.alignment.pairing import _connected_parts
from localbranch.auto.learned.alignment.structure import by_structure
from localbranch.experiment.instances.families import generate
from tests.families import depots, numbered, shuffled, with_columns, with_rows
from tests.helpers import random_milp


def share_right(old, new, columns):
    known = [(name, column) for name, column in zip(new.names, columns, strict=True) if name in old.names]
    return np.mean([column >= 0 and old.names[column] == name for name, column in known])


def without_shops(problem, *shops):
    kept = [
        c for c, name in enumerate(problem.names) if not name.startswith(tuple(f"serve_{s}_" for s in shops))
    ]
    return with_rows(
        with_columns(problem, kept), [r for r in range(len(problem.row_names)) if r not in shops]
    )


def lineup(old, new, usual=0.0):
    return lined_up(old.names, old, new, usual, lambda: True)


@pytest.mark.parametrize(
    ("family", "sizes"), [("sc", {}), ("ca", {}), ("gisp", {"min_nodes": 50, "max_nodes": 60})]
)
def test_a_shuffled_model_with_new_costs_gets_a_matrix_equal_to_the_old(family, sizes):
    old = generate(family, 0, sizes)
    new = shuffled(
        replace(old, costs=old.costs * np.random.default_rng(0).uniform(0.5, 2, len(old.costs))), 1
    )
    back = with_columns(new, np.argsort(by_structure(old, new)))
    assert sorted(map(bytes, back.matrix.toarray())) == sorted(map(bytes, old.matrix.toarray()))


def test_where_every_number_has_moved_the_nearest_decide():
    """Shops that lie close together may be taken for each other. Chance would get a fiftieth right."""
    pairs = [[shuffled(depots(day, region=seed), seed + day) for day in (0, 1)] for seed in range(10)]
    assert np.mean([share_right(*pair, by_structure(*pair)) for pair in pairs]) > 0.8


@pytest.mark.parametrize("gone", [(), (9,), (2, 11)])
def test_an_order_that_comes_or_goes_shifts_the_numbered_columns_and_is_seen_through(gone):
    old, new = without_shops(depots(0), 4), without_shops(replace(depots(1), costs=depots(0).costs), *gone)
    usual = lineup(numbered(depots(2)), numbered(depots(3))).distance
    found = lineup(numbered(old), numbered(new), usual)
    assert not found.by_names
    assert share_right(old, new, found.columns) > 0.9


def test_names_that_hold_are_kept():
    old, new = without_shops(depots(0), 4), shuffled(without_shops(depots(1), 9), 0)
    found = lineup(old, new)
    assert (found.by_names, share_right(old, new, found.columns)) == (True, 1)


@pytest.mark.parametrize("seed", range(20))
def test_any_two_models_give_no_column_twice(seed):
    old, new = random_milp(seed)[0], random_milp(seed + 1)[0]
    old = with_rows(old, []) if seed == 0 else old
    columns = by_structure(old, new, iter(range(seed % 7, -1, -1)).__next__ if seed % 2 else lambda: True)
    taken = columns[columns >= 0]
    assert (len(columns), len(set(taken))) == (len(new.names), len(taken))
    assert (old.is_integer[taken] == new.is_integer[columns >= 0]).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_connected_parts_are_those_of_scipy(seed):
    graph = random_array((200, 200), density=0.001 * (1 + seed), rng=seed, format="csr")
    count, theirs = connected_components(graph, directed=False)
    ours = _connected_parts(graph + graph.T)
    assert len(set(ours)) == len(set(zip(ours, theirs, strict=True))) == count


def test_a_writer_may_have_replaced_the_signs_in_a_name():
    assert by_name(["x(1_2)", "y", "x(1_3)"], ["y", "x[1,3]", "x[1 3]", "z"]).tolist() == [1, 2, -1, -1]
