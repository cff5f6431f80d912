"""A prediction only steers. So these tests give the search wrong ones."""

import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

import localbranch
from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.guidance import GUIDES, Guidance, by_prediction
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.lns.ball import Ball
from localbranch.auto.lns.repair import Repair
from localbranch.auto.pool import Pool
from localbranch.auto.run import Auto
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.settings import AutoSettings
from localbranch.formats.model import read_model, write_model
from localbranch.milp.check import worst_violation
from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Status
from localbranch.solvers.clock import Clock, Meter
from localbranch.solvers.highs.solver import Highs
from tests.families import depots, with_columns
from tests.helpers import INDICATOR_LP, random_milp, scip_optimum, write


def misleading(problem, seed=0):
    """Random old solutions, and a random prediction that is sure of itself."""
    rng = np.random.default_rng(seed)
    old = rng.integers(-3, 6, (4, len(problem.names))).astype(float)
    precedents = Precedents(problem, Memory(list("abcd"), problem.names, old, old, old))
    features = VariableFeatures(precedents)
    chances = rng.choice([1e-9, 1 - 1e-9], len(features.columns))
    return Guidance(precedents, lambda relaxed: features.prediction(chances, relaxed))


def run(problem, guidance, threads=1):
    found = []
    pool = Pool(problem, Clock(120), lambda solution: found.append((pool.finder, solution)), gap=0)
    status = Auto(pool, AutoSettings(), guide=lambda *_: guidance).run(threads)
    assert all(worst_violation(problem, solution.values) is None for _, solution in found)
    return status, found


def only(kind, problem, guidance, on_step=print):
    """That subsolver, once it has had all the turns that it asks for."""
    pool = Pool(problem, Clock(120, meter=Meter()))
    schedule = Auto(pool, AutoSettings(), 0, on_step, guide=lambda *_: guidance).schedule()
    (subsolver,) = (each for each in schedule.subsolvers if isinstance(each, kind))
    Turns(Schedule(pool, [], [subsolver]), 0).give_all()
    return subsolver


@pytest.mark.parametrize("seed", range(12))
def test_a_wrong_prediction_leaves_the_optimum_as_it_is(seed):
    problem, _ = random_milp(seed)
    status, found = run(problem, misleading(problem, seed), threads=1 + seed % 2)
    assert (status, found[-1][1].objective) == (Status.OPTIMAL, pytest.approx(scip_optimum(problem)))


def test_and_so_it_does_with_an_indicator(tmp_path):
    problem = read_model(write(tmp_path / "valve.lp", INDICATOR_LP))
    status, found = run(problem, misleading(problem))
    assert (status, found[-1][1].objective) == (Status.OPTIMAL, pytest.approx(10))


@pytest.mark.parametrize("seed", range(3))
def test_the_ball_alone_widens_until_it_holds_the_optimum_and_claims_no_proof(seed):
    problem, steps = depots(seed, 4, 8), []
    pool = only(Ball, problem, misleading(problem, seed), steps.append).pool
    assert pool.status is Status.FEASIBLE
    assert steps[0].outcome == "infeasible"
    assert pool.best.objective == pytest.approx(scip_optimum(problem))


def test_an_infeasible_day_is_infeasible_though_old_solutions_exist(experience):
    problem = depots(40)
    problem = replace(problem, row_upper=np.where(problem.row_upper == 0, -60, 1.0))
    assert run(problem, by_prediction(problem, experience=experience)) == (Status.INFEASIBLE, [])


@pytest.mark.parametrize("guide", GUIDES)
def test_each_guide_reaches_the_optimum_and_only_some_have_old_solutions(experience, guide):
    problem = depots(3)
    status, found = run(problem, GUIDES[guide](problem, lambda _: True, experience=experience))
    assert (status, found[-1][1].objective) == (Status.OPTIMAL, pytest.approx(scip_optimum(problem)))
    assert (found[0][0] == "recall") == (guide in ("prediction", "old-solution"))


def test_variables_may_come_and_go(experience):
    larger = depots(41, 6, 15)
    problem = with_columns(larger, list(range(2, len(larger.names))))
    guidance = by_prediction(problem, experience=experience)
    assert not guidance.note
    assert run(problem, guidance)[1][-1][1].objective == pytest.approx(scip_optimum(problem))


def test_a_stranger_gets_a_note_and_plain_auto(experience, hike):
    renamed = replace(depots(42), names=[name.upper() for name in depots(42).names])
    names_only = replace(
        experience, memory=replace(experience.memory, latest=None)
    )  # as earlier releases wrote
    for stranger, why in ((renamed, "100% of its variables have new names"), (hike, "it differs in")):
        guidance = by_prediction(stranger, experience=names_only)
        assert why in guidance.note
        assert replace(guidance, note="") == Guidance()


def test_the_quick_searches_do_not_wait_for_a_slow_guide():
    pool = Pool(depots(1), Clock(120))

    def slow(problem, goes_on):
        while not pool.best and goes_on(60):
            time.sleep(0.01)
        return Guidance()

    (auto := Auto(pool, AutoSettings(helpers=["walk", "tree"]), guide=slow)).schedule()
    auto.close()
    assert pool.found[0][0] in ("walk", "tree")


def test_where_runs_end_in_a_proof_the_prover_drops_its_heuristics_and_proves_the_same(
    experience, monkeypatch
):
    lean, favour = [], Highs.favour_the_proof
    monkeypatch.setattr(Highs, "favour_the_proof", lambda self: lean.append(favour(self)))
    for proves, early in ((0.0, 1.0), (1.0, 0.0), (1.0, 1.0)):
        tuned, problem = replace(experience.tuned, proves=proves, early=early, seconds=0.01), depots(50)
        status, found = run(problem, by_prediction(problem, experience=replace(experience, tuned=tuned)))
        assert (status, found[-1][1].objective) == (Status.OPTIMAL, pytest.approx(scip_optimum(problem)))
        assert bool(lean) == bool(proves and early)


def test_solve_runs_auto_with_such_a_folder_and_needs_no_training_library(experience, tmp_path, hike_file):
    experience.save(tmp_path / "experience.npz")
    write_model(depots(3), file := tmp_path / "today.lp")
    code = (
        "import sys, localbranch; r = localbranch.solve(sys.argv[1], models=sys.argv[2]); "
        "print(r.method, r.status, r.notes, len(r.trace), {'torch', 'sklearn', 'pandas'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, file, tmp_path], capture_output=True, text=True, timeout=120
    )
    assert (
        done.stdout == "auto optimal [] 1 set()\n"
    )  # it has seen this day, so its first solution is the best
    result = localbranch.solve(hike_file, models=tmp_path)
    assert (result.method, result.objective) == ("auto", 23.5)
    assert "another family" in result.notes[0]


def test_attach_takes_the_folder_too(experience, tmp_path):
    experience.save(tmp_path / "experience.npz")
    model, _ = to_scip(problem := depots(3))
    heuristic = localbranch.attach(model, models=tmp_path)
    model.optimize()
    assert model.getObjVal() == pytest.approx(scip_optimum(problem))
    assert (heuristic.solutions, model.getNBestSolsFound()) == (1, 1)  # it has seen this day


@pytest.mark.parametrize("closed", range(5))
def test_repair_mends_old_solutions_whose_depot_has_closed(experience, closed):
    problem = depots(3)
    problem = replace(problem, upper=np.where(np.array(problem.names) == f"open_{closed}", 0, problem.upper))
    guidance = by_prediction(problem, experience=experience)
    old = only(Repair, problem, guidance)._old
    waiting = set(old.to_complete)
    mended = [point for number, point in enumerate(old.points) if number not in waiting]
    assert [worst_violation(problem, point) for point in mended] == [None] * len(mended)
    assert len(mended) >= (experience.memory.solutions[:, 70 + closed] == 1).sum()
