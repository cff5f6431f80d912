import numpy as np
import pytest

from localbranch.auto.heuristics.projection import must_move
from localbranch.formats.model import read_model
from localbranch.solvers.clock import Clock
from tests.helpers import write

TWO_OF_THREE = "Maximize\n z: a + b + c + d\nSubject To\n r: a + b + c = 2\nBinary\n a b c d\nEnd\n"


@pytest.mark.parametrize(
    ("values", "doubt", "moved"),
    [
        ([1, 0, 0, 0], [0.5, 0.1, 0.2, 0.5], "c"),
        ([1, 0, 0, 0], [0.5, 0.2, 0.1, 0.5], "b"),
        ([1, 1, 1, 1], [0.3, 0.2, 0.1, 0.5], "a"),
        ([0, 1, 1, 0], [0.5, 0.5, 0.5, 0.5], ""),
    ],
)
def test_only_the_most_doubtful_move_and_only_if_they_must(tmp_path, values, doubt, moved):
    problem = read_model(write(tmp_path / "model.lp", TWO_OF_THREE))
    found = must_move(problem, np.array(values, float), np.array(doubt), Clock(60), 60)
    assert "".join(np.array(problem.names)[found]) == moved
