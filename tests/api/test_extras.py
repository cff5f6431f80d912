"""What a caller can ask for besides the best solution, and the further ways to end a run."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import localbranch
from localbranch import InputError
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.milp.problem import Kind
from tests.helpers import HIKE_LP, INDICATOR_LP, hard_cover, random_milp, write


def solve(problem, **options):
    return Solver(problem, Options(**options)).run()


@pytest.mark.parametrize("seed", range(6))
def test_several_solutions_are_the_best_by_enumeration(seed):
    problem = random_milp(seed)[0]
    problem = replace(problem, kinds=np.minimum(problem.kinds, Kind.INTEGER).astype(np.int8))
    points = np.array(list(itertools.product(*map(np.arange, problem.lower, problem.upper + 1))))
    activity = points @ problem.matrix.T
    points = points[((activity >= problem.row_lower) & (activity <= problem.row_upper)).all(axis=1)]
    best = sorted(points @ problem.costs + problem.offset, reverse=problem.sense == "maximize")[:4]
    result = solve(problem, solutions=4, gap=0)
    assert [each.objective for each in result.solutions] == pytest.approx(best, abs=1e-6)
    found = {tuple(each.values.values()) for each in result.solutions}
    assert (len(found), found <= set(map(tuple, points))) == (len(best), True)


def test_a_model_with_an_indicator_has_its_other_solution_but_no_duals(tmp_path):
    result = localbranch.solve(write(tmp_path / "m.lp", INDICATOR_LP), solutions=3, duals=True)
    assert ([each.objective for each in result.solutions], result.duals) == ([10, 4], None)
    assert result.notes[-2:] == [
        "there are no duals, as the model has indicator constraints",
        "no more than 2 of the 3 solutions were found",
    ]


@pytest.mark.parametrize("text", [HIKE_LP, HIKE_LP.split("Binary")[0] + "End\n"])
def test_a_dual_is_what_a_little_more_room_gains(text, tmp_path):
    def with_room(room):
        return localbranch.solve(write(tmp_path / "m.lp", text.replace("<= 9", f"<= {room}")), duals=True)

    result = with_room(8.5)
    assert result.duals["load"] == pytest.approx((with_room(8.6).objective - result.objective) / 0.1)
    assert (result.duals["load"] > 0, result.slacks["load"]) == (True, 0)
    assert result.reduced_costs["stove"] == pytest.approx(5 - 2 * result.duals["load"])


def test_duals_belong_to_the_solution_even_where_the_search_stops_early(hike_file):
    start = {"tent": 1, "stove": 0, "chair": 0, "water": 1}
    result = localbranch.solve(hike_file, start=start, target=15, duals=True)
    assert (result.ended, result.objective, result.values["water"]) == ("target", 18.5, 3)
    assert (result.duals, result.reduced_costs["water"]) == ({"load": 0, "bulk": 0}, 1.5)


def test_an_infeasible_model_names_the_option_that_explains_it(tmp_path):
    file = write(tmp_path / "m.lp", HIKE_LP.replace("Bounds", " home: tent + chair >= 1.2\nBounds"))
    plain, explained = localbranch.solve(file), localbranch.solve(file, explain=True)
    assert (plain.conflict, "explain=True" in plain.notes[-1]) == (None, True)
    assert (list(explained.conflict), explained.ended, explained.notes) == (
        ["bulk", "home"],
        "infeasible",
        [],
    )


def test_a_large_model_is_explained_in_a_worker_process():
    problem = replace(hard_cover(), row_lower=np.where(np.arange(2000) == 7, 999.0, 1.0))
    result = solve(problem, explain=True, threads=1)
    assert (list(result.conflict), result.conflict.irreducible) == ([problem.row_names[7]], True)


@pytest.mark.parametrize(
    ("options", "ended"),
    [
        ({"absolute_gap": 1e5}, "gap"),
        ({"target": 1e5}, "target"),
        ({"time_limit": 0}, "time_limit"),
        ({"work_limit": 0.05}, "work_limit"),
        ({"on_solution": lambda _: True}, "interrupted"),
    ],
)
def test_the_result_says_why_the_run_ended(hard_file, options, ended):
    result = localbranch.solve(hard_file, **options)
    assert (result.ended, result.status in ("feasible", "unknown")) == (ended, True)


def test_a_target_beyond_the_optimum_stops_nothing(hike_file):
    result = localbranch.solve(hike_file, target=24, absolute_gap=0.5, start={"tent": 0})
    assert result.objective == 23.5
    assert result.ended != "target"


def test_the_log_has_the_size_each_best_and_the_end(hike_file, tmp_path, capsys):
    start = dict.fromkeys(("tent", "stove", "chair", "water"), 0)
    result = localbranch.solve(hike_file, start=start, log=True, log_file=tmp_path / "run.log")
    text = capsys.readouterr().out
    assert text == (tmp_path / "run.log").read_text()
    size, table, summary = text.split("\n\n")
    assert size == "model      maximize, 2 rows, 4 columns (3 binary, 0 integer, 1 continuous), 6 nonzeros"
    lines = [line.split() for line in table.splitlines()[1:]]
    bests = [line for line in lines if line[-1] != "(bound)"]
    assert [float(line[1]) for line in bests] == pytest.approx([objective for _, objective in result.trace])
    assert [line[-1] for line in bests[:2]] == ["start", "shift"]
    assert (lines[-1][1:3], lines[-1][-1]) == (["23.5", "23.5"], "(bound)")
    assert summary.startswith("status     optimal\nended      with a proof\n")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"absolute_gap": -1}, "absolute gap must be 0 or more"),
        ({"target": np.nan}, "target must be a number"),
        ({"solutions": 0}, "solutions must be at least 1"),
        ({"log": "run.log"}, "log must be True or False"),
    ],
)
def test_bad_options_are_named(hike_file, options, cause):
    with pytest.raises(InputError, match=cause):
        localbranch.solve(hike_file, **options)


def test_the_log_never_replaces_the_model(hike_file):
    with pytest.raises(InputError, match="another input"):
        localbranch.solve(hike_file, log_file=hike_file)
