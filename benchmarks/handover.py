"""What it costs to hand a model from each tool to localbranch and back, over the tool's own HiGHS interface.

python benchmarks/handover.py [--nonzeros 1000000] [--repeats 3] [TOOL ...]

Both get a time limit of 0, so neither searches. The hand-over is the call without the solver's own `run`,
in which both still look the model over. The least time of the repeats counts. With `--nonzeros 100` it shows
the fixed cost of a call.
"""

import argparse
import gc
import logging
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from time import perf_counter
from unittest.mock import patch

import numpy as np
from highspy import Highs
from scipy.optimize._highspy._core import _Highs as ScipysHighs
from scipy.sparse import csr_array

from localbranch.api.solver import Solver

PER_ROW = 10
Calls = tuple[Callable[[], object], Callable[[], object]]  # ours, and HiGHS's


def with_scipy(costs: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Calls:
    from scipy import optimize

    from localbranch.interfaces.scipy import milp

    rows = optimize.LinearConstraint(matrix(costs, columns, values), lb=1)
    given = {"integrality": np.arange(len(costs)) % 2, "bounds": (0, 9), "constraints": rows}
    return tuple(lambda f=f: f(costs, **given, options={"time_limit": 0}) for f in (milp, optimize.milp))


def with_pulp(costs: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Calls:
    import pulp

    from localbranch.interfaces.pulp import LocalBranch

    model, kinds = pulp.LpProblem("cover"), (pulp.LpContinuous, pulp.LpInteger)
    x = [model.add_variable(f"x_{j}", 0, 9, kinds[j % 2]) for j in range(len(costs))]
    model += pulp.lpDot(costs.tolist(), x)
    for row, weights in zip(columns.tolist(), values.tolist(), strict=True):
        model += pulp.lpSum(weight * x[j] for j, weight in zip(row, weights, strict=True)) >= 1
    return tuple(lambda s=s: model.solve(s(msg=False, timeLimit=0)) for s in (LocalBranch, pulp.HiGHS))


def with_pyomo(costs: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Calls:
    import pyomo.environ as pyo

    import localbranch.interfaces.pyomo  # noqa: F401

    model, kinds = pyo.ConcreteModel(), (pyo.Reals, pyo.Integers)
    x = model.x = pyo.Var(range(len(costs)), bounds=(0, 9), domain=lambda _, j: kinds[j % 2])
    model.cost = pyo.Objective(expr=sum(cost * x[j] for j, cost in enumerate(costs.tolist())))
    model.rows = pyo.ConstraintList()
    for row, weights in zip(columns.tolist(), values.tolist(), strict=True):
        model.rows.add(sum(weight * x[j] for j, weight in zip(row, weights, strict=True)) >= 1)
    return tuple(
        lambda name=name: pyo.SolverFactory(name).solve(model, timelimit=0, load_solutions=False)
        for name in ("localbranch", "highs")
    )


def with_cvxpy(costs: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Calls:
    import cvxpy as cp

    from localbranch.interfaces.cvxpy import LocalBranch

    x = cp.Variable(len(costs), integer=[tuple(range(1, len(costs), 2))], bounds=[0, 9])
    parts = cp.Minimize(costs @ x), [matrix(costs, columns, values) @ x >= 1]

    def solve(solver: object) -> None:
        with suppress(cp.SolverError):
            cp.Problem(*parts).solve(solver=solver, time_limit=0.0, warm_start=False)

    return lambda: solve(LocalBranch()), lambda: solve(cp.HIGHS)


def with_linopy(
    costs: np.ndarray, columns: np.ndarray, values: np.ndarray, io_api: str | None = None
) -> Calls:
    import linopy
    import xarray as xr

    from localbranch.interfaces.linopy import solve

    model, half = linopy.Model(), {"j": np.arange(len(costs) // 2)}
    model.add_variables(0, 9, coords=xr.Coordinates(half), name="amount")
    model.add_variables(0, 9, coords=xr.Coordinates(half), name="count", integer=True)
    labels = np.arange(len(costs)) // 2 + np.arange(len(costs)) % 2 * (len(costs) // 2)

    def terms(dimensions: list[str], weights: np.ndarray, places: np.ndarray) -> linopy.LinearExpression:
        data = xr.Dataset({"coeffs": (dimensions, weights), "vars": (dimensions, labels[places])})
        return linopy.LinearExpression(data, model)

    model.add_constraints(terms(["i", "_term"], values, columns) >= 1, name="cover")
    model.add_objective(terms(["_term"], costs, np.arange(len(costs))))
    options = {"time_limit": 0.0, "output_flag": False, "io_api": io_api, "progress": False}
    return lambda: solve(model, **options), lambda: model.solve("highs", **options)


def matrix(costs: np.ndarray, columns: np.ndarray, values: np.ndarray) -> csr_array:
    starts = np.arange(0, columns.size + 1, PER_ROW, dtype=np.int32)
    return csr_array((values.ravel(), columns.ravel().astype(np.int32), starts), (len(columns), len(costs)))


TOOLS = {
    "scipy": with_scipy,
    "pulp": with_pulp,
    "pyomo": with_pyomo,
    "cvxpy": with_cvxpy,
    "linopy": with_linopy,
    "linopy-direct": lambda *model: with_linopy(*model, io_api="direct"),
}


def seconds(call: Callable[[], object]) -> tuple[float, float]:
    """Of the hand-over, and of the whole call."""
    inside = []

    def timed(run: Callable[..., object]) -> Callable[..., object]:
        def wrapper(*arguments: object) -> object:
            began, answer = perf_counter(), run(*arguments)
            inside.append(perf_counter() - began)
            return answer

        return wrapper

    gc.collect()
    with ExitStack() as stack:
        for solver in (Solver, Highs, ScipysHighs):
            stack.enter_context(patch.object(solver, "run", timed(solver.run)))
        began = perf_counter()
        call()
        whole = perf_counter() - began
    return whole - max(inside), whole


def covering(nonzeros: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As many columns as rows. A row has one column from each tenth of them."""
    rng, n = np.random.default_rng(0), nonzeros // PER_ROW
    columns = rng.integers(n // PER_ROW, size=(n, PER_ROW)) + np.arange(PER_ROW) * (n // PER_ROW)
    return rng.uniform(1, 9, n), columns, rng.uniform(0.1, 1, columns.shape)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", nargs="*", default=list(TOOLS))
    parser.add_argument("--nonzeros", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for tool in given.tools:
        calls = TOOLS[tool](*covering(given.nonzeros))
        ours, theirs = 1000 * np.min([list(map(seconds, calls)) for _ in range(given.repeats)], axis=0)
        parts = zip(("hand-over", "whole call"), ours, theirs, strict=True)
        print(f"{tool:<14}", *(f"{part}: {a:8.1f} ms / {b:8.1f} ms = {a / b:.2f}  " for part, a, b in parts))


if __name__ == "__main__":
    main()
