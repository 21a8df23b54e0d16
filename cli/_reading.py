"""The flags of every command that reads instances, made from the options of `packing/formats/base/options.py`.

A command is decorated with `with_reading_options`, and passes its `**read_options` to `read_instance` or
`load_instances`.
"""

import dataclasses
import functools
import inspect
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from ..packing.formats.base.options import Declaration, FileOptions, InstanceOptions, PartChange, declared_options
from ..packing.model.errors import InputError
from ._arguments import expand_wildcards

_Command = Callable[..., None]
_Declared = list[tuple[dataclasses.Field[Any], Declaration]]


def with_reading_options(command: _Command) -> _Command:
    """Give a command every option for reading instances, gathered into its parameter `read_options`."""
    declared = declared_options(InstanceOptions)
    return _with_flags(command, [(field, declaration) for field, declaration in declared if field.name != "changes"])


def with_single_job_options(command: _Command) -> _Command:
    """The same with `--change`, for a command whose files make one instance."""
    return _with_flags(command, declared_options(InstanceOptions))


def with_file_options(command: _Command) -> _Command:
    """The same with only the options that say what a file holds, which are those of `inspect_files`."""
    return _with_flags(command, declared_options(FileOptions))


def _with_flags(command: _Command, declared: _Declared) -> _Command:
    @functools.wraps(command)
    def gathered(**given: object) -> None:
        read_options = {}
        for field, _ in declared:
            value = given.pop(field.name)
            if value is not None and value is not False and value != []:
                read_options[field.name] = _keyword_value(field, value)
        with plain_warnings():
            command(**given, read_options=read_options)

    parameters = [entry for entry in inspect.signature(command).parameters.values() if entry.name != "read_options"]
    parameters += [_flag(field, declaration) for field, declaration in declared]
    gathered.__annotations__ = {entry.name: entry.annotation for entry in parameters}
    vars(gathered)["__signature__"] = inspect.Signature(parameters)
    return gathered


def _flag(field: dataclasses.Field[Any], declaration: Declaration) -> inspect.Parameter:
    """The parameter from which Typer makes an option's flag."""
    flag = declaration.flag or "--" + field.name.replace("_", "-")
    description = declaration.description
    if isinstance(field.default, bool):
        switch = Annotated[bool, typer.Option(flag, help=description)]
        return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=switch)
    if declaration.flag_type == list[str]:
        description += " May be given several times."
    option = typer.Option(flag, metavar=declaration.metavar, help=description, show_default=False)
    annotation: Any = Annotated[declaration.flag_type | None, option]
    return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _keyword_value(field: dataclasses.Field[Any], typed: Any) -> object:
    """What `read_instance` takes for a flag that the user gave."""
    if isinstance(field.default, bool):
        return not field.default
    if field.name in ("sheet", "file_units") and len(typed) == 1:
        return typed[0]  # as stored run records have it
    if field.name == "stock":
        return expand_wildcards(typed)
    if field.name == "changes":
        return _parse_changes(typed)
    return typed


def _parse_changes(texts: list[str]) -> dict[tuple[int, int], dict[str, str]]:
    """`read_instance` checks the values."""
    changes: dict[tuple[int, int], dict[str, str]] = {}
    names = PartChange.__annotations__
    for text in texts:
        match = re.fullmatch(rf"(\d{{1,9}})\.(\d{{1,9}}):({'|'.join(names)})=(.*)", text, re.DOTALL)
        if not match:
            raise InputError(
                f"--change must be FILE.PART:, then one of {', '.join(names)}, then = and the value, "
                f"as in 0.2:quantity=5, not {text!r:.60}"
            )
        file, part, what, value = match.groups()
        changes.setdefault((int(file), int(part)), {})[what] = value
    return changes


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print each warning at once, as one line on standard error."""
    from ..packing.formats.base.parts import DoubtWarning, InputWarning

    def show(message: Warning | str, *_: object, **__: object) -> None:
        typer.echo(f"warning: {'in doubt: ' if isinstance(message, DoubtWarning) else ''}{message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
