"""`localbranch check`."""

from pathlib import Path
from typing import Annotated

import typer

from localbranch.cli.options import MAX_MEGABYTES, MaxSize, ModelFile


def check(
    model: ModelFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="Variables that it leaves out are zero.")
    ],
    max_size: MaxSize = MAX_MEGABYTES,
) -> None:
    """Say whether a solution is feasible.

    Exits with 0 if it is, 1 if it is not, and 2 for bad input.
    """
    from localbranch.formats.model import read_model
    from localbranch.formats.solution import read_solution
    from localbranch.milp.check import worst_violation
    from localbranch.milp.unlisted import fill_unlisted

    problem = read_model(model, max_size)
    values = fill_unlisted(problem, read_solution(solution, problem))
    violation = worst_violation(problem, values)
    print(f"infeasible: {violation}" if violation else "feasible")
    print(f"objective: {problem.solution(values).objective:.12g} ({problem.sense})")
    raise typer.Exit(1 if violation else 0)
