import bz2
import gzip
import io
import lzma
import sys
import textwrap
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch import InputError
from localbranch.formats import text
from localbranch.formats.model import read_model, write_model
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from tests.helpers import HIKE_LP, HIKE_MPS, random_milp, scip_optimum, write

MAX_MPS = HIKE_MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS")


def zipped(data, names=("model",)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


@given(
    seed=st.integers(0, 1000),
    extension=st.sampled_from(["lp", "mps"] * 4 + ["cip"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    pack=st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]),
    name=st.sampled_from(["model", "model.LP", "model.mps", "my model.lp.gz"]),
)
def test_a_model_survives_any_encoding_packing_and_name(
    scratch, seed, extension, encoding, line_end, pack, name
):
    problem, _ = random_milp(seed)
    write_model(problem, scratch / f"clean.{extension}")
    content = (scratch / f"clean.{extension}").read_text().replace("v0", "vé").replace("\n", line_end)
    read = read_model(write(scratch / name, pack(content.encode(encoding))))
    assert set(read.names) == {"vé", *problem.names[1:]}
    assert read.sense == problem.sense
    assert scip_optimum(read) == pytest.approx(scip_optimum(problem))


@pytest.mark.skipif(sys.platform != "linux", reason="the header names the system")
def test_a_packed_model_has_the_header_that_stored_results_know_it_by(scratch):
    write_model(random_milp(1)[0], path := scratch / "packed.mps.gz")
    assert path.read_bytes()[:10] == bytes.fromhex("1f8b 08 00 00000000 00 03")
    assert b"ENDATA" in gzip.decompress(path.read_bytes())


@given(extension=st.sampled_from(["lp", "mps", "cip", "lp.gz"]), share=st.floats(0, 1))
def test_a_file_cut_anywhere_is_refused(scratch, extension, share):
    path = scratch / f"cut.{extension}"
    write_model(random_milp(1)[0], path)
    data = path.read_bytes()
    with pytest.raises(InputError, match=r"cut\."):
        read_model(write(path, data[: int(share * (len(data) - 2))]))


@pytest.mark.parametrize(
    "content",
    [
        MAX_MPS,
        HIKE_MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"),
        HIKE_MPS.replace("ROWS", "objsense\nmax\nROWS"),
        HIKE_MPS.replace("ENDATA", "OBJSENSE\n    MAX\nENDATA"),
        "OBJSENSE\n MAX\n" + HIKE_MPS,
        "*SENSE:Maximize\n" + HIKE_MPS,
        MAX_MPS.replace("NAME hike\n", ""),
        MAX_MPS.replace(" R ", " ").replace(" B ", " "),
        MAX_MPS.replace(" ", "\t"),
        MAX_MPS.replace("tent", "t").replace("bulk", "b"),  # short lines, which SCIP takes for fixed columns
        MAX_MPS.replace("tent", "RHS"),
        MAX_MPS.replace(" N comfort", " N spare\n N comfort").replace("ROWS", "OBJNAME comfort\nROWS"),
        *(HIKE_LP.replace("Maximize", word) for word in ("MAX", "Maximise", "maximum", "max:")),
        HIKE_LP.replace("<=", "\u2264").replace(" ", "\xa0"),
        HIKE_LP.replace("tent", "weekend").replace("load", "end"),
        HIKE_LP.rstrip(),
        HIKE_LP.replace("water <= 3", "tent <= 1e+30\n -inf <= water <= 3"),
        textwrap.indent(MAX_MPS, "  "),
        MAX_MPS.replace("tent bulk 1", "tent bulk 1 $ a comment"),
        HIKE_LP + "\\ the end\n\x1a",
    ],
)
def test_ways_of_writing_the_same_model(tmp_path, content):
    problem = read_model(write(tmp_path / "model", content))
    assert scip_optimum(problem) == 23.5
    assert problem.solution(relaxation(problem, Clock(60)).values).objective == pytest.approx(23.5, abs=1e-5)


@pytest.mark.parametrize(
    ("content", "name"), [(HIKE_LP, "x[0,1]"), (HIKE_LP, "x[a-b][2]"), (MAX_MPS, "$x"), (MAX_MPS, "x[0]")]
)
def test_names_that_scip_would_take_apart(tmp_path, content, name):
    problem = read_model(
        write(tmp_path / "model", content.replace("tent", name).replace("bulk", f"{name}_row"))
    )
    assert (problem.costs[problem.columns[name]], problem.row_names[1]) == (9, f"{name}_row")
    assert scip_optimum(problem) == 23.5


def test_crossed_bounds_are_pointed_out(tmp_path):
    problem = read_model(write(tmp_path / "model", HIKE_LP.replace("water <= 3", "water <= -3")))
    assert problem.notes == ("'water' can take no value: its lower bound 0 is above its upper bound -3",)


def test_fixed_columns_allow_blanks_in_names(tmp_path):
    content = """NAME
ROWS
 N  COST
 G  MY ROW
COLUMNS
    MY COL    COST      2              MY ROW    4
RHS
              MY ROW    6
ENDATA
"""
    problem = read_model(write(tmp_path / "fixed.mps", content))
    assert (problem.names, scip_optimum(problem)) == (["MY_COL"], 3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("\\ only a comment\n", "empty"),
        ("Minimize\nSubject To\nEnd\n", "no variables"),
        ("name,value\na,1\n", "not an MPS, LP or CIP model"),
        ("<html><body>The End</body></html>", "not an MPS, LP or CIP model"),
        (bytes(range(256)), "binary data"),
        (zipped(b"x", "ab"), "zip archive of 2 files"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        (HIKE_LP.replace("Maximize", "Maxmize"), "Maxmize"),
        (HIKE_LP + HIKE_LP, "ends the model, but line 13"),
        (HIKE_LP.replace("Binary", "Binarys"), "Binarys"),
        (HIKE_LP.replace("<= 3", "<= 2,5"), ",5"),
        (HIKE_LP.replace("water <= 3", "1e400 free"), "line 8: 'inf free' is not a bound"),
        (HIKE_LP.replace("1.5 water", "1,5 water"), "line 3"),
        (HIKE_LP.replace("<= 9", "<= 9,5"), "line"),
        (HIKE_LP.replace("+ water <= 9\n bulk:", "<= 9 - water\n +"), "line 5: only a number"),
        (HIKE_LP.replace("Subject To", "Minimize\n other: tent\nSubject To"), "line 4: a second objective"),
        (HIKE_LP.replace("9 tent", "nan tent"), "'tent' is not a number"),
        (HIKE_LP.replace("4 tent", "nan tent"), "line 5: the coefficient 'nan'"),
        (HIKE_MPS.replace("tent bulk", "tent blk"), "line 9: row 'blk'.*'bulk'"),
        (HIKE_MPS.replace("R load", "R lode"), "row 'lode'"),
        (HIKE_MPS.replace("BOUNDS", "RANGES\n R lode 1\nBOUNDS"), "row 'lode'"),
        (HIKE_MPS.replace("ENDATA", "SOS\n S1 set\n tnt 1\nENDATA"), "column 'tnt'"),
        (HIKE_MPS.replace("1.5 load", "1,5 load"), "'1,5' is not a number"),
        (HIKE_MPS.replace(" L bulk", " L bulk\n G bulk"), "declared twice"),
        (HIKE_MPS.replace("tent bulk", "tent load"), "two values"),
        (HIKE_MPS.replace("BOUNDS", "BOUNDZ"), "BOUNDZ"),
        (MAX_MPS.replace("MAX", "MOST"), "not a sense"),
        ("*SENSE:Minimize\n" + MAX_MPS, "OBJSENSE says MAX"),
    ],
)
def test_bad_files_get_one_line_with_the_name_and_the_cause(tmp_path, capfd, content, cause):
    with pytest.raises(InputError, match=rf"^[^\n]*bad\.lp: [^\n]*{cause}[^\n]*$"):
        read_model(write(tmp_path / "bad.lp", content))
    assert capfd.readouterr() == ("", "")


def test_an_idle_numbered_variable_is_reported_not_refused(tmp_path):
    content = "Minimize\n obj: x1\nSubject To\n c: x1 >= 1\nBounds\n x2 free\nEnd\n"
    assert "'x2'" in read_model(write(tmp_path / "idle.lp", content)).notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_block_may_end_within_a_letter_or_a_line_end(tmp_path, monkeypatch, encoding):
    path = write(tmp_path / "names", "caf\xe9\r\ncaf\xe8\r\n\u20ac\rend".encode(encoding))
    for size in range(1, 8):
        monkeypatch.setattr(text, "BLOCK", size)
        assert text.read_text(path) == "caf\xe9\ncaf\xe8\n\u20ac\nend\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, zipped])
def test_the_size_limit_counts_what_a_file_unpacks_to(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(text, "BLOCK", 5000)
    padding = "".join(f"\\ {number:07}\n" for number in range(20_000))
    path = write(tmp_path / "padded", pack((padding + HIKE_LP).encode()))
    with pytest.raises(InputError, match=r"0\.1 MB; --max-size"):
        read_model(path, max_megabytes=0.1)
    assert np.sum(read_model(path, max_megabytes=0.2).costs) == 21.5
