from functools import cache
from pathlib import Path

import pytest
from pyscipopt import SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT, Heur
from scipy.optimize import Bounds, LinearConstraint, milp

from localbranch.experiment.instances.families import generate
from localbranch.milp.problem import Kind
from localbranch.search.methods import Method
from localbranch.search.plugin import Heuristic
from localbranch.search.settings import Reading, Settings
from localbranch.solvers.scip.presolved import presolved_view
from tests.helpers import weak_scip

COVER = "sc", 1, {"n_rows": 200, "n_cols": 100, "density": 0.1}
AUCTION = "ca", 1, {"n_items": 60, "n_bids": 150}


def highs_optimum(problem):
    sign = problem.sense.sign
    result = milp(
        sign * problem.costs,
        constraints=LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper),
        integrality=problem.kinds <= Kind.INTEGER,
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 0},
    )
    return sign * result.fun + problem.offset


@cache
def instance(name):
    problem = generate(*{"cover": COVER, "auction": AUCTION}[name])
    return problem, highs_optimum(problem)


def attached(model, reading, frequency=None):
    settings = Settings()
    return Heuristic(model, Method().rules(settings, 0, Path()), settings, frequency, 0, reading=reading)


@pytest.mark.parametrize("presolved", [False, True])
@pytest.mark.parametrize("timing", ["before-node", "after-lp", "after-node"])
@pytest.mark.parametrize("name", ["cover", "auction"])
def test_each_reading_gives_scip_solutions_and_leaves_the_optimum(name, timing, presolved):
    problem, optimum = instance(name)
    model = weak_scip(problem)
    heuristic = attached(model, Reading(timing, presolved), frequency=1)
    model.optimize()
    assert heuristic.solutions >= 1
    assert (model.getStatus(), model.getObjVal()) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize(
    ("timing", "expected"),
    [("before-node", (False, False)), ("after-lp", (True, False)), ("after-node", (True, True))],
)
def test_the_first_call_comes_at_the_root_when_its_timing_says(timing, expected, monkeypatch):
    model, calls = weak_scip(generate(*COVER)), []
    model.setSeparating(SCIP_PARAMSETTING.DEFAULT)
    model.setParams({"limits/nodes": 1, "presolving/maxrestarts": 0})

    def note(clock):
        calls.append((model.getNLPIterations() > 0, model.getNSepaRounds() > 1))

    monkeypatch.setattr(attached(model, Reading(timing)), "_search", note)
    model.optimize()
    assert calls == [expected]


class Viewer(Heur):
    view = None

    def heurexec(self, heurtiming, nodeinfeasible):
        self.view = self.view or presolved_view(self.model)
        return {"result": SCIP_RESULT.DIDNOTRUN}


@pytest.mark.parametrize("timing", [SCIP_HEURTIMING.BEFORENODE, SCIP_HEURTIMING.AFTERLPNODE])
def test_the_presolved_view_is_smaller_has_no_cuts_and_the_same_optimum(timing):
    problem, optimum = instance("auction")
    model, viewer = weak_scip(problem), Viewer()
    model.setSeparating(SCIP_PARAMSETTING.DEFAULT)
    model.setParams({"limits/nodes": 1, "presolving/maxrestarts": 0})
    model.includeHeur(viewer, "viewer", "", "v", timingmask=timing)
    model.optimize()
    view, _, _ = viewer.view
    assert model.getNCutsApplied() > 0
    assert len(view.names) < len(problem.names)
    assert len(view.row_names) <= model.getNConss()
    assert -highs_optimum(view) == pytest.approx(optimum)
