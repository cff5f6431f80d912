"""`localbranch solve`."""

import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from localbranch.cli.options import MAX_MEGABYTES, MaxSize, ModelFile
from localbranch.errors import InputError
from localbranch.storage import require_writable, write_text
from localbranch.threads import limit_threads

if TYPE_CHECKING:
    from localbranch.api.result import Result
    from localbranch.milp.problem import Problem

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def solve(
    model: ModelFile,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds, reading included. By default 60.")
    ] = None,
    work_limit: Annotated[
        float | None,
        typer.Option(metavar="W", help="Units of work, of about a second each, so that the run repeats."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="auto, or local branching: lb-base, lb-mean, lb-sr, lb-srm, lb-rl, lb-srmrl, "
            "lb-srmrl-adapt-t, lb-srmrl-afresh, lb-rounded or lb-best.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="FILE|first|root", help="A solution file, or how SCIP finds a start."),
    ] = None,
    distance: Annotated[
        str | None,
        typer.Option(metavar="symmetric|asymmetric", help="By default, asymmetric for set covering."),
    ] = None,
    models: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output of train, or an experiment's results.")
    ] = None,
    remember: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Learn from the solves in this folder, and add this one."),
    ] = None,
    family: Annotated[
        str | None, typer.Option(metavar="NAME", help="The dataset whose model lb-sr uses.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the solvers and the search.")] = 0,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cores to use. By default all, up to 8.")
    ] = None,
    gap: Annotated[
        float | None, typer.Option(metavar="G", help="Stop at this relative gap. By default 0.0001.")
    ] = None,
    absolute_gap: Annotated[
        float | None, typer.Option(metavar="A", help="Stop once the objective is this near the bound.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="Z", help="Stop at an objective that is at least this good.")
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="If it is infeasible, name rows and bounds that conflict.")
    ] = False,
    duals: Annotated[bool, typer.Option("--duals", help="Print duals, reduced costs and slacks.")] = False,
    solutions: Annotated[
        int, typer.Option(metavar="N", min=1, help="Give the N best distinct solutions.")
    ] = 1,
    log_file: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the log here too.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Keep the best solution here.")] = None,
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a CSV of every new best.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot the run, as PNG, SVG or PDF.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="End with a line for each worker.")] = False,
    max_size: MaxSize = MAX_MEGABYTES,
) -> None:
    """Find a good solution of a model, or improve one.

    Exits with 0 if there is a solution, 1 if there is none, and 2 for bad input.
    Ctrl-C reports the best so far.
    """
    signalled = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.append(True))
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"{plot}: a plot's name must end in {', '.join(_PLOT_FORMATS)}")
    if plot and not find_spec("matplotlib"):
        raise InputError(
            '--plot needs matplotlib, which this install lacks: in a clone, run `pip install ".[plot]"`'
        )
    taken = [path for path in (model, start and Path(start), output, log_file) if path]
    for path in filter(None, (trace, plot)):
        require_writable(path, keep=taken)
        taken.append(path)

    limit_threads(1)  # --threads counts searches, each on one core
    from localbranch.api.display import dual_tables, summary, worker_table
    from localbranch.api.log import Log
    from localbranch.api.options import Options
    from localbranch.api.solver import Solver
    from localbranch.cli.progress import progress_display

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
        log_file=log_file,
    )
    solver = Solver(model, options)
    solver.exits_next = True
    with progress_display(solver) as (show, tick):
        result = Log(solver, show, shows_summary=False).run(
            lambda: solver.interrupt() if signalled else tick()
        )
    notes: list[str] = []
    solution = output if solver.output and solver.output.holds_answer else None
    if solver.output and solver.output.failure and result.objective is not None:
        with _noting("a copy of the solution", notes):
            solution = solver.output.rescue()
            notes.append(f"the solution is in {solution} instead")
    if output and solver.pool:
        _write_the_others(result, solver.pool.problem, output, taken, notes)
    if trace:
        rows = (f"{seconds:.6f},{objective!r}\n" for seconds, objective in result.trace)
        with _noting(trace, notes):
            write_text(trace, "".join(["seconds,objective\n", *rows]))
    result = replace(result, notes=result.notes + notes)
    lines = summary(result, solution) + ([] if as_json else dual_tables(result))
    lines += worker_table(solver.search.tallies) if verbose else []
    print(*lines, sep="\n", file=sys.stderr if as_json else sys.stdout, flush=True)
    if as_json:
        keys = ["status", "ended", "objective", "bound", "gap", "sense", "seconds", "method", "notes"]
        keys += ["conflict"] * explain + ["duals", "reduced_costs", "slacks"] * duals
        keys += ["solutions"] * (solutions > 1)
        print(json.dumps({key: getattr(result, key) for key in keys}, default=vars), flush=True)
    if plot:
        from localbranch.experiment.report.figures.run_plot import plot_run

        with _noting(plot, []):
            plot_run(plot, result.trace, result.seconds, f"{model.name}: {result.method}")
    os._exit(1 if result.objective is None else 0)  # at once, even if a solver has not yet noticed the stop


def _write_the_others(
    result: "Result", problem: "Problem", output: Path, keep: list[Path], notes: list[str]
) -> None:
    """Beside best.sol, as best.2.sol and so on."""
    import numpy as np

    from localbranch.formats.solution import write_solution

    for rank, each in enumerate(result.solutions[1:], 2):
        path = output.with_suffix(f".{rank}{output.suffix}")
        try:
            require_writable(path, keep)
            with _noting(path, notes):
                write_solution(path, problem, problem.solution(np.array(list(each.values.values()))))
        except InputError as error:
            notes.append(str(error))


@contextmanager
def _noting(subject: object, notes: list[str]) -> Iterator[None]:
    """A file that can no longer be written must not cost the answer."""
    try:
        yield
    except OSError as error:
        notes.append(f"{subject} could not be written: {error.strerror}")
        print(f"warning: {notes[-1]}", file=sys.stderr, flush=True)
