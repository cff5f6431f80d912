"""The `localbranch` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import sys
from typing import Annotated, Any, NoReturn

import typer

from localbranch.cli import check, compare, generate, reproduce, solve, train
from localbranch.errors import InputError, suggestion

_UsageError: Any = typer.BadParameter.__base__  # Click's, which newer releases of Typer keep to themselves

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(solve.solve)
app.command()(check.check)
app.command()(generate.generate)
app.command()(compare.compare)
for _command in (train.train, reproduce.reproduce):
    app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(_command)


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
        sys.exit(app(prog_name="localbranch", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except MemoryError:
        _fail("the model does not fit in this machine's memory")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except InputError as error:
        _fail(str(error))
    except _UsageError as error:
        if not sys.argv[1:]:  # it holds the help
            print(error.format_message(), file=sys.stderr)
            sys.exit(2)
        _fail(_usage_message(error))


def _usage_message(error: Any) -> str:
    command = error.ctx.command_path if error.ctx else "localbranch"
    if type(error).__name__ == "NoSuchOption" and error.ctx:
        options = [
            name for each in error.ctx.command.get_params(error.ctx) for name in each.opts if name[0] == "-"
        ]
        return (
            f"{command} has no option {error.option_name}{suggestion(error.option_name, options, cutoff=0)}"
        )
    message = " ".join(error.format_message().split())
    return message if message.endswith("?") else f"{message.rstrip('.')}; see {command} --help"


def _fail(message: str) -> NoReturn:
    print("error:", "".join(c if c.isprintable() else repr(c)[1:-1] for c in message), file=sys.stderr)
    sys.exit(2)
