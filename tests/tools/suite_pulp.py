import pulp

from localbranch.interfaces.pulp import LocalBranch

if hasattr(pulp, "LpSolveStatus"):
    from pulp.tests import solver_common as theirs

    class TestLocalBranch(theirs.BaseSolverTest.PuLPTest):
        solveInst = LocalBranch
        pulp_test_overrides = {  # noqa: RUF012
            "test_repeated_name": theirs.ALLOW_REPEATED_VAR_NAMES,
            "test_initial_value": theirs.PulpTestConfig(warm_start=True),
            "test_logPath": theirs.PulpTestConfig(skip=False, check_log_path=True),
            "test_sequential_solve": theirs.PulpTestConfig(skip=False),
            "test_dual_variables_reduced_costs": theirs.PulpTestConfig(skip=False),
        }
else:
    from pulp.tests import test_pulp as theirs

    class TestLocalBranch(theirs.BaseSolverTest.PuLPTest):
        solveInst = LocalBranch

        def setUp(self):
            """These two check nothing unless the solver has a name that they know."""
            super().setUp()
            known = {"test_dual_variables_reduced_costs": "HiGHS", "test_logPath": "COIN_CMD"}
            self.solver.name = known.get(self._testMethodName, self.solver.name)
