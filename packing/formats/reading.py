"""`read_instance`: one instance from one or several files of any supported format."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely

from ..model.errors import InputError, require
from ..model.instance import MAX_PIECES, Instance
from ..model.piece import QUARTER_TURNS, Piece
from ..model.storage import StrPath
from ..model.units import Length, factor, parse_length, parse_sheet, parse_unit
from .base.parts import MAX_VERTICES, Part, PartFile, check_limit, some, warn, whole_number
from .base.rotations import FREE, free_rotations, parse_rotations
from .terashima.files import read_terashima

if TYPE_CHECKING:
    from .lines.sketch import Sketch

INSTANCE_SUFFIXES = (".txt", ".xml", ".json", ".csv", ".tsv", ".dxf", ".svg")


def read_instance(
    paths: StrPath | Iterable[StrPath],
    *,
    sheet: str | Sequence[float | str] | None = None,
    spacing: float | str = 0.0,
    margin: float | str = 0.0,
    quantity: int | None = None,
    rotations: str | Sequence[float] | None = None,
    mirror: bool = False,
    units: str | None = None,
    file_units: str | None = None,
    tolerance: float | str | None = None,
    gap: float | str | None = None,
    cut_layers: str | Sequence[str] = (),
    ignore_layers: str | Sequence[str] = (),
    skip_open: bool = False,
    encoding: str | None = None,
    use_holes: bool = True,
    use_concavities: bool = True,
) -> Instance:
    """Read Terashima text, ESICUP XML, jagua-rs JSON, CSV, DXF or SVG. Several files make one instance.

    `sheet` is (width, height) or text such as "96x48in"; any length may be text with a unit.
    `quantity`, `rotations` and `mirror` hold for the parts whose file does not state them.
    `units` is the unit of the result, of plain numbers and of files that state none. By default it is the files'
    own, or mm where they differ. `file_units` overrules what the files state.
    `tolerance` bounds how far flattening, and then simplifying, may each grow a part.
    In drawings, `gap` is the widest opening that is closed, `cut_layers` and `ignore_layers` name the layers with
    outlines and those to leave out, and `skip_open` turns the error for an open outline into a warning.
    Whatever is skipped or assumed is reported as an `InputWarning`.
    """
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not files:
        raise InputError("no file was given to read")
    sides = None if sheet is None else parse_sheet(sheet)
    units, file_units = parse_unit(units), parse_unit(file_units)
    turns = None if rotations is None else parse_rotations(rotations)
    if quantity is not None and whole_number(quantity, "quantity") == 0:
        raise InputError("quantity must be at least 1")
    given = {"spacing": spacing, "margin": margin, "tolerance": tolerance, "gap": gap}
    typed = {key: parse_length(value, key) for key, value in given.items() if value is not None}

    contents = [_read_file(path, encoding, file_units) for path in files]
    typed_units = [length.unit for length in (*(sides or ()), *typed.values()) if length.unit]
    unit = _working_unit(files, [file_units or content.units for content in contents], units, typed_units)
    bare_unit = units or (sides and sides[0].unit) or unit
    lengths = {key: length.to(unit, bare_unit) for key, length in typed.items()}
    widest_gap = lengths.pop("gap", None)
    settings: dict[str, Any] = {**lengths, "use_holes": use_holes, "use_concavities": use_concavities, "units": unit}

    benchmark = contents[0] if len(files) == 1 and isinstance(contents[0], Instance) else None
    if benchmark and not (
        sides or quantity or turns or mirror or file_units or lengths["spacing"] or lengths["margin"]
    ):
        with _naming(files[0]):
            same = all(getattr(benchmark, key) == value for key, value in settings.items())
            return benchmark if same else dataclasses.replace(benchmark, **settings)

    if benchmark:
        settings |= {"kind": benchmark.kind, "generated": benchmark.generated}

    part_files = []
    for path, content in zip(files, contents, strict=True):
        scale = factor(file_units or content.units, unit)
        with _naming(path):
            if isinstance(content, Instance):
                content = PartFile([Part(piece.name, piece.polygon) for piece in content.pieces], sheet=content.sheet)
            elif not isinstance(content, PartFile):
                from .lines.assembly import find_parts
                from .lines.sketch import SketchRules

                limit, opening = (length and length / scale for length in (lengths.get("tolerance"), widest_gap))
                rules = SketchRules(limit, opening, _names(cut_layers), _names(ignore_layers), skip_open)
                content = find_parts(content, rules)
            part_files.append(_scaled(content, scale, path))

    size = _sheet(files, part_files, sides, unit)
    room = (size[0] - 2 * lengths["margin"], size[1] - 2 * lengths["margin"])
    with _naming(some(list(map(str, files)))):
        pieces = _pieces(part_files, int(quantity or 1), turns, mirror, room)
        name = files[0].stem if len(files) == 1 else some([path.stem for path in files], 3)
        try:
            return Instance(tuple(pieces), size, name, **settings)
        except InputError as error:
            hint = f". Lengths are in {unit}; if a file states the wrong unit, give --file-units" if unit else ""
            raise InputError(f"{error}{hint}") from None


@contextmanager
def _naming(path: object) -> Iterator[None]:
    """Put the file's name before any error that lacks it."""
    try:
        yield
    except InputError as error:
        raise (error if str(error).startswith(str(path)) else InputError(f"{path}: {error}")) from None


def _read_file(path: Path, encoding: str | None, file_units: str | None) -> "Instance | PartFile | Sketch":
    """Readers are imported when they are needed, so that the benchmark files load no CAD code."""
    with _naming(path):
        match path.suffix.lower():
            case ".txt":
                return _read_txt(path, encoding)
            case ".xml":
                from .esicup.reader import read_esicup

                return read_esicup(path, encoding)
            case ".json":
                from .jagua.reader import read_jagua

                return read_jagua(path, encoding)
            case ".csv" | ".tsv":
                from .cut_list.reader import read_part_list

                return read_part_list(path, encoding)
            case ".dxf":
                require("ezdxf", "cad")
                from .dxf.reader import read_dxf

                return read_dxf(path, encoding, file_units)
            case ".svg":
                require("svgelements", "cad")
                from .svg.reader import read_svg

                return read_svg(path, encoding, file_units)
        if path.is_dir():
            raise InputError("this is a folder: name the files in it")
        save_as = {".dwg": "DXF", ".xlsx": "CSV", ".xls": "CSV", ".ods": "CSV", ".ai": "SVG", ".svgz": "plain SVG"}
        advice = f" Save it as {save_as[path.suffix.lower()]}." if path.suffix.lower() in save_as else ""
        raise InputError(f"unknown kind of file: the name must end in {', '.join(INSTANCE_SUFFIXES)}.{advice}")


def _read_txt(path: Path, encoding: str | None) -> Instance | PartFile:
    """Terashima text, or a table that a spreadsheet saved as text."""
    try:
        return read_terashima(path, encoding)
    except InputError:
        from .cut_list.reader import is_part_list, read_part_list

        if not is_part_list(path, encoding):
            raise
    return read_part_list(path, encoding)


def _working_unit(files: list[Path], stated: list[str | None], asked: str | None, typed: list[str]) -> str | None:
    """The unit of the instance. Every assumption is told."""
    if asked:
        return asked
    known = list(dict.fromkeys("mm" if unit in ("px", "pt") else unit for unit in stated if unit))
    unit = "mm" if len(known) > 1 else next(iter(known + typed), None)
    if len(known) > 1:
        listing = some([f"{path} ({own})" for path, own in zip(files, stated, strict=True) if own])
        warn(listing, "the files differ in unit, so the result is in mm; --units chooses another")
    if unit and (silent := [str(path) for path, own in zip(files, stated, strict=True) if not own]):
        warn(some(silent), f"no unit is stated, so {unit} is assumed; --units chooses another")
    return unit


def _scaled(content: PartFile, scale: float, path: Path) -> PartFile:
    """The file in the working unit, without the parts of which none is wanted."""
    if unwanted := [repr(part.name) for part in content.parts if part.quantity == 0]:
        warn(path, f"skipped because the quantity is 0: {some(unwanted)}")
    parts = [part for part in content.parts if part.quantity != 0]
    if not parts:
        raise InputError("the file holds no parts to pack")
    check_limit(shapely.get_num_coordinates([part.polygon for part in parts]).sum(), MAX_VERTICES, "vertices")
    if scale != 1:
        parts = [
            dataclasses.replace(
                part,
                polygon=shapely.transform(part.polygon, lambda points: points * scale),
                drawing=part.drawing and part.drawing._replace(scale=scale),
            )
            for part in parts
        ]
    sheet = content.sheet and (content.sheet[0] * scale, content.sheet[1] * scale)
    return dataclasses.replace(content, parts=parts, sheet=sheet)


def _sheet(
    files: list[Path], contents: list[PartFile], sides: tuple[Length, Length] | None, unit: str | None
) -> tuple[float, float]:
    if sides:
        return sides[0].to(unit), sides[1].to(unit)
    advice = "give one with --sheet WIDTHxHEIGHT (sheet= in Python)"
    sheets = {content.sheet: path for path, content in zip(files, contents, strict=True) if content.sheet}
    if len(sheets) > 1:
        listing = some([f"{path} has {width:g} × {height:g}" for (width, height), path in sheets.items()])
        raise InputError(f"the files have different sheets ({listing}), but all bins are identical: {advice}")
    for path, content in zip(files, contents, strict=True):
        if content.strip:
            raise InputError(f"{path}: this is a strip-packing file, which has no sheet size: {advice}")
    if not sheets:
        raise InputError(f"{some(list(map(str, files)))}: no sheet size is stated: {advice}")
    return next(iter(sheets))


def _pieces(
    contents: list[PartFile], quantity: int, turns: tuple[float, ...] | None, mirror: bool, room: tuple[float, float]
) -> list[Piece]:
    """One entry per copy, with the options filled in where a file is silent."""
    total = sum(part.quantity or quantity for content in contents for part in content.parts)
    check_limit(total, MAX_PIECES, f"pieces ({total:,.12g})")
    pieces: list[Piece] = []
    for content in contents:
        for part in content.parts:
            angles = part.rotations or turns or (FREE if content.free else QUARTER_TURNS)
            if angles is FREE:
                angles = free_rotations(part.polygon, room)
            piece = Piece(part.polygon, part.name, angles, mirror if part.mirror is None else part.mirror, part.drawing)
            pieces += [piece] * (part.quantity or quantity)
    return pieces


def _names(layers: str | Sequence[str]) -> tuple[str, ...]:
    names = layers.split(",") if isinstance(layers, str) else layers
    return tuple(name.strip().casefold() for name in names if name.strip())
