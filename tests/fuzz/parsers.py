"""Damaged files against the readers of LP, MPS and solution files.

    python -m tests.fuzz.parsers lp|mps|solution [SECONDS] [SEED]

A finding is a traceback, a warning, a message of several lines, a reading that takes seconds, or a result
that depends on the size of the blocks. Linear models that HiGHS reads otherwise are kept too, to be looked
at one by one: HiGHS passes over much in silence.
"""

import faulthandler
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path
from unittest import mock

import highspy
import numpy as np
from scipy.sparse import csc_array

from localbranch import InputError
from localbranch.formats import text, words
from localbranch.formats.model import read_model
from localbranch.formats.solution import read_solution
from localbranch.milp.convert import to_scip
from localbranch.milp.unlisted import fill_unlisted
from tests.formats import writers
from tests.formats.samples import RICH_LP, RICH_MPS
from tests.formats.test_solution import STYLES
from tests.helpers import HIKE_LP, HIKE_MPS, write

_PIECES = b"""+ - <= >= = < => -> <-> : :: [ ] ] / 2 ^ * \\ $ ' , . e 0 -0 1 -1 1e20 1e30 -1e400 1e-320 inf
-inf nan free end st bin gen sos S1:: S2 bounds semi min N E UP FR BV SC RHS RANGES ROWS COLUMNS ENDATA
'MARKER' 'SOSORG' QMATRIX QSECTION OBJNAME IF # ** (obj:1) &amp; &x; <!DOCTYPE " \xff \xc3\xa9 \xe2\x80\xa8
\x1c \x01"""
PIECES = [*_PIECES.split(), b" ", b"\n", b"\t", b"\r", b"\f", b"9" * 400, b"x" * 1100]


def samples(kind, folder):
    if kind == "solution":
        return [style([("tent", 1.0), ("water", 2.5)]).encode() for style in STYLES.values()]
    found = [each.encode() for each in ((HIKE_LP, RICH_LP) if kind == "lp" else (HIKE_MPS, RICH_MPS))] * 10
    for seed in range(10):
        for writer in (writers.pulp, writers.pyomo, writers.highs, writers.scip):
            names = writers.AWKWARD if seed % 2 else [f"v{index}" for index in range(9)]
            writer(writers.random_spec(seed, names), path := folder / f"sample.{kind}")
            found.append(path.read_bytes())
    return found


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        parts = re.findall(rng.choice([rb"\S+|\s+", rb"\S+|\s+", rb".*\n?", rb"(?s)."]), data) or [b""]
        at, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        piece = rng.choice([rng.choice(PIECES), parts[other]])
        match rng.randrange(5):
            case 0:
                del parts[at : at + rng.choice([1, 1, 2, 5])]
            case 1:
                parts[at] = piece
            case 2:
                parts.insert(at, piece)
            case 3:
                parts.insert(at, b" " + piece + b" ")
            case 4:
                parts[at], parts[other] = parts[other], parts[at]
        data = b"".join(parts)
    return data


def require_one_line(error):
    assert "\n" not in str(error)


def read(path):
    """The model in a form that can be compared, and the problem."""
    try:
        problem = read_model(path)
    except InputError as error:
        require_one_line(error)
        return None, None
    parts = (problem.costs, problem.lower, problem.upper, problem.row_lower, problem.row_upper, problem.kinds)
    assert not any(np.isnan(part).any() for part in parts)
    return (problem.names, problem.matrix.toarray().tolist(), [part.tolist() for part in parts]), problem


def agrees_with_highs(problem, path):
    highs = highspy.Highs()
    highs.silent()
    if problem.special_kinds or problem.notes or highs.readModel(str(path)) != highspy.HighsStatus.kOk:
        return None
    lp = highs.getLp()
    try:
        if sorted(lp.col_names_) != sorted(problem.names) or lp.num_row_ != len(problem.row_names):
            return False
    except UnicodeDecodeError:
        return None
    order, theirs = [problem.columns[name] for name in lp.col_names_], lp.a_matrix_
    matrix = csc_array((theirs.value_, theirs.index_, theirs.start_), shape=problem.matrix.shape)
    whole = np.isin(order, problem.integers)
    pairs = [
        (problem.matrix.toarray()[:, order], matrix.toarray()),
        (problem.costs[order], lp.col_cost_),
        (problem.lower[order], np.where(whole, np.ceil(lp.col_lower_), lp.col_lower_)),
        (problem.upper[order], np.where(whole, np.floor(lp.col_upper_), lp.col_upper_)),
        (whole, [bool(int(kind)) for kind in lp.integrality_] or False),
        (problem.row_lower, lp.row_lower_),
        (problem.row_upper, lp.row_upper_),
        (problem.offset, lp.offset_),
    ]
    return all(np.allclose(ours, theirs) for ours, theirs in pairs)


def try_model(path, rng):
    result, problem = read(path)
    if rng.random() < 0.2:
        with mock.patch.object(text, "BLOCK", rng.randrange(200, 400)), mock.patch.object(words, "_FEW", 1):
            assert read(path)[0] == result, "the result depends on the size of the blocks"
    if problem is None:
        return "refused"
    if rng.random() < 0.2:
        to_scip(problem)
        fill_unlisted(problem, np.full(len(problem.names), np.nan))
    return {None: "read", True: "read as HiGHS does", False: "unlike HiGHS"}[agrees_with_highs(problem, path)]


def try_solution(path, problem):
    try:
        assert not np.isinf(read_solution(path, problem)).any()
    except InputError as error:
        require_one_line(error)
        return "refused"
    return "read"


def main(kind, seconds="600", seed="0"):
    folder, rng, counts = Path(tempfile.mkdtemp()), random.Random(seed), Counter()
    corpus, hike = samples(kind, folder), read_model(write(folder / "hike.lp", HIKE_LP))
    warnings.simplefilter("error")
    deadline, places = time.monotonic() + float(seconds), set()
    print(f"findings go to {folder}", flush=True)
    while time.monotonic() < deadline:
        path = write(folder / f"current.{kind}", damaged(rng.choice(corpus), rng))
        faulthandler.dump_traceback_later(5, exit=True)
        try:
            outcome = try_solution(path, hike) if kind == "solution" else try_model(path, rng)
        except Exception as error:
            outcome, frame = "failed", traceback.extract_tb(error.__traceback__)[-1]
            if (place := f"{frame.filename}:{frame.lineno}") not in places:
                places.add(place)
                print(f"failed-{counts[outcome] + 1}: {error!r:.150} at {place}", flush=True)
        counts[outcome] += 1
        if outcome in ("failed", "unlike HiGHS"):
            path.rename(folder / f"{outcome.split()[0]}-{counts[outcome]}.{kind}")
    faulthandler.cancel_dump_traceback_later()
    print(dict(counts))
    return min(counts["failed"], 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
