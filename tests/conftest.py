import numpy as np
import pytest
from hypothesis import settings

from localbranch.milp.files.model import read_model, write_model
from localbranch.models.policy import Policy
from localbranch.models.weights import save_weights
from tests.helpers import HIKE_LP, hard_cover, write

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def hike_file(tmp_path_factory):
    return write(tmp_path_factory.mktemp("hike") / "hike.lp", HIKE_LP)


@pytest.fixture(scope="session")
def hike(hike_file):
    return read_model(hike_file)


@pytest.fixture(scope="session")
def hard_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("hard") / "cover.mps.gz"
    write_model(hard_cover(), path)
    return path


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """A results folder with untrained weights of every kind."""
    from localbranch.training.regression import Regression, RegressionSettings

    folder = tmp_path_factory.mktemp("results") / "models"
    folder.mkdir()
    for name in ("mixed", "sc-first"):
        save_weights(folder / f"gnn-{name}.npz", "gnn", Regression(RegressionSettings(width=8)).best)
    save_weights(folder / "mean.npz", "mean", {"phi": np.array(0.25)})
    for role in "kt":
        save_weights(folder / f"policy-{role}.npz", "policy", vars(Policy()))
    return folder.parent


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    """Downloads in tests go to loopback, and must stay there."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def experience():
    """Of the depots on ten days."""
    from localbranch.training.family import learn
    from tests.families import depots, solved

    days = solved(map(depots, range(10)))
    return learn(days[:8], days[8:], ["frequency", "linear"], 0, None).experience
