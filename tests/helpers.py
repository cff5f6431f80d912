"""Models and commands that several test modules use."""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING
from scipy.sparse import csr_array

from localbranch.experiment.instances.families import generate
from localbranch.milp.convert import to_scip
from localbranch.milp.problem import Kind, Problem, Sense
from localbranch.search.starts import StartKind, find_start
from localbranch.solvers.clock import Clock

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data in ../shared is not here")
COMMAND = [sys.executable, "-m", "localbranch"]

# Optimum 23.5: tent and stove (14), 3 litres of water (4.5), the offset (5). Its LP optimum is higher.
HIKE_LP = """\\ What goes in the rucksack
Maximize
 comfort: 9 tent + 5 stove + 6 chair + 1.5 water + 5
Subject To
 load: 4 tent + 2 stove + 4 chair + water <= 9
 bulk: tent + chair <= 1.5
Bounds
 water <= 3
Binary
 tent stove chair
End
"""
# The same, with the sense left to the test.
HIKE_MPS = """NAME hike
ROWS
 N comfort
 L load
 L bulk
COLUMNS
 M 'MARKER' 'INTORG'
 tent comfort 9 load 4
 tent bulk 1
 stove comfort 5 load 2
 chair comfort 6 load 4
 chair bulk 1
 M 'MARKER' 'INTEND'
 water comfort 1.5 load 1
RHS
 R load 9 bulk 1.5
 R comfort -5
BOUNDS
 UP B tent 1
 BV B stove
 UP B chair 1
 UP B water 3
ENDATA
"""
INDICATOR_LP = """Maximize
 flow: 2 x + y - 3 valve
Subject To
 total: x + y <= 7
 shut: valve = 0 -> x <= 1
Bounds
 x <= 6
 y <= 2
Binary
 valve
End
"""  # optimum 10, with the valve open


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def cli(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def limit_that_suffices(goal):
    """The first of growing time limits at which `goal(limit)` holds. A busy machine needs a later one."""
    limit = next(filter(goal, (0.5, 2, 8, 32, 128)), None)
    assert limit, "no time limit sufficed"
    return limit


def scip_optimum(problem):
    model, _ = to_scip(problem)
    model.setSeparating(SCIP_PARAMSETTING.OFF)  # on small models, cuts take nine tenths of the time
    model.optimize()
    assert model.getStatus() == "optimal"
    return model.getObjVal()


def first_start(problem):
    return find_start(problem, StartKind.FIRST, Clock(60)).solution


def weak_scip(problem):
    """SCIP with a poor incumbent and no heuristics of its own."""
    model, variables = to_scip(problem)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    poor = model.createSol()
    for variable in variables:
        poor[variable] = problem.is_set_cover
    model.addSol(poor)
    return model


def hard_cover(seed=0):
    """SCIP needs minutes to prove its optimum."""
    return generate("sc", seed, {"n_rows": 2000, "n_cols": 1000, "density": 0.03})


def random_milp(seed):
    """A small bounded problem with every kind of variable and row, and a feasible solution of it."""
    rng = np.random.default_rng(seed)
    counts = [rng.integers(3, 8), rng.integers(3), rng.integers(3)]
    kinds = rng.permutation(np.repeat([Kind.BINARY, Kind.INTEGER, Kind.CONTINUOUS], counts)).astype(np.int8)
    n, m = len(kinds), rng.integers(2, 6)
    lower, upper = np.where(kinds == Kind.BINARY, 0.0, -2.0), np.where(kinds == Kind.BINARY, 1.0, 4.0)
    point = rng.integers(lower, upper + 1).astype(float)
    dense = rng.integers(-5, 6, (m, n)) * (rng.random((m, n)) < 0.7)
    dense[:, 0] += dense[:, 0] == 0
    activity, side = dense @ point, rng.integers(4, size=m)
    problem = Problem(
        sense=Sense.MAXIMIZE if rng.random() < 0.5 else Sense.MINIMIZE,
        costs=rng.integers(-9, 10, n) * rng.choice([1, 0.125]),
        matrix=csr_array(dense.astype(float)),
        row_lower=np.where(side == 0, -np.inf, activity - rng.integers(5, size=m)),
        row_upper=np.where(side == 1, np.inf, activity + rng.integers(5, size=m)),
        lower=lower,
        upper=upper,
        kinds=kinds,
        names=[f"v{j}" for j in range(n)],
        row_names=[f"r{i}" for i in range(m)],
    )
    problem = replace(problem, offset=float(rng.choice([0, -7, 100_000])))
    return problem, problem.solution(point)
