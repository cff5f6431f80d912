import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from localbranch.auto.heuristics.pdhg import Pdhg
from localbranch.experiment.instances.families import generate
from localbranch.formats.model import read_model
from localbranch.milp.check import worst_violation
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import relaxation
from localbranch.solvers.rounding import rounded
from localbranch.solvers.shifting import shifted
from tests.helpers import random_milp, write

COVER = "sc", 0, {"n_rows": 200, "n_cols": 100, "density": 0.1}
PACKING = "ca", 0, {"n_items": 50, "n_bids": 100}


def can_gain_by_one_step(problem, values):
    steps = np.eye(len(values)) * -np.sign(problem.sense.sign * problem.costs)
    return any(step.any() and worst_violation(problem, values + step) is None for step in steps)


@given(st.integers(0, 10_000))
def test_shifting_stays_feasible_and_gains(seed):
    problem, start = random_milp(seed)
    better = shifted(problem, start, Clock(60), 60)
    assert better or not can_gain_by_one_step(problem, start.values)
    if better:
        assert worst_violation(problem, better.values) is None
        assert problem.improves(better.objective, start.objective)


@pytest.mark.parametrize(("instance", "start"), [(COVER, 1.0), (PACKING, 0.0)])
def test_shifting_in_rounds_is_the_greedy_method(instance, start):
    problem = generate(*instance)
    values = np.full(len(problem.costs), start)
    better = shifted(problem, problem.solution(values.copy()), Clock(60), 60)
    worth = np.abs(problem.costs) / np.maximum(np.diff(problem.by_column.indptr), 1)
    for column in np.argsort(-worth, kind="stable"):
        values[column] = 1 - start
        if worst_violation(problem, values):
            values[column] = start
    assert better.values.tolist() == values.tolist()


@pytest.mark.parametrize("instance", [COVER, PACKING])
def test_rounding_gives_a_solution_that_needs_all_it_has(instance):
    problem = generate(*instance)
    solution = rounded(problem, relaxation(problem, Clock(60)).values, Clock(60))
    assert worst_violation(problem, solution.values) is None
    assert not can_gain_by_one_step(problem, solution.values)


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ("need: s >= 3\n open: s - 10 x <= 0\n one: x + y <= 1\n two: x + z <= 1", 1 + 5 * 3),
        ("a: x + y + s = 1\n b: y + z + s = 1\n c: x + z + s = 1", 5),
        ("a: x + y = 1\n b: y + z = 1\n c: x + z = 1", None),
    ],
)
def test_rounding_fixed_charges_and_partitions(tmp_path, rows, objective):
    text = f"Minimize\n cost: x + y + z + 5 s\nSubject To\n {rows}\nBinary\n x y z\nEnd\n"
    problem = read_model(write(tmp_path / "model.lp", text))
    solution = rounded(problem, relaxation(problem, Clock(60)).values, Clock(60))
    assert (solution and solution.objective) == pytest.approx(objective)


@pytest.mark.parametrize(
    "problem", [generate(*COVER), generate(*PACKING), *(random_milp(s)[0] for s in range(6))]
)
def test_the_gradient_method_nears_the_lp_optimum(problem, monkeypatch):
    monkeypatch.setattr("localbranch.auto.heuristics.pdhg.SLICE", 20_000)  # so that a round has several
    compiled, plain = Pdhg(problem, Clock(60)), Pdhg(problem, Clock(60))
    for _ in range(12):
        compiled.advance()
    monkeypatch.setattr("localbranch.auto.heuristics.pdhg.library", lambda: None)
    for _ in range(12):
        plain.advance()
    rough = compiled.relaxed
    assert plain.values == pytest.approx(rough.values, abs=1e-3)
    exact = relaxation(problem, Clock(60))
    assert rough.missed == 0
    assert problem.costs @ rough.values == pytest.approx(problem.costs @ exact.values, rel=1e-2)
