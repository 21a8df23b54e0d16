"""The names of output files: which are allowed, and the checks that are made before any packing."""

import glob
import os
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..model.errors import InputError, require
from ..model.storage import StrPath
from .base.parts import InputWarning

LAYOUT_SUFFIXES = (".dxf", ".svg", ".pdf", ".csv", ".json", ".png")
SHEET_NUMBER = "{n}"
"""In an output's name, it stands for the number of each sheet, from 1."""
_SHEET_SUFFIXES = (".dxf", ".svg")


def check_outputs(paths: Sequence[StrPath], stock_path: StrPath | None, inputs: Iterable[StrPath]) -> None:
    """`check_output` for the files of one job, among them that of the stock that is left. No two may be the same."""
    sources = tuple(inputs)
    for path in paths:
        check_output(path, sources)
    if stock_path is not None:
        if Path(stock_path).suffix.lower() != ".csv":
            raise InputError(f"{stock_path}: the stock is saved as a table: the name must end in .csv")
        check_output(stock_path, sources)
        if any(os.path.realpath(path) == os.path.realpath(stock_path) for path in paths):
            raise InputError(f"{stock_path}: the placements and the stock cannot share a file: choose another name")


def stock_inputs(files: Sequence[StrPath], encoding: str | None) -> list[StrPath]:
    """The stock files, and the drawings that their tables name."""
    if not files:
        return []
    from .base.options import FileOptions
    from .stock.reader import load_stock

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # reading the instance gives them
        return [*files, *{entry.path for entry in load_stock(files, FileOptions(encoding=encoding))}]


def check_output(path: StrPath, inputs: tuple[StrPath, ...] = ()) -> None:
    """Raise now what would stop a layout from being written to `path` later, or if that would replace an input."""
    suffix = Path(path).suffix.lower()
    if suffix not in LAYOUT_SUFFIXES:
        raise InputError(f"{path}: unknown kind of output: the name must end in {', '.join(LAYOUT_SUFFIXES)}")
    if is_per_sheet(path) and suffix not in _SHEET_SUFFIXES:
        kinds = " or ".join(_SHEET_SUFFIXES)
        raise InputError(f"{path}: a name with {SHEET_NUMBER} gives a cut file per sheet, so it must end in {kinds}")
    sources = [source for given in inputs for source in _readings(given) if os.path.exists(source)]
    for target in (sheet_path(path, 1), *existing_sheets(path).values()):
        if os.path.isdir(target):
            raise InputError(f"{target}: cannot write the file: it is a folder")
        if os.path.exists(target) and any(map(target.samefile, sources)):
            raise InputError(f"{target}: this is an input, and is never overwritten: choose another name")
        folder = next(parent for parent in target.absolute().parents if os.path.exists(parent))
        if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"{target}: cannot write the file: {folder} is not a folder that can be written to")
    if suffix == ".dxf":
        require("ezdxf", "cad")


def is_per_sheet(path: StrPath) -> bool:
    return SHEET_NUMBER in os.fspath(path)


def sheet_path(pattern: StrPath, number: int) -> Path:
    return Path(os.fspath(pattern).replace(SHEET_NUMBER, str(number)))


def existing_sheets(pattern: StrPath) -> dict[int, Path]:
    """The files that are there already and that this name could stand for, by the number of their sheet."""
    if not is_per_sheet(pattern):
        return {}
    found = glob.glob("[1-9]*".join(map(glob.escape, str(Path(pattern)).split(SHEET_NUMBER))))
    before = len(str(Path(pattern)).partition(SHEET_NUMBER)[0])
    digits = (match[0] for name in found if (match := re.match("[0-9]+", name[before:])))
    numbers = sorted({int(run[:length]) for run in digits for length in range(1, len(run) + 1)})
    return {number: sheet_path(pattern, number) for number in numbers if os.path.exists(sheet_path(pattern, number))}


def _readings(given: StrPath) -> tuple[str, str]:
    """An input may be named with a quantity or an index, as in bracket.svg:12."""
    return os.fspath(given), os.fspath(given).rpartition(":")[0]
