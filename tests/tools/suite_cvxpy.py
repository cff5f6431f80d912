import pytest
from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs

from localbranch.interfaces.cvxpy import LocalBranch

TESTS = {
    name: getattr(group, name)
    for group in (StandardTestLPs, StandardTestInfeasibleProblems)
    for name in vars(group)
    if name.startswith(("test_lp", "test_mi_lp"))
}


@pytest.mark.parametrize("name", TESTS)
def test_standard(name):
    TESTS[name](solver=LocalBranch())
