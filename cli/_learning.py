"""The options of the commands that learn, and lists of values after one flag."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..packing.model.errors import InputError
from ..packing.model.storage import file_identity
from ._arguments import expand_wildcards

_SOURCES = "files, folders, or sets such as bench-train, paper or jobs (see data list)"


def paths_option(description: str, *flags: str) -> Any:
    """An option that lists input files, with wildcards."""
    return typer.Option(*flags, metavar="PATH...", callback=expand_wildcards, help=description)


def _without_detours(folder: Path) -> Path:
    """A name such as new/../run seems to hold no run until new is made, and would then be overwritten unasked."""
    return Path(os.path.realpath(folder)) if ".." in folder.parts and not os.path.exists(folder) else folder


Instances = Annotated[
    list[str] | None,
    paths_option(f"Instances to halve into training and test: {_SOURCES}. Default: the environment's.", "--instances"),
]
Train = Annotated[list[str] | None, paths_option(f"Training instances: {_SOURCES}.", "--train")]
Test = Annotated[list[str] | None, paths_option(f"Test instances: {_SOURCES}.", "--test")]
Seed = Annotated[int, typer.Option("--seed", min=0, metavar="N", help="The same seed gives the same result.")]
SplitSeed = Annotated[
    int | None,
    typer.Option("--split-seed", min=0, metavar="N", help="Halve the instances by this seed, and not by --seed."),
]
WorkerCount = Annotated[
    int | None,
    typer.Option("--workers", min=1, metavar="N", help="Cores to use; they never change the result. Default: all."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", callback=_without_detours, help="The output folder.")]
Env = Annotated[str, typer.Option("--env", metavar="ID", help="The environment, which sets the actions.")]
FeaturesName = Annotated[
    str | None,
    typer.Option("--features", metavar="NAME", help="What agents observe: paper or rich. Default: the environment's."),
]
CurveFlag = Annotated[
    bool, typer.Option("--curve", help="Also test during training, for compare's gain against steps.")
]
Heuristics = Annotated[
    str | None,
    typer.Option("--heuristics", metavar="LIST", help="Use only these heuristics, such as 8,21,29,BFD+CAD."),
]
Resume = Annotated[bool, typer.Option("--resume", help="Continue the run in the output folder.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the run in the output folder.")]


class ListCommand(TyperCommand):
    """A command whose list options take all values up to the next option: `--train a b --test c`.

    Use it as `app.command(cls=ListCommand)`. Positional arguments go before such an option, or after `--`.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:  # Typer's type for `ctx` is private
        lists = [option for option in self.params if option.param_type_name == "option" and option.multiple]
        return super().parse_args(ctx, repeat_flags(args, {flag for option in lists for flag in option.opts}))


def repeat_flags(arguments: list[str], flags: set[str]) -> list[str]:
    """Rewrite `--flag a b` as `--flag a --flag b`, which is the form that Click reads."""
    rewritten: list[str] = []
    flag = None
    for place, argument in enumerate(arguments):
        if argument == "--":
            return rewritten + arguments[place:]
        if _is_option(argument):
            if rewritten and rewritten[-1] == flag:
                raise typer.BadParameter("it needs at least one value", param_hint=flag)
            name = argument.partition("=")[0]
            flag = name if name in flags else None
        elif flag is not None and rewritten[-1] != flag:
            rewritten.append(flag)
        rewritten.append(argument)
    return rewritten


def typed_options(ctx: typer.Context, *names: str) -> dict[str, Any]:
    """Those of the named parameters that the user gave, as against those left at their defaults."""
    sources = {name: ctx.get_parameter_source(name) for name in names}
    return {name: ctx.params[name] for name, source in sources.items() if source and source.name != "DEFAULT"}


def check_inputs_are_kept(ctx: typer.Context, outputs: Iterable[str]) -> None:
    """Refuse an `--overwrite` that would remove an input with these `outputs` or with those of the earlier run."""
    from ..training.runs import stored_outputs

    if not ctx.params["overwrite"]:
        return
    folder = Path(ctx.params["out"])
    removed = {file_identity(folder / str(name)) for name in (*outputs, *stored_outputs(folder))} - {None}
    inputs = [name for key in ("instances", "train", "test", "stock") for name in ctx.params[key] or ()]
    for name in inputs:
        real = Path(os.path.realpath(name))
        if os.path.exists(real) and any(file_identity(path) in removed for path in (real, *real.parents)):
            raise InputError(f"{name}: this is an input, and --overwrite would remove it: choose another --out")


def _is_option(argument: str) -> bool:
    """A negative number is a value."""
    return argument.startswith("-") and argument[1:2] not in "0123456789."
