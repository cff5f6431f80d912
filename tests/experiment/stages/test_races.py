import faulthandler
import os
import signal
import time
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

from localbranch.experiment.instances.families import generate
from localbranch.experiment.stages.peers import PEERS
from localbranch.experiment.stages.races import compete
from localbranch.experiment.stages.starts import Case
from localbranch.formats.model import write_model
from localbranch.milp.problem import Status
from localbranch.search.methods import Method
from localbranch.search.settings import Settings
from tests.big_m import brute_force
from tests.helpers import hard_cover, limit_that_suffices, scip_optimum
from tests.units import in_other_units, knapsack


def run(file, solver, time_limit=60):
    settings = {"solver": solver, "auto": {}, "time_limit": time_limit, "seed": 0}
    return compete(Case(file, {}), Method().rules(Settings(), 0, file.parent), Settings(), settings)


@pytest.fixture(scope="module")
def auction(tmp_path_factory):
    problem, file = generate("ca", 0, {"n_items": 30, "n_bids": 60}), tmp_path_factory.mktemp("ca") / "ca.mps"
    write_model(problem, file)
    return file, scip_optimum(problem)


@pytest.mark.parametrize("solver", ["auto", "highs", "scip", None])
def test_each_method_proves_the_optimum(auction, solver):
    record = run(auction[0], solver)
    assert (record["status"], record["note"], record["peer"]) == ("optimal", "", solver in PEERS)
    assert record["trace"][-1][1] == pytest.approx(auction[1])


@pytest.mark.parametrize(
    ("solver", "status"), [("scip", "feasible"), ("highs", "optimal"), ("auto", "optimal")]
)
def test_a_proof_counts_only_if_it_passes_the_gate(tmp_path, solver, status):
    """SCIP gets the costs as they are written, where every gain is within its tolerance."""
    problem = knapsack(np.random.default_rng(0))
    write_model(in_other_units(problem, objective=1e-9).written, file := tmp_path / "small.mps")
    record = run(file, solver)
    assert record["status"] == status
    optimum = pytest.approx(1e-9 * brute_force(problem), rel=1e-14, abs=0)  # but for the rounding of a sum
    assert status == "feasible" or record["trace"][-1][1] == optimum


def test_a_rule_of_the_papers_stands_in_only_when_it_is_named(tmp_path):
    class Broken:
        def next_k(self, step):
            raise ZeroDivisionError

    write_model(hard_cover(), file := tmp_path / "cover.mps")
    rules = replace(Method().rules(Settings(), 0, tmp_path), k=Broken())

    def note(role, limit):
        settings = {"solver": "auto", "time_limit": limit, "seed": 0, "stand_ins": [role]}
        settings["auto"] = {"helpers": ["walk"]}  # a prover would keep the sub-MILPs waiting
        return compete(Case(file, {}), rules, Settings(), settings)["note"]

    assert note("t", limit_that_suffices(lambda limit: "ZeroDivisionError" in note("k", limit))) == ""


def reaching(objective, file, solver):
    """The record of a run that ends at this objective."""
    records = []

    def reached(limit):
        records.append(record := run(file, solver, limit))
        return record["trace"] and record["trace"][-1][1] == pytest.approx(objective)

    limit_that_suffices(reached)
    return records[-1]


def test_balans_is_heard_while_it_runs(auction):
    pytest.importorskip("balans", reason="the extra 'peers' is not installed")
    assert reaching(auction[1], auction[0], "balans")["note"] == ""  # and not at its better LP optimum


@pytest.mark.parametrize(("solver", "module"), [("cp-sat", "ortools"), ("local-mip", "localmip_py")])
def test_the_optional_peers_are_heard_and_get_the_right_model(auction, hike_file, solver, module):
    if not find_spec(module):
        pytest.skip("the extra 'peers' is not installed")
    assert reaching(auction[1], auction[0], solver)["note"] == ""
    record = reaching(23.5, hike_file, solver)
    assert (record["status"], record["note"]) == ("feasible", "")


def test_a_crash_keeps_what_passed_the_check(hike_file, hike, monkeypatch):
    def peer(entry):
        entry.begin()
        entry.report(np.eye(4)[hike.columns["stove"]])
        entry.report(np.full(4, 9.0))
        faulthandler.disable()
        os.kill(os.getpid(), signal.SIGSEGV)

    monkeypatch.setitem(PEERS, "highs", peer)
    record = run(hike_file, "highs")
    assert ([value for _, value in record["trace"]], record["status"], record["note"]) == (
        [10],
        "feasible",
        "it crashed",
    )


def test_nothing_after_the_limit_counts(hike_file, monkeypatch):
    def peer(entry):
        entry.begin()
        time.sleep(0.2)
        entry.report(np.zeros(4))
        return Status.OPTIMAL

    monkeypatch.setitem(PEERS, "highs", peer)
    record = run(hike_file, "highs", time_limit=0.1)
    assert (record["trace"], record["status"]) == ([], "unknown")
