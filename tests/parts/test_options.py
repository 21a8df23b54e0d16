"""Each reading option is declared once, and reaches the functions, their help and the commands from there."""

import dataclasses
import inspect
import pydoc
from pathlib import Path

import pytest
import typer

import binpack2d
from binpack2d.cli import app
from binpack2d.packing.formats.base.options import CommonOptions, FileOptions, InstanceOptions
from binpack2d.packing.formats.opening import list_sources

READERS = [
    (binpack2d.read_instance, InstanceOptions),
    (binpack2d.inspect_files, FileOptions),
    (binpack2d.read_stock, CommonOptions),
]


@pytest.mark.parametrize(("function", "options"), READERS)
def test_a_function_shows_its_options(function, options):
    parameters = inspect.signature(function).parameters
    shown = pydoc.plain(pydoc.render_doc(function)).partition("Options:")[2]
    assert "options" not in parameters
    for field in dataclasses.fields(options):
        assert parameters[field.name].default == field.default
        assert f"  {field.name}" in shown


@pytest.mark.parametrize(("command", "options"), [("pack", InstanceOptions), ("inspect", FileOptions)])
def test_a_command_has_a_flag_for_each_option(command, options):
    flags = {parameter.name for parameter in typer.main.get_command(app).commands[command].params}
    assert {field.name for field in dataclasses.fields(options)} <= flags


def test_a_wrong_call_names_the_function():
    with pytest.raises(TypeError, match=r"inspect_files\(\) got an unexpected keyword argument 'sheet'"):
        binpack2d.inspect_files("a.svg", sheet=(1, 1))


def test_a_bad_value_is_refused_before_a_file_is_opened():
    with pytest.raises(binpack2d.InputError, match="gap must be a number"):
        binpack2d.inspect_files("absent.svg", gap="wide")


@pytest.mark.parametrize(
    ("typed", "name", "sets"),
    [
        (r"C:\parts\a.svg", r"C:\parts\a.svg", None),
        (r"C:\a.svg:12", r"C:\a.svg", 12),
        ("C:/v1.2/a.dxf:3", "C:/v1.2/a.dxf", 3),
        (r"\\?\D:\a.svg:2", r"\\?\D:\a.svg", 2),
        ("C:12", "C:12", None),
    ],
)
def test_only_a_last_colon_before_a_number_gives_a_quantity(typed, name, sets):
    assert list_sources(typed) == [(Path(name), sets)]
