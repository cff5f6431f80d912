"""`localbranch compare`."""

from pathlib import Path
from typing import Annotated

import typer

from localbranch.cli import prerequisites


def compare(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders, such as results/quick.")
    ],
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write the joined results and their report.")
    ],
) -> None:
    """Join the results of several experiments into one report.

    Instances are matched by content, and every integral is worked out again from the best objective that any
    folder knows. The first folder's methods keep their names, and the same name in a later one gets @FOLDER.
    """
    prerequisites.require_report("compare")

    from localbranch.experiment.compare import writing

    writing.compare(folders, output)
    print((output / "summary.txt").read_text(encoding="utf-8"))
