import io
import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from localbranch.experiment.plan.config import resolve
from localbranch.experiment.report.figures.curves import all_figures
from localbranch.experiment.report.figures.style import panels, plain_ticks
from localbranch.experiment.report.results import Results

STARTS = ["first", "second", "root"]


def phi_chart(datasets, starts):
    rng = np.random.default_rng(0)
    probes = pd.DataFrame(
        itertools.product(datasets, "xyz", starts, np.linspace(0.01, 0.99, 7)),
        columns=["dataset", "instance", "start", "phi"],
    ).assign(sense="minimize", time_limit=1.0, k_prime=100, k=lambda probes: np.ceil(100 * probes.phi))
    probes[["seconds", "objective"]] = rng.random((len(probes), 2))
    none = pd.DataFrame(columns=["experiment", "dataset", "model"])
    (chart,) = all_figures(Results(resolve({}), none, none, none, probes, probes[::7], none, none))
    return chart


@pytest.mark.parametrize(
    ("datasets", "starts", "shape"),
    [("a", STARTS, (1, 3)), ("abc", STARTS[:2], (2, 3)), ("abcde", STARTS, (5, 3))],
)
def test_a_row_of_panels_shares_its_start_or_its_dataset(datasets, starts, shape):
    all_axes = phi_chart(datasets, starts).figure.axes
    assert all_axes[0].get_gridspec().get_geometry() == shape
    titles = np.reshape([axes.get_title().split(", ") for axes in all_axes], (*shape, 2))
    for row in titles:
        assert sorted([len(set(row[:, 0])), len(set(row[:, 1]))]) == [1, shape[1]]


def test_a_png_is_small_and_looks_as_matplotlib_drew_it():
    ours, drawn = phi_chart("ab", STARTS[:1]).image("png", 110), io.BytesIO()
    phi_chart("ab", STARTS[:1]).figure.savefig(drawn, format="png", dpi=110)
    assert len(ours) < len(drawn.getvalue()) / 2
    first, second = (imread(io.BytesIO(png))[..., :3] for png in (ours, drawn.getvalue()))
    assert np.abs(first - second).max() < 0.05


@pytest.mark.parametrize("limits", [(0.95, 1.05), (0.6, 1.3), (0.13, 1.1), (0.2, 8), (0.01, 100)])
def test_a_log_axis_has_numbers_enough_to_read_it(limits):
    _, (axes,) = panels(1)
    axes.set(xscale="log", xlim=limits)
    plain_ticks(axes.xaxis)
    shown = [float(label.get_text()) for label in axes.get_xticklabels()]
    assert 3 <= sum(limits[0] <= each <= limits[1] for each in shown) <= 7
