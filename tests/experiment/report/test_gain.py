import numpy as np
import pytest
from scipy.stats import ttest_rel

from localbranch.experiment.report.gain import Gain, Trial


def test_the_gain_worked_out_by_hand():
    # Alone: 1 s without a solution, and 4 s at half. Trained: 2 s at a fifth.
    gain = Gain([Trial("$a", 100, [(1, 200), (5, 100)], [(0, 125), (2, 100)])], 10)
    assert gain.means == pytest.approx([0.4, 0.04])
    assert (gain.ratio, gain.interval) == (pytest.approx(0.041 / 0.401), None)
    assert gain.lines()[0].startswith("A gain is not shown: the trained score is 0.10 of that of auto alone")


def test_the_interval_is_that_of_a_paired_t_test():
    waits = np.array([[1, 0.2], [2, 0.9], [0.5, 0.3], [3, 0.4]])
    gain = Gain([Trial("a", 1, [(alone, 1)], [(trained, 1)]) for alone, trained in waits], 10)
    logs = np.log(2 * waits / 10 + 0.001)
    assert gain.interval == pytest.approx(np.exp(ttest_rel(logs[:, 1], logs[:, 0]).confidence_interval()))
    assert gain.lines()[0].startswith("Training gained")


def test_no_solution_is_no_gain():
    gain = Gain([Trial("a", 100, [(1, 100)], [])] * 2, 10)
    assert "changes nothing" in gain.lines()[0]
    assert gain.chart().image("png", 40).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("waits", "proof", "is_kept"),
    [([0.8, 1.3], 1, True), ([0.8, 1.3], 3, False), ([0.8, 1.3], None, False), ([5, 5.1], 1, False)],
)
def test_quicker_proofs_keep_a_model_whose_score_is_a_toss_up(waits, proof, is_kept):
    gain = Gain([Trial("a", 1, [(0.01, 1)], [(0.01 * wait, 1)], 2, proof) for wait in waits], 10)
    assert gain.ratio > 1
    assert (gain.is_worth_keeping, "changes nothing" in gain.lines()[0]) == (is_kept, not is_kept)
    assert ("Proofs took 0.50 of the time" in gain.lines()[1]) == (proof == 1)


def test_the_plot_labels_its_gaps_with_plain_numbers():
    (axes,) = Gain([Trial("a", 100, [(1, 200)], [(0, 100)])], 10).chart().figure.axes
    labels = {label.get_text() for label in axes.get_yticklabels(which="both")}
    assert {"0.01", "1", "100"} <= labels
    assert not any("$" in label for label in labels)
