"""`solve`: a search on a user's own model."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pyscipopt import Model

from localbranch.api.log import run_solver
from localbranch.api.options import Options
from localbranch.api.result import NewSolution, Result
from localbranch.api.solver import Solver
from localbranch.formats.text import MAX_MEGABYTES


def solve(
    model: str | Path | Model,
    time_limit: float | None = None,
    *,
    work_limit: float | None = None,
    method: str | None = None,
    start: str | Path | Mapping[str, float] | None = None,
    distance: str | None = None,
    models: str | Path | None = None,
    remember: str | Path | None = None,
    family: str | None = None,
    seed: int = 0,
    output: str | Path | None = None,
    max_size: float = MAX_MEGABYTES,
    threads: int | None = None,
    gap: float | None = None,
    absolute_gap: float | None = None,
    target: float | None = None,
    explain: bool = False,
    duals: bool = False,
    solutions: int = 1,
    log: bool = False,
    log_file: str | Path | None = None,
    on_solution: Callable[[NewSolution], object] | None = None,
) -> Result:
    """Improve a model, given as an MPS, LP or CIP file or as a `pyscipopt.Model`, which is left as it was.

    The arguments are the options of `localbranch solve`, and docs/solve.md explains them. `on_solution` is
    called with each new best, in the caller's thread, and stops the run by returning True. Ctrl-C raises
    `KeyboardInterrupt`, whose `result` has the best so far. Bad input raises `InputError`.
    """
    options = Options(
        time_limit=time_limit,
        work_limit=work_limit,
        method=method,
        start=start,
        distance=distance,
        models=models,
        remember=remember,
        family=family,
        seed=seed,
        output=output,
        max_size=max_size,
        threads=threads,
        gap=gap,
        absolute_gap=absolute_gap,
        target=target,
        explain=explain,
        duals=duals,
        solutions=solutions,
        log=log,
        log_file=log_file,
        on_solution=on_solution,
    )
    return run_solver(Solver(model, options))
