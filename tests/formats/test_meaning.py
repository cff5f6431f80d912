"""Corners of the formats in which readers lose a bound, a row or a part of the objective."""

import itertools
from math import inf

import numpy as np
import pytest

import localbranch
from localbranch import InputError
from localbranch.formats import text, words
from localbranch.formats.model import read_model, write_model
from localbranch.formats.solution import read_solution
from localbranch.milp.check import worst_violation
from localbranch.milp.unlisted import fill_unlisted
from tests.formats.samples import RICH_LP, RICH_MPS
from tests.helpers import HIKE_LP, HIKE_MPS, INDICATOR_LP, hard_cover, write


@pytest.fixture
def read(tmp_path):
    return lambda content: read_model(write(tmp_path / "model", content))


def domain(problem, name):
    column = problem.columns[name]
    return problem.lower[column], problem.upper[column], column in problem.integers


def rows(problem):
    return {
        name: (lower, {problem.names[j]: value for j, value in enumerate(row) if value}, upper)
        for name, lower, row, upper in zip(
            problem.row_names, problem.row_lower, problem.matrix.toarray(), problem.row_upper, strict=True
        )
    }


@pytest.mark.parametrize(
    ("marked", "records", "expected"),
    [
        (True, [], (0, 1, True)),
        (True, ["LO 2"], (2, inf, True)),
        (True, ["UP 1", "LO -4"], (-4, 1, True)),
        (True, ["UP 7", "MI"], (-inf, 7, True)),
        (True, ["UP 6.5", "LO 0.5"], (1, 6, True)),
        (False, ["BV", "LO 1"], (1, 1, True)),
        (False, ["UI 1", "LI -3"], (-3, 1, True)),
        (False, ["UP -2"], (-inf, -2, False)),
        (False, ["UP -2", "LO -9"], (-9, -2, False)),
        (False, ["UP -2", "LO 0"], (0, -2, False)),
    ],
)
def test_bounds_in_mps_mean_the_same_in_any_order(read, marked, records, expected):
    column = " stock cost 1 shelf 1\n"
    column = f" M 'MARKER' 'INTORG'\n{column} M 'MARKER' 'INTEND'\n" if marked else column
    for order in itertools.permutations(records):
        bounds = "".join(f" {record[:2]} B stock{record[2:]}\n" for record in order)
        content = f"ROWS\n N cost\n L shelf\nCOLUMNS\n{column}BOUNDS\n{bounds}ENDATA\n"
        assert domain(read(content), "stock") == expected


def test_sections_of_lp_mean_the_same_in_any_order(read):
    sections = [
        "Lazy Constraints\n late: van - crates >= -6\n",
        "User Cuts\n cut: van + crates <= 1\n",
        "Bounds\n -1 <= van <= 5\n crates <= 8\n",
        "Binary\n van\n",
        "General\n crates\n",
    ]
    for order in itertools.permutations(sections):
        problem = read(
            f"Maximize\n van + crates\nSubject To\n room: van + crates <= 7\n{''.join(order)}End\n"
        )
        assert (domain(problem, "van"), domain(problem, "crates")) == ((0, 1, True), (0, 8, True))
        assert rows(problem) == {
            "room": (-inf, {"van": 1, "crates": 1}, 7),
            "late": (-6, {"van": 1, "crates": -1}, inf),
        }


@pytest.mark.parametrize("name", ["gen", "bin", "end", "st", "bounds", "free", "int", "max", "sos", "e9"])
@pytest.mark.parametrize(("old", "cost", "upper"), [("stove", 5, 1), ("water", 1.5, 3)])
def test_a_variable_may_be_named_like_a_keyword(read, name, old, cost, upper):
    problem = read(HIKE_LP.replace(old, name))
    assert (len(problem.names), problem.costs[problem.columns[name]], problem.offset) == (4, cost, 5)
    assert (domain(problem, name), len(problem.integers)) == ((0, upper, old == "stove"), 3)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("-2 <= a - b <= 3", (-2, {"a": 1, "b": -1}, 3)),
        ("3 >= a - b >= -2", (-2, {"a": 1, "b": -1}, 3)),
        ("4 + a + 2b >= 9", (5, {"a": 1, "b": 2}, inf)),
        ("6 <= a + a - - b", (6, {"a": 2, "b": 1}, inf)),
        ("1e-12 a + 2e1b =< 0", (-inf, {"a": 1e-12, "b": 20}, 0)),
    ],
)
def test_ways_of_writing_a_row(read, row, expected):
    assert rows(read(f"Minimize\n 7 + a + b\nSubject To\n it: {row}\nEnd\n")) == {"it": expected}


@pytest.mark.parametrize("section", ["Bounds\n lamp <= 1", "Binary\n lamp", "General\n lamp"])
def test_a_variable_in_no_row_gets_a_note(read, section):
    problem = read(HIKE_LP.replace("End", f"{section}\nEnd"))
    assert (len(problem.names), problem.notes) == (
        5,
        ("'lamp' is in no constraint and not in the objective",),
    )


def test_a_list_that_can_be_read_two_ways_is_refused(read):
    with pytest.raises(InputError, match="line 7: 'bin' may be a heading or the variable"):
        read("max\nbin + a + b\nst\nbin + a + b <= 5\ngen\na\nbin\nb\nend\n")


@pytest.mark.parametrize("method", ["auto", "lb-base"])
def test_a_binary_with_an_impossible_bound_is_infeasible(tmp_path, method):
    result = localbranch.solve(
        write(tmp_path / "m", HIKE_LP.replace("water <= 3", "tent >= 2")), method=method
    )
    assert result.status == "infeasible"


@pytest.mark.parametrize("content", [RICH_LP, RICH_MPS], ids=["lp", "mps"])
def test_every_section_at_once(tmp_path, content):
    """At the optimum b is 0 and n is -1. A grid gives the rest."""
    grid = np.linspace(0, 5, 2001)
    x, y = grid[:, None], grid[None, :]
    allowed = (x <= 4) & (x - y >= -2) & (x - y <= 3) & (y + x**2 + y**2 <= 30)
    best = np.where(allowed, 3 * x + 2 * y - x**2 + x * y / 2, -inf).max() + 1.5 + 4
    model = write(tmp_path / "rich", content)
    result = localbranch.solve(model, output=tmp_path / "best.sol")
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=0.01))
    x, y = result.values["x"], result.values["y"]
    assert result.objective == pytest.approx(3 * x + 2 * y - x**2 + x * y / 2 + 5.5, abs=1e-12)


@pytest.mark.parametrize(
    ("content", "solution", "objective"),
    [
        ("Minimize\n a + [ 4 a ^ 2 - 2 a * b ] / 2\nSubject To\n a + b >= 1\nEnd\n", "a 3\nb 2\n", 15),
        ("Minimize\n a + 8 Constant\nSubject To\n a >= 1\nBounds\n Constant = 1\nEnd\n", "a 2\n", 10),
        ("Minimize\n a\nSubject To\n span: a - Rgspan = 1\nBounds\n Rgspan <= 4\nEnd\n", "a 5\n", 5),
        (INDICATOR_LP, "x 6\nvalve 1\n", 9),
    ],
)
def test_check_works_out_the_variables_that_tools_add(tmp_path, read, content, solution, objective):
    problem = read(content)
    values = fill_unlisted(problem, read_solution(write(tmp_path / "given.sol", solution), problem))
    assert (worst_violation(problem, values), problem.solution(values).objective) == (None, objective)


@pytest.mark.parametrize("name", ["cover.lp", "cover.mps"])
def test_blocks_change_nothing_and_each_may_end_the_reading(tmp_path, monkeypatch, name):
    cover, path, calls = hard_cover(), tmp_path / name, itertools.count()
    write_model(cover, path)
    monkeypatch.setattr(text, "BLOCK", 20_000)
    problem = read_model(path, checkpoint=lambda: next(calls))
    order = [problem.columns[each] for each in cover.names]
    assert (problem.matrix[:, order] != cover.matrix).nnz == 0
    assert next(calls) > path.stat().st_size / 20_000
    with pytest.raises(ZeroDivisionError):
        read_model(path, checkpoint=lambda: 1 / 0)


@pytest.mark.parametrize("lines", [(" UP B 3\n", " UP B tent 1\n"), (" UP B tent 1\n", " UP B 3\n")])
def test_a_bound_without_its_column_is_refused_in_any_block(read, monkeypatch, lines):
    monkeypatch.setattr(text, "BLOCK", 300)
    bounds = ("* a remark\n" * 100).join(lines)
    with pytest.raises(InputError, match="'UP B 3' is not a bound on a declared column"):
        read(f"{HIKE_MPS.partition('BOUNDS')[0]}BOUNDS\n{bounds}ENDATA\n")


def test_words_that_share_a_slot_keep_their_own_values():
    names = [f"name_of_{number}".encode() * (1 + number % 9) for number in range(3000)]
    memo, block = words.Memo(np.intp, bits=4), words.Words(b" ".join(names * 2) + b"\n")
    for _ in range(2):
        found = memo.values(block, np.arange(6000), lambda some: np.array([len(each) for each in some]))
        assert found.tolist() == [len(name) for name in names * 2]
