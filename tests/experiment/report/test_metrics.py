import numpy as np
import pytest
from scipy.stats import ttest_ind, ttest_rel

from localbranch.experiment.report import metrics
from localbranch.experiment.report.verdicts.paper import paper_value
from localbranch.experiment.report.verdicts.ratios import Ratio


@pytest.mark.parametrize(
    ("trace", "best_known", "integral"),
    [
        ([(0, 200), (2, 125), (6, 100)], 100, 2 * 0.5 + 4 * 0.2),
        ([(0, 0), (1, 30), (5, 45)], 50, 1 + 4 * 0.4 + 5 * 0.1),  # maximising
        ([(3, -80)], -100, 3 + 7 * 0.2),  # no solution at first
        ([(0, 5), (4, -10)], -10, 4),  # opposite signs
        ([(0, 7), (2.5, 0)], 0, 2.5),
        ([(0, 200), (12, 100)], 100, 5),  # found after the limit
        ([], 1, 10),
    ],
)
def test_primal_integrals_worked_out_by_hand(trace, best_known, integral):
    assert metrics.primal_integral(trace, best_known, 10) == pytest.approx(integral)


def test_the_authors_clock():
    assert metrics.primal_integral(metrics.without_overhead([(0, 200), (3, 100)], 2), 100, 10) == 0.5


@pytest.mark.parametrize(
    ("objective", "best", "gap"), [(300, 100, 200), (-90, -100, 10), (0, 0, 0), (3, 0, 100)]
)
def test_primal_gap(objective, best, gap):
    assert metrics.primal_gap(objective, best) == pytest.approx(gap)


def test_shifted_geometric_mean():
    assert metrics.shifted_geometric_mean([0, 8]) == pytest.approx(2)
    assert metrics.shifted_geometric_mean([0, 21], 100) == pytest.approx(10)


def interval(groups, shift, samples=1000):
    return tuple(Ratio.of(groups, shift, samples, 0.95).record().values())


def test_without_a_shift_the_interval_is_that_of_a_t_test():
    logs = np.random.default_rng(0).normal(size=(2, 7, 1))
    expected = np.exp(ttest_rel(*logs[..., 0]).confidence_interval())
    assert interval([np.exp(logs)], 1e-9, 20_000)[1:] == pytest.approx(expected, rel=0.02)
    wide, ones = 3 * logs[1, :4], np.ones((7, 1))
    expected = np.exp(
        np.array(ttest_ind(logs[0, :, 0], -wide[:, 0], equal_var=False).confidence_interval()) / 2
    )
    groups = [(np.exp(logs[0]), ones), (np.exp(wide), ones[:4])]
    assert interval(groups, 1e-9, 20_000)[1:] == pytest.approx(expected, rel=0.03)


def test_ratio_intervals():
    ours, base = np.array([[0.0], [8]]), np.array([[3.0], [15]])
    assert interval([(ours, base)], 1) == pytest.approx((2 / 7, 0, np.inf))  # one resample has a mean of 0
    assert interval([(base, base)], 1) == pytest.approx((1, 1, 1))  # resampled in pairs
    ratio, low, _ = interval([(ours[1:], base[1:]), (base[:1], base[:1])], 1)
    assert ratio == pytest.approx((8 / 15) ** 0.5)
    assert np.isnan(low)


def test_the_papers_headline_ratios():
    def ratio(dataset):
        ours, base = (
            paper_value("short", "primal_integral", dataset, "first", m) for m in ("lb-srmrl", "lb-base")
        )
        return round(ours / base, 3)

    assert list(map(ratio, ["sc", "mis", "ca", "gisp", "miplib"])) == [0.052, 0.218, 0.344, 0.693, 0.826]


def test_the_mipfeas_score():
    trace = [(1, 3.0), (2, -0.25), (4, -0.5), (20, -0.75)]  # a wrong sign, and then gaps relative to 1
    assert metrics.mipfeas_score(trace, -0.75, 10) == pytest.approx((2 + 1 + 2 * 0.5 + 6 * 0.25) / 10)
    assert metrics.mipfeas_score([(0, 200.0)], 150, 10) == 0.25


@pytest.mark.parametrize("base_seeds", [1, 2, 3])
def test_an_interval_covers_the_luck_of_three_training_seeds(base_seeds):
    """Both methods are equally good, but each training is better or worse by a fifth on every instance."""
    rng, covered = np.random.default_rng(0), {"with": [], "without": []}
    for _ in range(200):
        hardness = rng.normal(size=(20, 1, 1))
        ours, base = (
            np.exp(
                hardness
                + 0.2 * (seeds > 1) * rng.normal(size=(seeds, 1))
                + 0.05 * rng.normal(size=(20, seeds, 1))
            )
            for seeds in (3, base_seeds)
        )
        for name, pair in (("with", (ours, base)), ("without", (ours[..., 0], base[..., 0]))):
            _, low, high = interval([pair], 1e-6, 300)
            covered[name].append(low < 1 < high)
    assert np.mean(covered["without"]) < 0.3
    assert 0.92 < np.mean(covered["with"]) <= (1 if base_seeds == 2 else 0.98)
