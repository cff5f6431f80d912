"""The compiled searches, judged by enumeration and by puzzles whose answers are known."""

import itertools
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch.auto.heuristics.fix_and_propagate import FixAndPropagate, fixed_and_propagated
from localbranch.auto.heuristics.fixing_orders import Order
from localbranch.auto.heuristics.kernel import build
from localbranch.auto.heuristics.kernel.library import _SIGNATURES, Code
from localbranch.auto.heuristics.presolved import presolved_searches
from localbranch.auto.heuristics.simplified import Simplified
from localbranch.auto.heuristics.tabu_search import tabu_searched
from localbranch.experiment.instances.families import generate
from localbranch.milp.problem import Kind, Sense
from localbranch.milp.scaling import unscaled_objective
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import Relaxed
from tests import big_m
from tests.helpers import random_milp, scip_optimum

INF = np.inf


def found(search, problem, slices=300, until=None, hints=(), guides=()):
    """The objectives that a search reports within so much work. Each is checked here."""
    hints, guides, objectives = iter(hints), iter(guides), []
    steps = search(Simplified(problem), 0, Clock(60), lambda: next(hints, None), lambda: next(guides, None))
    for solution in filter(None, itertools.islice(steps, slices)):
        activity, values = problem.matrix @ solution.values, solution.values
        assert np.maximum(problem.row_lower - activity, activity - problem.row_upper).max() < 1e-5
        assert np.maximum(problem.lower - values, values - problem.upper).max() < 1e-5
        assert not (values[problem.integers] % 1).any()
        objectives.append(float(problem.costs @ values + problem.offset))
        if objectives[-1] == pytest.approx(until):
            break
    assert objectives == sorted(set(objectives), reverse=problem.sense is Sense.MINIMIZE)
    return objectives


def integer_program(seed):
    """Tight enough that many are infeasible, and most have conflicts. Its optimum is by enumeration."""
    rng = np.random.default_rng(seed)
    upper = rng.choice([1, 1, 1, 3], 9)
    matrix, costs = rng.integers(-6, 7, (5, 9)) * (rng.random((5, 9)) < 0.7), rng.integers(-9, 10, 9)
    sides = matrix @ rng.integers(upper + 1) + rng.integers(-1, 2, 5)
    widths = rng.choice([0, 2, INF], 5)
    points = np.indices(upper + 1).reshape(9, -1)
    excess = matrix @ points - sides[:, None]
    values = (costs @ points)[((excess <= 0) & (excess >= -widths[:, None])).all(axis=0)]
    columns = [(cost, most, Kind.INTEGER) for cost, most in zip(costs, upper, strict=True)]
    rows = [
        (dict(enumerate(row)), side - width, side)
        for row, side, width in zip(matrix, sides, widths, strict=True)
    ]
    problem = big_m.build(columns, rows)
    problem.matrix.eliminate_zeros()
    return problem, values.min() if values.size else None


@pytest.mark.parametrize("batch", range(4))
def test_no_nogood_cuts_off_an_optimum(batch):
    for seed in range(60 * batch, 60 * batch + 60):
        problem, optimum = integer_program(seed)
        assert found(fixed_and_propagated, problem, 10_000)[-1:] == ([] if optimum is None else [optimum])


def pigeons(count, holes):
    places = np.arange(count * holes).reshape(count, holes)
    rows = [(dict.fromkeys(own, 1), 1, 1) for own in places] + [
        (dict.fromkeys(own, 1), -INF, 1) for own in places.T
    ]
    return big_m.build([(0, 1, Kind.BINARY)] * places.size, rows)


@pytest.mark.parametrize(("holes", "code"), [(9, Code.FOUND), (8, Code.EXHAUSTED)])
def test_it_stays_sound_through_restarts_and_forgetting(holes, code):
    tree = FixAndPropagate(Simplified(pigeons(9, holes)))
    tree.begin(Order(np.zeros(9 * holes), np.zeros(9 * holes)), INF)
    assert next(filter(None, (tree.advance() for _ in range(5000)))) is code


@pytest.mark.parametrize("seed", range(6))
def test_conflicts_are_explained_through_continuous_bounds(seed):
    problem = big_m.big_m_model(big_m.sequencing, 200, 3 * seed + 1)
    optimum = big_m.brute_force(problem)
    assert found(fixed_and_propagated, problem, until=optimum)[-1] == pytest.approx(optimum)


@given(st.integers(0, 10_000))
def test_the_walk_finds_ever_better_solutions_of_any_kind_of_model(seed):
    assert found(tabu_searched, random_milp(seed)[0], 4)


@pytest.mark.parametrize(
    "instance", [("sc", 0, {"n_rows": 200, "n_cols": 100, "density": 0.1}), ("mis", 0, {"n_nodes": 100})]
)
def test_the_walk_reaches_an_optimum_that_descent_does_not(instance):
    problem = generate(*instance)
    optimum = scip_optimum(problem)
    assert found(tabu_searched, problem, until=optimum)[-1] == optimum


@pytest.mark.parametrize("search", [tabu_searched, fixed_and_propagated])
def test_a_search_follows_the_lp_and_reports_nothing_worse_than_its_hint(search):
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(1000, size=(6, 50)), rng.integers(2, size=50).astype(float)
    rows = [(dict(enumerate(row)), row @ planted, row @ planted) for row in weights]
    needle = big_m.build([(1, 1, Kind.BINARY)] * 50, rows)
    assert found(search, needle, 5) == []
    guides = [Relaxed(0.1 + 0.8 * planted, np.zeros(50))]
    assert found(search, needle, 5, guides=guides) == [planted.sum()]
    assert found(search, needle, 5, hints=[needle.solution(planted)], guides=guides) == []


@pytest.mark.parametrize("sense", Sense)
def test_the_costs_behind_a_variable_for_the_objective_are_seen(sense):
    columns = [(0, 1, Kind.BINARY), (0, 4, Kind.INTEGER), (2, INF, Kind.CONTINUOUS), (0, 5, Kind.INTEGER)]
    rows = [({0: 3, 1: 5, 2: -1}, -INF, -7), ({0: 2, 1: 1, 3: -1}, 3, 3)]
    problem = big_m.build(columns, rows, sense)
    simplified = Simplified(problem)
    assert simplified.costs.tolist() == [6, 10, 0, 0]
    solution = simplified.solution(np.array([1.0, 2, 0, 0]))
    assert solution.values.tolist() == [1, 2, 20, 1]
    assert simplified.problem.solution(np.array([1.0, 2, 0, 0])).objective == solution.objective
    assert simplified.solution(np.array([1.0, 0, 0, 0])) is None
    assert simplified.problem.row_lower[1] == 3


@given(st.integers(0, 10_000))
def test_substitution_keeps_the_optimum(seed):
    problem, start = random_milp(seed)
    matrix, rng = problem.matrix.toarray(), np.random.default_rng(seed)
    for column in rng.choice(matrix.shape[1], 3):
        matrix[:, column] = np.eye(len(matrix))[rng.integers(len(matrix))] * rng.choice([-1, 1, 2])
    sides = matrix @ start.values
    upper = sides + rng.choice([0, 0, 3, INF], len(sides))
    problem = replace(problem, matrix=type(problem.matrix)(matrix), row_lower=sides, row_upper=upper)
    optimum = unscaled_objective(problem, scip_optimum(Simplified(problem).problem))
    assert optimum == pytest.approx(scip_optimum(problem), abs=1e-5)


def test_solutions_of_the_presolved_problem_are_lifted():
    problem = replace(generate("ca", 1, {"n_items": 30, "n_bids": 60}), offset=1000.0)
    optimum = scip_optimum(problem)

    def search(simplified, seed, clock, *_):
        return presolved_searches(simplified.original, seed, clock)

    assert found(search, problem, until=optimum)[-1] == pytest.approx(optimum)


def test_a_library_is_tied_to_its_sources_and_a_missing_compiler_is_named(tmp_path):
    folder = shutil.copytree(build.FOLDER, tmp_path / "kernel")
    with (folder / "model.h").open("a") as header:
        header.write("\n")
    command = [sys.executable, folder / "build.py"]
    done = subprocess.run(command, env={"CC": "no-such-cc"}, capture_output=True, text=True)
    assert (done.returncode, "no-such-cc" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    subprocess.run(command, check=True)
    (library,) = folder.glob("*.so")
    assert library.name != build.library_path().name


def test_every_function_that_is_called_is_exported_on_windows_too():
    exported = {
        name for path in build.FOLDER.glob("*.c") for name in build._EXPORTED.findall(path.read_text())
    }
    assert exported == set(_SIGNATURES)
