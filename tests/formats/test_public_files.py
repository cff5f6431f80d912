"""Files from the test suites of other solvers."""

import pytest

import localbranch
from tests.helpers import SHARED, needs_shared

FORMATS = SHARED / "data/formats"
pytestmark = needs_shared


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("coin_exmip1.lp", 3.236842105),
        ("cuopt_good-fixed-mps-2.mps", 0),
        ("cuopt_max_offset.mps", 0),
        ("highs_flugpl.mps", 1201500),
        ("highs_silly-names.mps", -1),
        ("highs_small_mip.mps", 3.236842105),
        ("scip_oc5.mps", 2),
        ("scip_oc5_1.mps", 2),
        ("scip_semicon1.mps", 1.1),
    ],
)
def test_known_optima(name, optimum):
    result = localbranch.solve(FORMATS / name)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))


@pytest.mark.parametrize(
    ("model", "start", "objective"),
    [
        ("highs_flugpl.mps", "gurobi_flugpl.sol", 1201500),
        ("cbc_markshare_4_0.mps.gz", "cbc_markshare_4_0.sol", 1),
    ],
)
def test_other_solvers_solutions_as_starts(model, start, objective):
    result = localbranch.solve(FORMATS / model, start=FORMATS / start, on_solution=lambda _: True)
    assert result.trace[0][1] == pytest.approx(objective)
