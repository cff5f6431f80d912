import pytest

from localbranch.experiment.report.gain import Gain, Trial


def test_the_gain_worked_out_by_hand():
    # Alone: 1 s without a solution, and 4 s at half. Trained: 2 s at a fifth.
    gain = Gain([Trial("$a", 100, [(1, 200), (5, 100)], [(0, 125), (2, 100)])], 10)
    assert gain.means == pytest.approx([0.4, 0.04])
    assert gain.is_clear
    assert gain.lines()[0] == "Training gained: its score is 0.1 of that of auto alone."


@pytest.mark.parametrize("trained", [[], [(0.95, 100)]])
def test_no_solution_or_a_gain_within_the_noise_is_none(trained):
    gain = Gain([Trial("a", 100, [(1, 100)], trained)], 10)
    assert not gain.is_clear
    assert "changes nothing" in gain.lines()[0]
    assert gain.chart().image("png", 40).startswith(b"\x89PNG")


def test_the_plot_labels_its_gaps_with_plain_numbers():
    (axes,) = Gain([Trial("a", 100, [(1, 200)], [(0, 100)])], 10).chart().figure.axes
    labels = {label.get_text() for label in axes.get_yticklabels(which="both")}
    assert {"0.01", "1", "100"} <= labels
    assert not any("$" in label for label in labels)
