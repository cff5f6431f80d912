"""In LP, a-b and 2nd are names or terms by what the file does with them, whatever its opening comment."""

import pytest

from localbranch import InputError
from localbranch.formats.model import read_model
from tests.helpers import write

pytestmark = pytest.mark.parametrize("comment", ["\\ by hand", "\\* plan *\\", "\\ File written by HiGHS"])


def read(tmp_path, comment, objective, rest):
    content = f"{comment}\nMaximize\n {objective}\nSubject To\n {rest}\nEnd\n".replace("; ", "\n ")
    return read_model(write(tmp_path / "model.lp", content))


@pytest.mark.parametrize(
    ("objective", "rest", "row"),
    [
        ("x + y", "x-y <= 3", {"x": 1, "y": -1}),
        ("x", "x-y <= 3", {"x": 1, "y": -1}),
        ("x+y", "x+y <= 3", {"x": 1, "y": 1}),
        ("x-y", "x-y <= 3; Bounds; x <= 4; y <= 2", {"x": 1, "y": -1}),
        ("made+sold", "made-sold <= 3", {"made": 1, "sold": -1}),
        ("3 x + 2 y", "2 x-y <= 3", {"x": 2, "y": -1}),
        ("3x + 2y", "3x + 2y <= 3", {"x": 3, "y": 2}),
        ("3pears + 2figs", "2pears + 5figs <= 3", {"pears": 2, "figs": 5}),
        ("x + y", "x + 2x + 4z <= 3", {"x": 3, "z": 4}),
        ("x + y", "c1:z + x <= 3", {"x": 1, "z": 1}),
        ("nd + x", "2nd + x <= 3", {"nd": 2, "x": 1}),
        ("a-b + x", "a-b + 2 x <= 3; Bounds; a-b <= 4", {"a-b": 1, "x": 2}),
        ("a + b", "a-b + a <= 3; Generals; a-b", {"a-b": 1, "a": 1}),
        ("2nd + x", "2nd + x <= 3; Binary; 2nd", {"2nd": 1, "x": 1}),
        ("5 2nd + x", "2nd + x <= 3", {"2nd": 1, "x": 1}),
        ("2 in-house + x", "in-house + x <= 3", {"in-house": 1, "x": 1}),
        ("2 to-Rome + 3 to-Oslo", "to-Rome + to-Oslo <= 3", {"to-Rome": 1, "to-Oslo": 1}),
        ("2 stock - 9 stock-out", "stock-out <= 3", {"stock-out": 1}),
        ("x-1 + x-2", "x-1 + 2 x-2 <= 3", {"x-1": 1, "x-2": 2}),
        ("+1 x", "+2 a-b +1 x <= +3", {"a-b": 2, "x": 1}),
    ],
)
def test_declarations_and_use_decide(tmp_path, comment, objective, rest, row):
    problem = read(tmp_path, comment, objective, rest)
    found = zip(problem.names, problem.matrix.toarray()[0], strict=True)
    assert {name: value for name, value in found if value} == row


@pytest.mark.parametrize(
    ("objective", "rest", "cause"),
    [
        ("a + b + a-b", "a + b <= 3", "line 3: 'a-b' may be one name or several terms"),
        ("a-b", "a-b <= 3", "line 3: 'a-b' may be"),
        ("x", "x + a-b <= 3", "line 5: 'a-b' may be"),
        ("2nd + x", "2nd + x <= 3", "line 3: '2nd' may be"),
        ("+1 a +1 b", "+2 a-b <= +3", "line 5: 'a-b' may be"),
        ("x + y + 2nd", "x-y <= 3; Binary; 2nd", "line 5: 'x-y' may be"),
        ("x + y", "x + y <= 3; Bounds; x-y <= 1", "line 7: .* is not a bound"),
        ("3x + 2y", "2x + 4y <= 3; Bounds; 2x <= 1", "line 3: '3x' may be"),
        ("x1 + x2 + x3", "x1 + x2 <= 1; Binary; x1-x3", "line 7"),
        ("x + y", "x*y <= 3", "line 5: squares and products"),
        ("2,5x + y", "x + y <= 3", "line 3: .*decimal point"),
    ],
)
def test_a_word_that_fits_both_ways_or_neither_is_refused(tmp_path, comment, objective, rest, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, comment, objective, rest)
