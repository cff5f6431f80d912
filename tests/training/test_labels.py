import numpy as np
import pytest

from localbranch.training.labels import FIRST_PROBES, Label, grid, least_known

PHIS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
SECONDS = np.array([0.0, 0.3, 0.6, 3.0, 3.3])


def test_the_papers_grid():
    assert grid(99) == [index / 100 for index in range(1, 100)]


@pytest.mark.parametrize(
    ("alpha", "smoothing", "costs", "label"),
    [
        (0.5, 1, [0.5, 0.3, 0.2, 0.5, 1.0], 0.5),
        (0.0, 1, [1.0, 0.5, 0.2, 0.0, 1.0], 0.7),
        (0.5, 3, [0.4, 1 / 3, 1 / 3, 1.7 / 3, 0.75], 0.3),  # a tie goes to the smaller phi
    ],
)
def test_costs_worked_out_by_hand(alpha, smoothing, costs, label):
    found = Label.of(PHIS, SECONDS / 3, np.array([20.0, 15, 12, 10, 20]), alpha, smoothing, k_prime=9)
    assert (found.costs, found.phi) == (pytest.approx(costs), label)


def test_a_constant_objective_leaves_time_to_decide():
    assert Label.of(PHIS, SECONDS / 3, np.full(5, 7.0), 0.5, 1, k_prime=9).costs == pytest.approx(
        [0, 0.05, 0.1, 0.5, 0.5]
    )


def test_regret_is_the_cost_beyond_the_cheapest_probe():
    label = Label.of(PHIS, SECONDS / 3, np.array([20.0, 15, 12, 10, 20]), 0.5, 1, k_prime=9)
    assert [label.regret(phi) for phi in (0.5, 0.6, 0.99)] == pytest.approx([0, 0.15, 0.8])


def probed(count, cliff, k_prime):
    phis = sorted(FIRST_PROBES)
    while len(phis) < count:
        slow = (np.array(phis) > cliff).astype(float)
        phis = sorted([*phis, least_known(np.array(phis), slow, np.zeros(len(phis)), k_prime)])
    return np.array(phis)


@pytest.mark.parametrize("cliff", [0.03, 0.2, 0.55, 0.9])
def test_adaptive_probes_close_in_on_a_cliff_in_time(cliff):
    def bracket(phis):
        return min(phis[phis > cliff]) - max(phis[phis <= cliff])

    assert bracket(probed(12, cliff, 1000)) < 0.6 * bracket(np.array(grid(12)))


def test_no_adaptive_probe_repeats_a_k_while_there_is_another():
    assert len(set(np.ceil(probed(9, 0.03, 20) * 20))) == 9
