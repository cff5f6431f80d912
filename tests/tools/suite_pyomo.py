"""Pyomo's test models, under the three checks that it makes of each of its solvers."""

import pyomo.environ
import pytest
from pulp import PULP_CBC_CMD
from pyomo.common import unittest
from pyomo.solvers.tests import models, solvers, testcases
from pyomo.solvers.tests.checks import test_no_solution_behavior, test_pickle, test_writers
from pyomo.solvers.tests.models.base import all_models

import localbranch.interfaces.pyomo  # noqa: F401

SUFFIXES = ["dual", "rc"]
SOLVER = solvers.initialize(
    name="localbranch",
    io="python",
    capabilities={"linear", "integer", "sos1", "sos2"},
    import_suffixes=SUFFIXES,
    io_options={},
    options={},
)
MODELS = {name: model for name, model in all_models().items() if model.capabilities <= SOLVER.capabilities}


def run(check, model, *more):
    case = testcases.Bunch(
        status="ok", model=model, testcase=SOLVER, demo_limits=SOLVER.demo_limits, exclude_suffixes={}
    )
    check(model.description, "localbranch", "python", case, *more)(unittest.TestCase())


def baseline(model, file):
    """Pyomo's wheel lacks the expected solutions, so its interface to CBC, which PuLP brings, writes them."""
    plain = next(
        each
        for name, each in MODELS.items()
        if each.description == model.description and "_kernel" not in name
    )
    if (reference := plain()).solve_should_fail:
        return
    reference.generate_model(SUFFIXES if model.capabilities == {"linear"} else [])
    reference.warmstart_model()
    pyomo.environ.SolverFactory("cbc", executable=PULP_CBC_CMD.pulp_cbc_path).solve(reference.model)
    reference.save_current_solution(file, suffixes=reference.test_suffixes)


@pytest.mark.parametrize("name", MODELS)
def test_solution(name, tmp_path, monkeypatch):
    for module in (models.base, test_writers):
        monkeypatch.setattr(module, "thisDir", str(tmp_path))
    baseline(MODELS[name], MODELS[name]().results_file)
    run(lambda *rest: test_writers.create_method(name, *rest), MODELS[name], True)


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.test_pickling])
def test_pickling(name):
    run(test_pickle.create_method, MODELS[name], False)


@pytest.mark.parametrize(
    "name", [name for name, model in MODELS.items() if "_kernel" in name and model().solve_should_fail]
)
def test_no_solution(name):
    run(test_no_solution_behavior.create_method, MODELS[name])
