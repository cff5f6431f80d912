"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from localbranch.formats.text import MAX_MEGABYTES

__all__ = ["MAX_MEGABYTES", "MaxSize", "ModelFile"]

ModelFile = Annotated[
    Path, typer.Argument(metavar="MODEL", readable=False, help="An MPS, LP or CIP file, compressed or not.")
]
MaxSize = Annotated[float, typer.Option(metavar="MB", help="Refuse a model that unpacks to more than this.")]
