from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from pyscipopt import SCIP_EVENTTYPE

from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from localbranch.milp.check import worst_violation
from localbranch.search.distance import Delta, Distance
from localbranch.search.loop import FirstK, first_k, iterate, run
from localbranch.search.methods import METHODS, Method
from localbranch.search.settings import Settings
from localbranch.search.step import LocalBranching, Outcome
from localbranch.solvers.clock import Clock
from localbranch.solvers.scip.solver import Scip
from tests.helpers import first_start, hard_cover, random_milp, scip_optimum, write


def run_to_the_end(problem, start, method, settings):
    return run(problem, start, method.rules(settings, 0, Path()), settings, Clock(120))


@pytest.mark.parametrize("distance", Distance)
@pytest.mark.parametrize("seed", range(40))
def test_run_to_its_end_it_proves_scips_optimum(seed, distance):
    problem, start = random_milp(seed)
    settings = Settings(
        distance, k_symmetric=1, k_asymmetric=1, min_k=1, node_time_limit=60, min_t=30, max_t=60
    )
    result = run_to_the_end(
        problem, start, Method(k="untrained", t="untrained") if seed % 4 == 0 else Method(), settings
    )
    assert result.status == "optimal"
    assert result.best.objective == pytest.approx(scip_optimum(problem), abs=1e-6)
    assert worst_violation(problem, result.best.values) is None
    seconds, objectives = np.transpose(result.trace)
    assert (seconds[0], objectives[0], objectives[-1]) == (0, start.objective, result.best.objective)
    assert (np.diff(seconds) > 0).all()
    assert (problem.sense.sign * np.diff(objectives) < 0).all()


def test_a_small_gain_counts_beside_a_huge_constant(hike):
    problem = replace(hike, offset=1e11, source=None)
    result = run_to_the_end(problem, problem.solution(np.zeros(4)), Method(), Settings(k_symmetric=1))
    assert (result.status, result.best.objective) == ("optimal", 1e11 + 18.5)


def test_distances_worked_out_by_hand(hike):
    def point(**values):
        return np.array([values.get(name, 0.0) for name in hike.names])

    reference, other = hike.solution(point(tent=1, stove=1, water=3)), point(stove=0.75, chair=1)
    assert Delta.around(hike, reference, Distance.SYMMETRIC)(other) == 2.25
    assert Delta.around(hike, reference, Distance.ASYMMETRIC)(other) == 1.25
    assert Delta.around(hike, hike.solution(point()), Distance.ASYMMETRIC)(other) == 1.75


def test_diversification_leaves_a_local_optimum_and_keeps_the_best(tmp_path):
    # From all zeros, every solution within distance 4 is worse, and only all ones is better.
    names = [f"x{j}" for j in range(8)]
    rows = "\n".join(f" all{name}: {name} - bonus >= 0" for name in names)
    content = f"Min\n cost: {' + '.join(names)} - 9 bonus\nSubject To\n{rows}\n"
    content += f"Binary\n {' '.join(names)} bonus\nEnd\n"
    problem = read_model(write(tmp_path / "trap.lp", content))
    settings = Settings(k_symmetric=1)
    with Scip(problem) as scip:
        search = LocalBranching(scip, problem.solution(np.zeros(9)), Clock(120), settings)
        steps = iterate(search, Method().rules(settings, 0, Path()), FirstK(1))
        first, second, third = next(steps), next(steps), next(steps)
        assert [(s.k, s.outcome, s.diversifying) for s in (first, second)] == [
            (1, "infeasible", False),
            (2, "infeasible", True),
        ]
        assert (third.k, search.reference.objective, search.best.objective) == (3, 3, 0)
        assert next(steps).k == 1
        list(steps)
    assert (search.status, search.best.objective) == ("optimal", -1)


def test_a_time_out_proves_nothing(hike):
    with Scip(hike) as scip:
        search = LocalBranching(scip, hike.solution(np.zeros(4)), Clock(120), Settings())
        assert search.step(1, 1e-9).outcome is Outcome.NOT_IMPROVED
        assert search.step(1, 60).best == 18.5  # so that neighbourhood was not cut off
        search.step(3, 1e-9)
    assert search.status == "feasible"


def test_an_unproved_improvement_is_timed_when_scip_finds_it():
    problem = hard_cover()
    heard = []
    with Scip(problem) as scip:
        search = LocalBranching(scip, first_start(problem), Clock(120), Settings())
        search._listener = lambda _: (heard.append(scip.model.getStageName()), search.clock.stop())
        step = search.step(990, 60)
    assert step.outcome is Outcome.IMPROVED
    assert heard[0] in ("PRESOLVING", "SOLVING")


def test_k0_is_phi_times_the_distance_to_the_lp_optimum(models):
    problem = generate("mis", 0, {"n_nodes": 50})
    settings = Settings()
    rule = METHODS["lb-mean"].rules(settings, 0, models / "models").k0
    with Scip(problem) as scip:
        search = LocalBranching(scip, problem.solution(np.zeros(50)), Clock(120), settings)
        first = first_k(search, rule)
        search.settings = replace(settings, lp_share=1e-12)
        fallback = first_k(search, rule)
    relaxed = replace(problem, kinds=np.full(50, 3, dtype=np.int8))
    assert first.k_prime == pytest.approx(scip_optimum(relaxed))
    assert first.k0 == np.ceil(0.25 * scip_optimum(relaxed))
    assert 0 < first.lp_seconds + first.inference_seconds < search.clock.elapsed
    assert (fallback.k0, fallback.phi0) == (20, None)
    assert "LP relaxation" in fallback.note


@pytest.mark.parametrize("method", ["lb-mean", "lb-sr", "lb-srm", "lb-srmrl"])
@pytest.mark.parametrize("reset", [True, False])
def test_a_predicted_k0_that_fails_is_followed_by_the_default_setting(models, method, reset):
    problem = generate("mis", 0, {"n_nodes": 50})
    settings = Settings(k_symmetric=2, node_time_limit=1e-9, reset_after_k0=reset)  # so every step fails
    rules = METHODS[method].rules(settings, 0, models / "models", "sc", "first")
    with Scip(problem) as scip:
        search = LocalBranching(scip, problem.solution(np.zeros(50)), Clock(120), settings)
        steps = list(islice(iterate(search, rules, FirstK(30, phi0=0.25)), 3))
    assert (steps[1].k == 2) == reset
    assert [step.diversifying for step in steps] == [False, not reset, True]
    if not reset and method != "lb-srmrl":
        assert steps[1].k == 15


def first_steps(count, first, **settings):
    """From the empty set on a small graph, where any ball is solved at once and has a better solution."""
    problem, settings = generate("mis", 0, {"n_nodes": 200}), Settings(k_symmetric=3, **settings)
    with Scip(problem) as scip:
        search = LocalBranching(scip, problem.solution(np.zeros(200)), Clock(600), settings)
        return list(islice(iterate(search, Method().rules(settings, 0, Path()), first), count))


@pytest.mark.parametrize(
    ("first", "settings", "expected"),
    [
        (FirstK(10, 0.2, 50), {"approach": 0.5}, [10, 20, 10, 5, 3, 3]),
        (FirstK(10, 0.2, 50), {}, [10, 3, 3]),
        (FirstK(3), {"approach": 0.5}, [3, 3]),
        (FirstK(10, 0.2, 50), {"approach": 0.5, "node_time_limit": 1e-9}, [10, 3, 2]),
    ],
)
def test_the_approach_halves_the_rest_of_the_way_while_steps_are_solved(first, settings, expected):
    assert [step.k for step in first_steps(len(expected), first, **settings)] == expected


def test_the_ramp_limits_each_step_but_the_first_by_the_time_that_has_passed():
    steps = first_steps(3, FirstK(3), node_time_limit=500, ramp=7)
    assert [step.t for step in steps] == [500, 7 + steps[0].elapsed, 7 + steps[1].elapsed]
    assert [step.t for step in first_steps(2, FirstK(3), node_time_limit=5, ramp=7)] == [5, 5]


@pytest.mark.parametrize("cuts", [True, False])
def test_without_cuts_a_sub_milp_has_none(cuts):
    problem, applied = generate("ca", 1, {"n_items": 60, "n_bids": 150}), []
    with Scip(problem) as scip:
        scip.model.attachEventHandlerCallback(
            lambda model, event: applied.append(model.getNCutsApplied()), [SCIP_EVENTTYPE.NODESOLVED]
        )
        search = LocalBranching(scip, problem.solution(np.zeros(150)), Clock(600), Settings(cuts=cuts))
        assert search.step(100, 600).outcome is Outcome.OPTIMAL
    assert (max(applied) > 0) == cuts


class Quarter:
    def __init__(self):
        self.seen = []

    def phi(self, problem, incumbent):
        self.seen.append((incumbent.objective, incumbent.k_prime))
        return 0.25


def test_afresh_predicts_k_at_each_new_best_from_its_distance_to_the_lp():
    problem, settings, rule = (
        generate("mis", 0, {"n_nodes": 60}),
        Settings(k_symmetric=2, afresh=True),
        Quarter(),
    )
    rules = replace(Method().rules(settings, 0, Path()), k0=rule)
    with Scip(problem) as scip:
        search = LocalBranching(scip, problem.solution(np.zeros(60)), Clock(600), settings)
        steps, distances = [], []
        for step in islice(iterate(search, rules, first_k(search, rule)), 4):
            steps.append(step)
            distances.append(np.abs(search.best.values - search.relaxed.values).sum())
    assert all(step.gain for step in steps[:3])
    assert [step.k for step in steps[1:]] == [np.ceil(0.25 * each - 1e-6) for each in distances[:3]]
    assert [objective for objective, _ in rule.seen[1:]] == [step.best for step in steps[:3]]


@pytest.mark.parametrize("start_is_optimal", [False, True])
def test_lb_rounded_begins_at_the_rounded_lp_only_if_that_is_better(start_is_optimal):
    problem = generate("sc", 0, {"n_rows": 100, "n_cols": 60, "density": 0.1})
    start = problem.solution(np.ones(60))
    if start_is_optimal:
        start = run_to_the_end(problem, start, Method(), Settings(k_symmetric=60)).best
    settings = METHODS["lb-rounded"].as_trained(Settings(), Path())
    with Scip(problem) as scip:
        search = LocalBranching(scip, start, Clock(600), settings)
        assert first_k(search, None).k0 == settings.default_k
    assert worst_violation(problem, search.reference.values) is None
    assert search.reference.objective == search.best.objective <= 1.3 * scip_optimum(problem)
    assert len(search.trace) == (1 if start_is_optimal else 2)
