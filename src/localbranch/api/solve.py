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
    """Find a good solution of a model, or improve one.

    Args:
        model: An MPS, LP or CIP file, or a `pyscipopt.Model`, which is left as it was.
        time_limit: Wall seconds, reading included. By default 60, or none with a work limit.
        work_limit: Units of work, of about a second each. With it, the same call gives the same solution.
        method: By default "auto". The paper's methods are "lb-base", "lb-srmrl" and so on.
        start: A solution file, values by variable name, or SCIP's "first" or "root" solution.
        distance: For the paper's methods, "symmetric" or "asymmetric".
        models: A folder that `train` or `remember` wrote, or the results of an experiment. It is only read.
        remember: A folder of earlier solves to learn from. This solve is added to it.
        family: The dataset whose GNN the method "lb-sr" uses.
        seed: Seeds the solvers and the search.
        output: A file that is kept up to date with the best solution.
        max_size: Refuse a model file that unpacks to more megabytes than this.
        threads: The most cores to use. By default all, up to 8.
        gap: Stop at this relative gap. By default 0.0001, and 0 asks for the exact proof.
        absolute_gap: Stop too once the objective is within this of the bound.
        target: Stop too at an objective that is at least this good.
        explain: If the model is infeasible, find rows and bounds that conflict.
        duals: Give duals, reduced costs and slacks, with the integers fixed at the solution.
        solutions: How many distinct solutions to give, at most.
        log: Print the progress to standard error.
        log_file: A file to write the log to.
        on_solution: Called with each new best solution, in your own thread. Returning True stops the run.

    Raises:
        InputError: If the model or an argument is wrong.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` has the best solution so far.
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
