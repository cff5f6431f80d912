import signal
import socket

import numpy as np
import pytest
from hypothesis import settings

from localbranch.formats.model import read_model, write_model
from localbranch.networks.policy import Policy
from localbranch.networks.weights import save_weights
from tests.helpers import HIKE_LP, hard_cover, write

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for a job in the background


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


@pytest.fixture(scope="session", autouse=True)
def loopback_only():
    """A download from any other host, in this process or a child, goes to a proxy that refuses it."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        for scheme in ("http", "https"):
            patch.setenv(f"{scheme}_proxy", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture(scope="session")
def experience():
    """Of the depots on ten days."""
    from localbranch.auto.learned.fitting.family import learn
    from tests.families import depots, solved

    days = solved(map(depots, range(10)))
    return learn(days, ["frequency", "linear"], 0, None).experience
