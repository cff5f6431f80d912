import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch import InputError
from localbranch.formats.solution import Published, read_solu, read_solution, write_solution
from tests.formats.samples import CPLEX_XML
from tests.helpers import write

HIGHS = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n"
STYLES = {
    "miplib": lambda pairs: "=obj= 1\n" + "".join(f"{n} {v!r}\n" for n, v in pairs),
    "gurobi": lambda pairs: (
        "# Solution\n# Objective value = 1\n" + "".join(f"{n} {v:.17e}\n" for n, v in pairs)
    ),
    "scip": lambda pairs: (
        "solution status: optimal solution found\nobjective value:  1\n"
        + "".join(f"{n:30}{v!r} \t(obj:2)\n" for n, v in pairs)
    ),
    "highs": lambda pairs: (
        f"{HIGHS}# Columns {len(pairs)}\n"
        + "".join(f"{n} {v!r}\n" for n, v in pairs)
        + "# Rows 1\nload 9\n\n# Dual solution values\nFeasible\n# Columns 1\ntent 77\n"
    ),
    "sparse": lambda pairs: f"{HIGHS}# Columns -{len(pairs)}\n" + "".join(f"{n} {v!r} 3\n" for n, v in pairs),
    "sparse, and saying so": lambda pairs: (
        f"{HIGHS}# Columns -{len(pairs)} sparse\n" + "".join(f"{n} {v!r} 3\n" for n, v in pairs)
    ),
    "python-mip": lambda pairs: (
        "Feasible solution - objective 0.0\n"
        + "".join(f"{i} {n} {v!r} -5.0\n" for i, (n, v) in enumerate(pairs))
    ),
    "cplex": lambda pairs: CPLEX_XML.format(
        "".join(f'   <variable name="{n}" index="{i}" value="{v!r}"/>\n' for i, (n, v) in enumerate(pairs))
    ),
    "cbc": lambda pairs: (
        "Stopped on time - objective value 1.0\n"
        + "".join(f"{i:7} {n}  {v!r}   -8.5\n" for i, (n, v) in enumerate(pairs))
    ),
    "cbc with rows": lambda pairs: (
        "Optimal - objective value 1.0\n 0 load 9 0\n 1 bulk 1 0\n"
        + "".join(f"** {i} {n} {v!r} 0\n" for i, (n, v) in enumerate(pairs))
    ),
}
NAMES = st.sampled_from(["tent", "stove", "chair", "water"])
NUMBERS = st.floats(-1e15, 1e15)


@given(
    given_values=st.dictionaries(NAMES, NUMBERS, min_size=1),
    style=st.sampled_from(sorted(STYLES)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_every_style_gives_exactly_the_values_in_it(hike, hike_file, given_values, style, encoding, line_end):
    content = STYLES[style](list(given_values.items())).replace("\n", line_end).encode(encoding)
    values = read_solution(write(hike_file.with_name("any.sol"), content), hike)
    assert {n: v for n, v in zip(hike.names, values, strict=True) if not np.isnan(v)} == given_values


@given(st.lists(NUMBERS, min_size=4, max_size=4))
def test_a_written_solution_reads_back_exactly(hike, hike_file, values):
    path = hike_file.with_name("written.sol")
    write_solution(path, hike, hike.solution(np.array(values)))
    assert np.nan_to_num(read_solution(path, hike)).tolist() == values


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("# nothing\n", "no values"),
        ("tnt 1\n", "no variable 'tnt'; did you mean 'tent'"),
        ("tent 1\nwater 2,5\n", "line 2: the value '2,5'"),
        ("water nan\n", "not a finite number"),
        ("water inf\n", "not a finite number"),
        ("tent 1\nwater\n", "line 2: expected a name and a value"),
        ("tent 1\ntent 0\n", "two different values"),
        ("=infeas=\n", "no solution"),
        ("solution status: infeasible\nno solution available\n", "no solution"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", "no solution"),
        (f"{HIGHS}# Columns 4\ntent 1\n", "cut short"),
        (CPLEX_XML.format('<variable name="tent" value="1"/>')[:-60], "cut short or damaged"),
        (CPLEX_XML.format('<variable name="tent"/>'), "line 7: a variable needs a name and a value"),
        (
            '<?xml version="1.0"?>\n<!DOCTYPE s [<!ENTITY one "1">]>\n'
            '<CPLEXSolution><variable name="tent" value="&one;"/></CPLEXSolution>',
            "line 2: a DOCTYPE is not read",
        ),
    ],
)
def test_bad_solutions_are_refused(tmp_path, hike, content, cause):
    with pytest.raises(InputError, match=rf"bad\.sol: .*{cause}"):
        read_solution(write(tmp_path / "bad.sol", content), hike)


@pytest.mark.parametrize("style", [0, 4], ids=["raw", "sparse"])
def test_what_highs_writes(tmp_path, hike, hike_file, style):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(hike_file))
    highs.run()
    highs.writeSolution(str(tmp_path / "highs.sol"), style)
    values = dict(zip(hike.names, np.nan_to_num(read_solution(tmp_path / "highs.sol", hike)), strict=True))
    assert values == pytest.approx({"tent": 1, "stove": 1, "chair": 0, "water": 3})


def test_solu_files(tmp_path):
    path = write(tmp_path / "a.solu", "=opt= my model 3\n=best=\tb\t-1e2\n=unkn= c\n\n")
    assert read_solu(path) == {"my model": Published(3, True), "b": Published(-100, False)}
    with pytest.raises(InputError, match="line 1"):
        read_solu(write(path, "=opt= a 3,5\n"))
