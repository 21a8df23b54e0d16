"""The names of output files: which are allowed, and the checks that are made before any packing."""

import itertools
import os
import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..model.errors import InputError, require
from ..model.storage import StrPath, file_identity, write_error
from .base.choices import ColumnChoices
from .base.parts import InputWarning
from .sheet_names import SHEET_NUMBER, existing_sheets, folded, is_per_sheet, numbers_in, sheet_path

LAYOUT_SUFFIXES = (".dxf", ".svg", ".pdf", ".csv", ".json", ".png")
_SHEET_SUFFIXES = (".dxf", ".svg")
_LONGEST_NAME = 255  # characters, on every common file system
_NOT_ON_WINDOWS = re.compile(
    r"""(con|prn|aux|nul|com[1-9]|lpt[1-9])\ *(\..*)?  # a device
    | .*[<>:"|?*].*
    | .*[. ]  # it would drop this last character""",
    re.IGNORECASE | re.VERBOSE,
)


def check_outputs(paths: Sequence[StrPath], stock_path: StrPath | None, inputs: Iterable[StrPath]) -> None:
    """Raise now what would stop a layout and the stock that is left from being written later, or would lose a file."""
    outputs = list(dict.fromkeys(map(Path, paths)))  # a name that is repeated is written once
    for path in outputs:
        _check_kind(path)
    if stock_path is not None:
        if Path(stock_path).suffix.lower() != ".csv":
            raise InputError(f"{stock_path}: the stock is saved as a table: the name must end in .csv")
        _check_kind(Path(stock_path))
        outputs.append(Path(stock_path))
    check_files([file for output in outputs for file in _files_of(output)], inputs)
    for first, second in itertools.combinations(outputs, 2):
        _check_apart(first, second)
        _check_apart(second, first)


def check_output(path: StrPath, inputs: tuple[StrPath, ...] = ()) -> None:
    """`check_outputs` for one name."""
    check_outputs([path], None, inputs)


def is_cut_file(path: StrPath) -> bool:
    """Whether a machine may be given this output. An SVG of all sheets is only a picture."""
    return is_per_sheet(path) or Path(path).suffix.lower() == ".dxf"


def check_files(files: Iterable[Path], inputs: Iterable[StrPath]) -> None:
    """Refuse a file of any kind that cannot be written, or that is one of the inputs under whatever name."""
    protected = {file_identity(name) for given in inputs for name in _readings(given)} - {None}
    for file in files:
        if file_identity(file) in protected:
            raise InputError(f"{file}: this is an input, and is never overwritten: choose another name")
        _check_name(file)
        _check_writable(file)


def stock_inputs(files: Sequence[StrPath], encoding: str | None, column: ColumnChoices = ()) -> list[StrPath]:
    """The stock files, and the drawings that their tables name."""
    if not files:
        return []
    from .base.options import FileOptions
    from .stock.reader import load_stock

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # reading the instance gives them
        return [*files, *{entry.path for entry in load_stock(files, FileOptions(encoding=encoding, column=column))}]


def _check_kind(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in LAYOUT_SUFFIXES:
        raise InputError(f"{path}: unknown kind of output: the name must end in {', '.join(LAYOUT_SUFFIXES)}")
    if is_per_sheet(path) and suffix not in _SHEET_SUFFIXES:
        kinds = " or ".join(_SHEET_SUFFIXES)
        raise InputError(f"{path}: a name with {SHEET_NUMBER} gives a cut file per sheet, so it must end in {kinds}")
    if is_per_sheet(path) and not is_per_sheet(os.path.realpath(path)):
        raise InputError(f"{path}: all sheets would go into one file, since '..' undoes the {SHEET_NUMBER}")
    if suffix == ".dxf":
        require("ezdxf", "cad")


def _files_of(output: Path, numbers: Iterable[int] = ()) -> list[Path]:
    """The file of an output. For one with `{n}`: the first sheet's, those that exist, and those of these numbers."""
    if not is_per_sheet(output):
        return [output]
    return [sheet_path(output, number) for number in sorted({1, *existing_sheets(output), *numbers})]


def _check_name(file: Path) -> None:
    for name in file.relative_to(file.anchor).parts:
        if len(name) > _LONGEST_NAME:
            raise InputError(f"{file}: cannot write the file: the name is too long")
        if sys.platform == "win32" and name != ".." and _NOT_ON_WINDOWS.fullmatch(name):
            raise InputError(f"{file}: cannot write the file: Windows does not allow the name {name!r}")


def _check_writable(file: Path) -> None:
    real = Path(os.path.realpath(file))
    if os.path.isdir(real):
        raise InputError(f"{file}: cannot write the file: it is a folder")
    folder = next((parent for parent in real.parents if os.path.exists(parent)), Path(real.anchor))
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"{file}: cannot write the file: {folder} is not a folder that can be written to")
    if sys.platform == "win32" and os.path.exists(real):  # there, a file that is open cannot be replaced
        try:
            real.open("rb+").close()
        except OSError as error:
            raise write_error(file, error) from None


def _check_apart(output: Path, other: Path) -> None:
    """Refuse an output that is, or lies in, a file of the other, however many sheets there may be.

    Letter case is ignored everywhere, since cut files travel on to other systems.
    """
    others_name = folded(os.path.realpath(other))
    others_files = re.compile("[1-9][0-9]*".join(map(re.escape, others_name.split(SHEET_NUMBER))))
    for file in _files_of(output, numbers_in(others_name)):
        real = Path(os.path.realpath(file))
        if any(others_files.fullmatch(folded(str(path))) for path in (real, *real.parents)):
            raise InputError(f"{output} and {other} cannot share a file ({file}): choose another name")


def _readings(given: StrPath) -> tuple[str, str]:
    """An input may be named with a quantity or an index, as in bracket.svg:12."""
    return os.fspath(given), os.fspath(given).rpartition(":")[0]
