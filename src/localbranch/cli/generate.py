"""`localbranch generate`."""

from pathlib import Path
from typing import Annotated

import typer

from localbranch.errors import InputError
from localbranch.storage import require_writable


def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="sc, mis, ca or gisp.")],
    output: Annotated[
        Path, typer.Option(metavar="FILE", help="Ends in .mps, .lp or .cip, with or without .gz.")
    ],
    parameters: Annotated[list[str] | None, typer.Argument(metavar="[PARAMETER=VALUE]...")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same file.")] = 0,
) -> None:
    """Write one random instance, and beside it FILE.origin.json, which says how it was made.

    Parameters have Ecole's names and defaults, for example n_rows=5000 n_cols=2000 density=0.01 for sc.
    """
    from localbranch.experiment.instances.origins import write_instance

    given: dict[str, str] = {}
    for parameter in parameters or ():
        name, equals, value = parameter.partition("=")
        if not equals or name in given:
            raise InputError(f"{parameter!r}: give each parameter once, as NAME=VALUE")
        given[name] = value
    require_writable(output)
    problem = write_instance(output, family, seed, given)
    rows, columns = problem.matrix.shape
    print(f"{output}: {rows} rows, {columns} columns, {problem.matrix.nnz} nonzeros")
