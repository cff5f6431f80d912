"""What old programs and people add to a file, judged by the reader of HiGHS or SCIP."""

import re
from math import inf

import highspy
import pyscipopt
import pytest

import localbranch
from localbranch import InputError
from localbranch.formats.model import read_model
from tests.helpers import write

MPS = """NAME bakery
ROWS
 N  outlay
 G  loaves_wanted
 L  oven_hours
COLUMNS
    rye_batches outlay 3 loaves_wanted 2
    rye_batches oven_hours 1
    wheat_batches outlay 4 loaves_wanted 3
RHS
    monday loaves_wanted 5
    monday oven_hours 9
BOUNDS
 UP stock rye_batches 4
 UP stock wheat_batches 6
ENDATA
"""
LP = "Minimize\n outlay: 3 a + 4 b\nSubject To\n loaves: 2 a + 3 b >= 5\n{}End\n"
ENDINGS = ["", "Bounds\n a <= 4\n", "Generals\n a b\n"]


def ours(path):
    p = read_model(path)
    columns = dict(zip(p.names, zip(p.costs, p.lower, p.upper, strict=True), strict=True))
    return columns, list(zip(p.row_lower, p.row_upper, strict=True))


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    lp = solver.getLp()
    columns = zip(lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True)
    return dict(zip(lp.col_names_, columns, strict=True)), list(
        zip(lp.row_lower_, lp.row_upper_, strict=True)
    )


def scip_model(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def scip(path):
    def wide(*values):
        return tuple(value * inf if abs(value) >= 1e20 else value for value in values)

    model = scip_model(path)
    columns = {x.name: wide(x.getObj(), x.getLbOriginal(), x.getUbOriginal()) for x in model.getVars()}
    return columns, [wide(model.getLhs(row), model.getRhs(row)) for row in model.getConss()]


@pytest.mark.parametrize(
    ("old", "new", "judge", "note"),
    [
        ("ENDATA\n", "ENDATA\nIMPORTANCES\nrye_batches 2\n wheat_batches 1\n", highs, "from line 17 on"),
        ("ENDATA\n", "ENDATA\n\nBounds are from May.\nbest outlay 7\nENDATA\n", scip, "from line 18 on"),
        ("wanted 5", "wanted 0.5D1", highs, ""),
        ("outlay 3", "outlay 30.d-1", highs, ""),
        ("rye_batches 4", "rye_batches .4D+01", highs, ""),
        (" G  loaves_wanted", " G  loaves_wanted *per day", scip, ""),
        ("hours 1", "hours 1 * at 220 degrees", scip, ""),
        ("wanted 3", "wanted 3 *large", scip, ""),
        ("hours 9", "hours 9 * two shifts", scip, ""),
        ("batches 4", "batches 4 * flour", scip, ""),
        ("COLUMNS", "COLUMNS * the recipes", scip, ""),
        ("ENDATA", "ENDATA *at last", scip, ""),
        ("stock wheat", "silo wheat", highs, "BOUNDS has a second set, 'silo'.*all are read"),
        ("ENDATA", " LO least rye_batches 1\nENDATA", highs, "all are read"),
        ("monday oven", "always oven", highs, "RHS has a second set, 'always'.*all are read"),
        ("BOUNDS", "RANGES\n    one oven_hours 2\n    two loaves_wanted 3\nBOUNDS", highs, "RANGES.*all are"),
        ("ENDATA", " UP lean rye_batches 2\n LO lean wheat_batches 1\nENDATA", scip, "only 'stock' is read"),
        ("monday oven", "sunday loaves_wanted 8\n    sunday oven", scip, "only 'monday' is read"),
        ("BOUNDS", "RANGES\n    one oven_hours 2\n    two oven_hours 3\nBOUNDS", scip, "only 'one' is read"),
    ],
)
def test_mps_is_read_as_a_solver_reads_it(tmp_path, old, new, judge, note):
    path = write(tmp_path / "bakery.mps", MPS.replace(old, new))
    assert ours(path) == judge(path)
    notes = read_model(path).notes
    assert len(notes) == bool(note)
    assert re.search(note, "".join(notes))


@pytest.mark.parametrize("section", ["NAME bakery", "ROWS", "COLUMNS", "RHS", "BOUNDS"])
def test_an_indented_comment_is_no_entry(tmp_path, section):
    commented = MPS.replace(f"{section}\n", f"{section}\n   * rye_batches outlay 8\n  *see above\n")
    assert ours(write(tmp_path / "commented", commented)) == highs(write(tmp_path / "plain.mps", MPS))


@pytest.mark.parametrize("name", ["rye_batches", "oven_hours", "monday", "stock"])
def test_a_name_may_begin_with_a_star(tmp_path, name):
    columns, rows = ours(write(tmp_path / "starred", MPS.replace(name, f"*{name}")))
    plain = {name.lstrip("*"): column for name, column in columns.items()}
    assert (plain, rows) == highs(write(tmp_path / "plain.mps", MPS))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "remark",
    ["Written by a baker, in May.", "-----\nbest: 7", "=====\na 1\nb 1", "Minimize the outlay!\nEnd"],
)
def test_remarks_may_follow_the_end_of_lp(tmp_path, ending, remark):
    path = write(tmp_path / "bakery.lp", LP.format(ending) + remark + "\n")
    assert ours(path) == scip(path)
    assert "after End" in read_model(path).notes[0]


@pytest.mark.parametrize("keep_last", [True, False])
@pytest.mark.parametrize(
    ("content", "end", "first"),
    [
        (MPS, "ENDATA", 6),
        (re.sub(r"(?m)^ +", "", MPS.partition("BOUNDS")[0]) + "ENDATA", "ENDATA", 6),
        (LP.format(" oven: a + b\n <= 9\nBounds\n a <= 4\n b free\nGenerals\n a\n b\n"), "End", 3),
    ],
)
def test_an_end_that_comes_too_early_is_refused(tmp_path, content, end, first, keep_last):
    lines = content.splitlines()
    for at in set(range(first, len(lines) - 1)) - {5}:
        early = [*lines[:at], end, *lines[at : None if keep_last else -1]]
        with pytest.raises(InputError, match=rf"line \d+: .*{end}"):
            read_model(write(tmp_path / "early", "\n".join(early)))


@pytest.mark.parametrize(
    "content",
    [
        MPS + MPS.replace("batches", "trays"),
        MPS + "NAME bakery\nQUADOBJ\n rye_batches rye_batches 2\nENDATA\n",
        MPS + "OBJSENSE MAX\n",
        LP.format("") + "Maximize\n u\nSubject To\n u <= 1\nEnd\n",
        LP.format("") + "I forgot these:\nBinary a b\n",
    ],
)
def test_more_of_a_model_after_the_end_is_refused(tmp_path, content):
    with pytest.raises(InputError, match="split the file"):
        read_model(write(tmp_path / "two", content))


@pytest.mark.parametrize(
    ("objective", "row"), [("", "[ a b ]"), ("", "a + [ 2 a b - b b ]"), ("+ [ 2 a a + 3 a b ] / 2", "[a b]")]
)
def test_a_product_needs_no_star(tmp_path, objective, row):
    content = f"Min\n a + 2 b {objective}\nst\n area: {row} >= 6\nBounds\n a <= 9\n b <= 9\nGen\n a b\nEnd\n"
    path = write(tmp_path / "plot.lp", content)
    judge = scip_model(path)
    judge.optimize()
    assert localbranch.solve(path).objective == pytest.approx(judge.getObjVal())


@pytest.mark.parametrize("size", [1e-300, 3e-25, 1e-10, 5e-10, 1e15, 9.9e19])
@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_numbers_of_any_size_are_kept_exactly(tmp_path, size, extension):
    content = {
        "lp": "Min\n # x + y\nst\n r: # x - # y >= #\nBounds\n -# <= x <= #\nEnd\n",
        "mps": "ROWS\n N o\n G r\nCOLUMNS\n x o # r #\n y o 1 r -#\n"
        "RHS\n r #\nBOUNDS\n LO x -#\n UP x #\nENDATA",
    }[extension]
    path = write(tmp_path / "sized", content.replace("#", repr(size)))
    problem = read_model(path)
    assert ours(path) == ({"x": (size, -size, size), "y": (1, 0, inf)}, [(size, inf)])
    assert (problem.matrix.toarray().tolist(), problem.notes) == ([[size, -size]], ())
