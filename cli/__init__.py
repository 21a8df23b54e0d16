"""The `binpack2d` command.

Each module here without a leading underscore adds one subcommand through its `register(app)`, and imports its work
late, so that `--help` is quick.
"""

import importlib
import pkgutil
import sys
from importlib import metadata
from typing import Annotated

import typer

from ..packing.model.errors import BinPackError
from ._arguments import program_arguments
from ._running import WHOLE_PROCESS
from ._streams import patient_streams

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"binpack2d {metadata.version('binpack2d')}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True, help="Show the version."),
    imports: Annotated[
        list[str] | None,
        typer.Option(
            "--import",
            metavar="FILE_OR_MODULE",
            help="Run your own Python code first, so that the environments it registers can be named. Repeatable.",
        ),
    ] = None,
) -> None:
    """Pack irregular polygons into as few bins as possible, and learn how."""
    for text in imports or ():
        from ..envs.user_code import import_user_code

        import_user_code(text)


for _module in pkgutil.iter_modules(__path__):
    if not _module.name.startswith("_"):
        importlib.import_module(f"{__name__}.{_module.name}").register(app)


def main() -> None:
    """Run the command line. What the user can put right is printed without a traceback."""
    with patient_streams():
        try:
            app(program_arguments(), prog_name="binpack2d", obj=WHOLE_PROCESS)
        except BinPackError as error:
            typer.echo(f"error: {error}", err=True)
            sys.exit(1)
