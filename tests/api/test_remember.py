import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import localbranch
from localbranch import InputError
from localbranch.api.options import Options
from localbranch.api.solver import Solver
from localbranch.auto.learned import folder as folders
from localbranch.auto.learned import memory
from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.folder import Folder, solved_model
from localbranch.auto.learned.stored_model import digest
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import write_model
from localbranch.milp.check import worst_violation
from tests.families import depots, numbered, shuffled
from tests.helpers import INDICATOR_LP, ROOT, cli, random_milp, scip_optimum, write


@pytest.fixture
def plans(tmp_path):
    return tmp_path / "our plans"


def solve(problem, plans, **options):
    """The result, and who had the first solution. With a work limit, no hiccup of the clock changes that."""
    solver = Solver(problem, Options(remember=plans, threads=1, **{"work_limit": 100} | options))
    return solver.run(), solver.bests[0][3] if solver.bests else None


def known(plans):
    return Experience.load(plans / "experience.npz").memory.instances


def dearer(day):
    """Only the costs change, so every old solution holds."""
    return replace(depots(0), costs=depots(day).costs)


@pytest.mark.parametrize("disguise", [lambda problem, _: problem, lambda *day: numbered(shuffled(*day))])
def test_from_the_second_solve_on_an_old_solution_comes_first(plans, disguise):
    for day in range(5):
        result, finder = solve(problem := disguise(dearer(day), day), plans)
        assert (result.status, result.notes) == ("optimal", [])
        assert result.objective == pytest.approx(scip_optimum(problem))
        assert (finder == "recall") == (day > 0)
    experience = Experience.load(plans / "experience.npz")
    assert (len(experience.memory.instances), experience.tuned.proves) == (5, 1)


def test_a_model_that_comes_again_is_kept_once_with_its_better_solution(plans):
    first, _ = solve(depots(0), plans)
    solve(depots(0), plans, start={f"open_{depot}": 1 for depot in range(5)}, target=1e9)
    (stored,) = Experience.load(plans / "experience.npz").memory.solutions
    assert depots(0).solution(stored).objective == pytest.approx(first.objective)


def test_another_family_gets_a_note_and_a_file_of_its_own(plans):
    solve(depots(0), plans)
    before, cover = (
        (plans / "experience.npz").read_bytes(),
        generate("sc", 0, {"n_rows": 40, "n_cols": 60, "density": 0.1}),
    )
    assert "another family" in solve(cover, plans)[0].notes[0]
    assert (plans / "experience.npz").read_bytes() == before
    for problem in (cover, dearer(1)):
        result, finder = solve(problem, plans)
        assert (result.notes, finder) == ([], "recall")


def test_a_stranger_of_the_same_shape_is_left_out_until_it_is_the_rule(plans):
    for day in range(3):
        solve(depots(day), plans)
    for day in range(3):
        other = depots(day, region=7)
        result, _ = solve(
            replace(other, costs=9 * other.costs, upper=np.where(other.is_integer, 1, 9.0)), plans
        )
        assert ("not remembered" in "".join(result.notes), len(known(plans))) == (day < 2, 3 + (day == 2))


def test_solves_side_by_side_lose_nothing(plans, tmp_path):
    def in_a_process(day):
        write_model(depots(day), file := tmp_path / f"{day}.mps")
        return json.loads(cli("solve", file, "--remember", plans, "--threads", 1, "--json").stdout)["notes"]

    with ThreadPoolExecutor(6) as pool:
        others = pool.map(in_a_process, range(2))
        own = list(pool.map(lambda day: solve(depots(day), plans, work_limit=None)[0].notes, range(2, 8)))
        assert [*others, *own] == [[]] * 8
    assert (len(known(plans)), Folder(plans).files) == (8, [plans / "experience.npz"])


@pytest.mark.parametrize("write_that_dies", [1, 2])
def test_a_kill_while_it_writes_loses_only_that_solve(plans, tmp_path, write_that_dies):
    solve(depots(0), plans)
    write_model(depots(1), file := tmp_path / "today.mps")
    script = f"""
import itertools, os, signal, sys, localbranch
count = itertools.count(1)
die = lambda file: (os.ftruncate(file, 99), os.kill(os.getpid(), signal.SIGKILL))
os.fsync = lambda file: next(count) == {write_that_dies} and die(file)
localbranch.solve(sys.argv[1], remember=sys.argv[2])
"""
    assert subprocess.run([sys.executable, "-c", script, file, plans], timeout=120).returncode == -9
    assert len(list(plans.rglob(".*.npz"))) == 1
    assert solve(depots(2), plans)[0].notes == []
    assert (len(known(plans)), list(plans.rglob(".*.npz"))) == (1 + write_that_dies, [])


def test_a_damaged_file_is_left_alone_and_stops_no_solve(plans):
    solve(depots(0), plans)
    (file := plans / "experience.npz").write_bytes(damaged := file.read_bytes()[:-200])
    for day, finders in ((0, ("walk", "tree", "highs")), (1, ("recall",))):
        result, finder = solve(dearer(day), plans)
        assert (result.status, finder in finders, "is damaged" in result.notes[0]) == ("optimal", True, True)
    assert file.read_bytes() == damaged


def test_a_folder_that_goes_wrong_during_the_solve_costs_no_answer(plans):
    def spoil(_):
        if plans.is_dir():
            shutil.rmtree(plans)
            write(plans, "")

    result, _ = solve(depots(0), plans, on_solution=spoil)
    assert (result.status, "is not remembered" in result.notes[0]) == ("optimal", True)


def test_the_folder_has_a_largest_size_and_other_files_stay(plans, monkeypatch):
    solve(depots(0), plans)
    (first,), mine = Folder(plans).solved(), write(plans / "solved" / "mine.npz", "")
    monkeypatch.setattr(folders, "SOLVED_BYTES", 2.5 * first.stat().st_size)
    for day in (1, 2, 3):
        solve(depots(day), plans)
    stored = [solved_model(file) for file in Folder(plans).solved()]
    assert ([digest(problem) for problem, _ in stored], mine.exists()) == (
        [digest(depots(2)), digest(depots(3))],
        True,
    )
    assert worst_violation(depots(3), stored[1][1].values) is None
    monkeypatch.setattr(folders, "FAMILY_BYTES", 1000)
    assert "not remembered" in solve(depots(4), plans)[0].notes[0]
    assert len(known(plans)) == 4


def test_a_folder_that_is_over_its_size_gives_up_one_solution_for_one(plans, monkeypatch):
    for day in range(4):
        solve(depots(day), plans)
    before = known(plans)
    monkeypatch.setattr(memory, "_MOST_VALUES", 1)
    solve(depots(4), plans)
    assert known(plans) == [*before[1:], digest(depots(4))]


def test_a_folder_from_an_earlier_release_goes_on(plans):
    plans.mkdir()
    stored = Experience.load(
        shutil.copy(ROOT / "tests/stored/second-release-experience.npz", plans / "experience.npz")
    )
    assert solve(depots(20), plans)[0].notes == []
    now = Experience.load(plans / "experience.npz")
    np.testing.assert_array_equal(now.memory.solutions[:-1], stored.memory.solutions)
    np.testing.assert_equal(now.predictors["late"].weights, stored.predictors["late"].weights)
    assert solve(numbered(shuffled(depots(20), 0)), plans)[1] == "recall"


def test_it_begins_from_the_folder_in_models_and_leaves_that_as_it_is(plans, tmp_path, experience):
    experience.save(trained := tmp_path / "experience.npz")
    before = trained.read_bytes()
    solve(depots(20), plans, models=tmp_path)
    assert (known(plans)[:-1], trained.read_bytes()) == (experience.memory.instances, before)


def test_what_train_installs_keeps_the_solves_that_came_meanwhile(plans, experience):
    solve(problem := shuffled(depots(20), 0), plans)
    Folder(plans).install(experience)
    memory = Experience.load(plans / "experience.npz").memory
    assert memory.instances == [digest(problem), *experience.memory.instances]
    assert worst_violation(depots(20), memory.solutions[0]) is None


def test_models_that_teach_nothing_or_have_special_rows_are_solved_as_ever(plans, tmp_path):
    problem = depots(0)
    assert (
        solve(replace(problem, row_upper=problem.row_upper - 60 * (problem.row_upper == 0)), plans)[0].status
        == "infeasible"
    )
    assert solve(replace(problem, kinds=np.full_like(problem.kinds, 3)), plans)[0].status == "optimal"
    assert Folder(plans).files == []
    for _ in range(2):
        result = localbranch.solve(write(tmp_path / "valve.lp", INDICATOR_LP), remember=plans)
        assert (result.status, result.objective) == ("optimal", pytest.approx(10))
    assert (len(known(plans)), Folder(plans).solved()) == (1, [])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_whatever_models_share_a_folder_each_answer_is_right(plans, seed):
    for number in range(8 * seed, 8 * seed + 8):
        problem, point = random_milp(number // 2)
        if number % 4 == 1:  # no integer is left to predict
            fixed = {
                key: np.where(problem.is_integer, point.values, getattr(problem, key))
                for key in ("lower", "upper")
            }
            problem = replace(problem, **fixed)
        result, _ = solve(numbered(shuffled(problem, number)), plans, gap=0, work_limit=None)
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(scip_optimum(problem), abs=1e-6),
        )


def test_a_run_that_only_reads_the_folder_repeats(plans):
    for day in range(3):
        solve(numbered(shuffled(depots(day), day)), plans)
    options = Options(models=plans, work_limit=0.05, threads=1)
    one, other = (Solver(numbered(shuffled(depots(9), 9)), options).run() for _ in range(2))
    assert (one.values, [each for _, each in one.trace]) == (other.values, [each for _, each in other.trace])
    assert (one.objective is not None, len(known(plans))) == (True, 3)


def test_a_bad_folder_is_refused_before_the_solve(hike_file, plans):
    with pytest.raises(InputError, match="it is a file, not a folder"):
        localbranch.solve(hike_file, remember=hike_file)
    with pytest.raises(InputError, match="remember must be a path, not True"):
        localbranch.solve(hike_file, remember=True)
    assert (
        "remember has no effect on lb-base"
        in localbranch.solve(hike_file, method="lb-base", remember=plans).notes[0]
    )


def test_it_needs_no_training_library(plans, hike_file):
    code = "import sys, localbranch; [localbranch.solve(sys.argv[1], remember=sys.argv[2]) for _ in 'ab']; "
    code += "print({'torch', 'sklearn', 'pandas', 'pyarrow'} & set(sys.modules))"
    done = subprocess.run(
        [sys.executable, "-c", code, hike_file, plans], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, len(known(plans))) == ("set()\n", 1)
