"""The `localbranch` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import sys
from typing import Annotated

import typer

from localbranch.cli import check, generate, reproduce, solve
from localbranch.errors import InputError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(solve.solve)
app.command()(check.check)
app.command()(generate.generate)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(reproduce.reproduce)


def _print_version(asked: bool) -> None:
    if asked:
        from localbranch.storage import stamp

        print("localbranch {localbranch} (SCIP {scip}, HiGHS {highs})".format(**stamp()))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the versions.")
    ] = False,
) -> None:
    """Learned local branching for mixed-integer linear programs."""


def main() -> None:
    try:
        app(prog_name="localbranch")
    except (InputError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and named else str(error)
        )
        print("error:", "".join(c if c.isprintable() else repr(c)[1:-1] for c in message), file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: the model does not fit in this machine's memory", file=sys.stderr)
        sys.exit(2)
