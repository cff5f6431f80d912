import numpy as np
import pytest

from localbranch import InputError
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from localbranch.milp.check import checked, worst_violation
from localbranch.milp.unlisted import fill_unlisted
from localbranch.search.starts import StartKind, complete_start, find_start
from localbranch.solvers.clock import Clock
from tests.helpers import HIKE_LP, INDICATOR_LP, write

LINKED = """Minimize
 cost: a + 2 b + y
Subject To
 demand: y - 3 a - b = 0.5
 either: a + b <= 1
Binary
 a b
End
"""


def vector(problem, missing=np.nan, **values):
    return np.array([values.get(name, missing) for name in problem.names], dtype=float)


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ({"tent": 1, "water": 3 + 1e-7}, "None"),
        ({"tent": 1, "chair": 1}, "row 'bulk' is violated by 0.5"),
        ({"tent": 1, "chair": 1, "stove": 1}, "row 'load' is violated by 1"),
        ({"water": -2}, "the bound of 'water' is violated by 2"),
        ({"stove": 0.75}, "the integrality of 'stove' is violated by 0.25"),
    ],
)
def test_the_worst_violation_is_named(hike, values, verdict):
    assert str(worst_violation(hike, vector(hike, 0, **values))) == verdict


def test_only_nearly_whole_values_are_rounded(hike):
    assert checked(hike, vector(hike, 0, tent=1 - 1e-8)).objective == 14
    assert checked(hike, vector(hike, 0, tent=0.9)) is None


def test_indicators_are_checked_without_their_slack_being_given(tmp_path):
    problem = read_model(write(tmp_path / "valve.lp", INDICATOR_LP))
    assert worst_violation(problem, fill_unlisted(problem, vector(problem, x=6, valve=1))) is None
    assert "indicator" in str(worst_violation(problem, fill_unlisted(problem, vector(problem, x=6))))


@pytest.mark.parametrize(
    ("section", "good", "bad"),
    [
        ("SOS\n one: S1:: tent:1 water:2", {"water": 1}, {"tent": 1, "water": 1}),
        ("SOS\n two: S2:: tent:1 stove:2 water:3", {"stove": 1, "water": 1}, {"tent": 1, "water": 1}),
        ("Bounds\n water >= 2\nSemi-continuous\n water", {"water": 0}, {"water": 1}),
    ],
)
def test_constraints_that_only_scip_can_judge(tmp_path, section, good, bad):
    problem = read_model(write(tmp_path / "model.lp", HIKE_LP.replace("End", f"{section}\nEnd")))
    assert checked(problem, vector(problem, 0, **good))
    assert not checked(problem, vector(problem, 0, **bad))


@pytest.mark.parametrize(
    ("values", "objective"), [({"a": 1}, 4.5), ({"y": 1.5}, 3.5), ({"a": 1, "b": 0, "y": 3.50002}, 4.5)]
)
def test_a_partial_or_rounded_start_is_completed(tmp_path, values, objective):
    problem = read_model(write(tmp_path / "linked.lp", LINKED))
    start = complete_start(problem, vector(problem, **values), Clock(60), "start")
    assert start.objective == pytest.approx(objective)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"a": 1, "b": 1}, "row 'either'"),
        ({"y": 2}, "row 'demand'"),
        ({"a": 0.5}, "integrality of 'a'"),
        ({"y": -1}, "bound of 'y'"),
    ],
)
def test_a_hopeless_start_is_refused_with_its_real_cause(tmp_path, values, cause):
    problem = read_model(write(tmp_path / "linked.lp", LINKED))
    with pytest.raises(InputError, match=cause):
        complete_start(problem, vector(problem, **values), Clock(60), "start")


def test_the_three_kinds_of_start():
    problem = generate("sc", 0, {"n_rows": 200, "n_cols": 100, "density": 0.1})
    found = {kind: [] for kind in StartKind}
    starts = {
        kind: find_start(problem, kind, Clock(60), listener=found[kind].append).solution for kind in StartKind
    }
    assert len(found["first"]) == 1
    assert starts["root"].objective < starts["second"].objective < starts["first"].objective


def test_second_is_all_that_the_root_finds_without_heuristics():
    problem, found = generate("ca", 0, {"n_items": 300, "n_bids": 300}), []
    second = find_start(problem, StartKind.SECOND, Clock(60), listener=found.append).solution
    assert len(found) > 2
    assert second.objective < 0.9 * find_start(problem, StartKind.ROOT, Clock(60)).solution.objective


def test_where_that_is_nothing_it_is_the_second_solution_with_them(tmp_path):
    weights = np.random.default_rng(0).integers(1, 100, (3, 30))  # equations, which no rounding meets
    rows = [
        " + ".join(f"{each} x{j}" for j, each in enumerate(row)) + f" + s{i} = {row.sum() // 2}"
        for i, row in enumerate(weights)
    ]
    binaries = " ".join(f"x{j}" for j in range(30))
    text = "\n".join(["min", "s0 + s1 + s2", "st", *rows, "binary", binaries, "end\n"])
    problem, found = read_model(write(tmp_path / "split.lp", text)), []
    start = find_start(problem, StartKind.SECOND, Clock(60), listener=found.append)
    assert len(found) == 2
    assert start.solution is found[-1]
