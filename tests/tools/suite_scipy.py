import pytest
from scipy.optimize.tests import test_milp as theirs

from localbranch.interfaces.scipy import milp

globals().update({name: test for name, test in vars(theirs).items() if name.startswith("test_")})


@pytest.fixture(autouse=True)
def ours(monkeypatch):
    monkeypatch.setattr(theirs, "milp", milp)
    monkeypatch.setattr("scipy.optimize.milp", milp)  # which one of them imports for itself
