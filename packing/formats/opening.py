"""One file on its way to parts: which reader takes it, the user's choices for it, and its unit."""

import dataclasses
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import shapely

from ..model.errors import InputError, require
from ..model.instance import Instance
from ..model.sheet import Sheet
from ..model.units import MILLIMETRES, WORKSHOP_UNITS, factor, parse_length, without_noise
from .base.choices import DRAWING_SUFFIXES as DRAWING_SUFFIXES
from .base.choices import names_file, parse_names, parse_roles, parse_sizes
from .base.options import FileOptions, Paths
from .base.parts import MAX_VERTICES, Part, PartFile, check_limit, doubt, naming, some, warn
from .terashima.files import read_terashima

if TYPE_CHECKING:
    from .interpretation import Interpretation
    from .lines.sketch import Sketch

INSTANCE_SUFFIXES = (".txt", ".xml", ".json", ".csv", ".tsv", ".xlsx", ".xlsm", *DRAWING_SUFFIXES)
_SAVE_AS = {".dwg": "DXF", ".xls": "XLSX", ".ods": "XLSX", ".ai": "SVG", ".pdf": "SVG", ".svgz": "plain SVG"}


class InputFile(NamedTuple):
    """A file, and how many sets of its parts are wanted if its name came as "bracket.svg:12"."""

    path: Path
    sets: int | None = None


def list_sources(paths: Paths) -> list[InputFile]:
    """The files that the user named. One that exists under a name with a colon is taken as it is."""
    sources = []
    for name in [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]:
        counted = re.fullmatch(r"(.+\.\w+):(\d{1,18})", name)
        if counted is None or os.path.exists(name):
            sources.append(InputFile(Path(name)))
        elif int(counted[2]) == 0:
            raise InputError(f"{name}: the quantity must be at least 1")
        else:
            sources.append(InputFile(Path(counted[1]), int(counted[2])))
    if not sources:
        raise InputError("no file was given to read")
    return sources


@dataclasses.dataclass
class LoadedFile:
    """What a reader made of a file, in the file's own unit. `options` are those that hold for it.

    `prefix` stands before the options that warnings suggest. `interpretation` is a drawing's last.
    """

    path: Path
    content: "Instance | PartFile | Sketch"
    options: FileOptions
    prefix: str = ""
    interpretation: "Interpretation | None" = None

    @property
    def units(self) -> str | None:
        return self.options.file_unit or self.content.units

    @property
    def is_drawing(self) -> bool:
        return not isinstance(self.content, Instance | PartFile)

    def parts(self, unit: str | None, bare_unit: str | None = None, *, offcut: bool = False) -> PartFile:
        """Its parts in `unit`. Lengths among the options that have no unit are in `bare_unit`.

        With `offcut` a drawing shows stock, so its outermost outline is never a frame.
        """
        with naming(self.path):
            if isinstance(self.content, PartFile):
                found = self.content
            elif isinstance(self.content, Instance):
                parts = [Part(piece.name, piece.polygon) for piece in self.content.pieces]
                found = PartFile(parts, stock=self.content.sheets)
            else:
                found = PartFile(self.interpret(unit, bare_unit, offcut).parts(), self.content.units)
            vertices = shapely.get_num_coordinates([part.polygon for part in found.parts]).sum()
            check_limit(vertices, MAX_VERTICES, "vertices")
            return _scaled(found, factor(self.units, unit))

    def interpret(self, unit: str | None, bare_unit: str | None = None, offcut: bool = False) -> "Interpretation":
        """The readings of a drawing. The arguments are those of `parts`."""
        from .interpretation import Interpretation
        from .lines.sketch import Sketch, SketchRules

        def in_drawing_units(length: float | str | None) -> float | None:
            if length is None:
                return None
            return parse_length(length, "a length").to(unit, bare_unit) / factor(self.units, unit)

        assert isinstance(self.content, Sketch)
        rules = SketchRules(
            tolerance=in_drawing_units(self.options.tolerance),
            gap=in_drawing_units(self.options.gap),
            cut_layers=parse_names(self.options.cut_layers),
            ignore_layers=parse_names(self.options.ignore_layers),
            skip_open=self.options.skip_open,
            roles=parse_roles(self.options.role),
            sizes=parse_sizes(self.options.sizes),
            offcut=offcut,
            millimetres=MILLIMETRES.get(self.units or unit or ""),
        )
        self.interpretation = Interpretation(self.content, rules, self.options, self.prefix)
        return self.interpretation


def load_file(path: Path, options: FileOptions, sources: Sequence[InputFile] = ()) -> LoadedFile:
    """Read a file of any supported format. `sources` are all that are read with the same options."""
    options = options.for_file(path)
    namesakes = sum(names_file(path.name, source.path) for source in sources)
    name = path.name if namesakes == 1 else path.as_posix()
    with naming(path):
        return LoadedFile(path, _read(path, options), options, f"{name}:" if len(sources) > 1 else "")


def check_named_files(sources: list[InputFile], options: FileOptions) -> None:
    """An option for a file that is not read is most likely a slip, and the file that was meant goes without it."""
    for name in sorted(options.named_files):
        if not any(names_file(name, source.path) for source in sources):
            files = some([source.path.name for source in sources])
            doubt(name, f"an option is given for this file, but it is not among those read: {files}")


def working_unit(stated: Mapping[Path, str | None], asked: str | None, typed: Sequence[str] = ()) -> str | None:
    """The unit of the result, from those that the files state and those that the user typed. Assumptions are told."""
    if asked:
        return asked
    known = list(dict.fromkeys(unit if unit in WORKSHOP_UNITS else "mm" for unit in stated.values() if unit))
    unit = "mm" if len(known) > 1 else next(iter([*known, *typed]), None)
    if len(known) > 1:
        listing = some([f"{path} ({own})" for path, own in stated.items() if own])
        warn(listing, "the files differ in unit, so the result is in mm; --units chooses another")
    silent = [str(path) for path, own in stated.items() if not own]
    if unit and silent:
        tell_user = warn if unit == "mm" or not known else doubt  # another file's unit says little of this one's
        tell_user(some(silent), f"no unit is stated, so {unit} is assumed; --units chooses another")
    return unit


def scaled_sheet(sheet: Sheet, scale: float) -> Sheet:
    """The same stock in another unit. A roll's price is that of one unit of its length."""
    if scale == 1:
        return sheet
    if isinstance(sheet.shape, shapely.Polygon):
        shape = _scaled_polygon(sheet.shape, scale)
    else:
        shape = (sheet.size[0] * scale, sheet.size[1] * scale)
    price = sheet.price / scale if sheet.price and sheet.is_roll else sheet.price
    return dataclasses.replace(
        sheet, shape=shape, price=price, thickness=sheet.thickness and without_noise(sheet.thickness * scale)
    )


def warn_of_missing_prices(sheets: tuple[Sheet, ...]) -> None:
    """An area and a price cannot be compared."""
    unpriced = [str(sheet) for sheet in sheets if sheet.price is None]
    if unpriced and any(sheet.price for sheet in sheets):
        warn(
            "stock",
            f"some has a price, but not {some(unpriced)}, which therefore costs its area and is likely to be used "
            "last: give each a price in a stock table, 0 for what is paid for already",
        )


def _scaled_polygon(polygon: shapely.Polygon, scale: float) -> shapely.Polygon:
    return shapely.transform(polygon, lambda points: points * scale)


def _scaled(content: PartFile, scale: float) -> PartFile:
    if scale == 1:
        return content
    parts = [
        dataclasses.replace(
            part,
            polygon=_scaled_polygon(part.polygon, scale),
            drawing=part.drawing and part.drawing._replace(scale=scale),
            thickness=part.thickness and part.thickness * scale,
        )
        for part in content.parts
    ]
    stock = tuple(scaled_sheet(sheet, scale) for sheet in content.stock)
    return PartFile(parts, content.units, stock, content.free, content.spacing * scale, content.margin * scale)


def _read(path: Path, options: FileOptions) -> "Instance | PartFile | Sketch":
    """Readers are imported when they are needed, so that the benchmark files load no CAD code."""
    encoding = options.encoding
    file_units = options.file_unit
    match path.suffix.lower():
        case ".txt":
            return _read_txt(path, options)
        case ".xml":
            from .esicup.reader import read_esicup

            return read_esicup(path, encoding)
        case ".json":
            from .json_files import read_json_parts

            return read_json_parts(path, encoding)
        case ".csv" | ".tsv" | ".xlsx" | ".xlsm":
            from .cut_list.reader import read_part_list

            return read_part_list(path, options)
        case ".dxf":
            require("ezdxf", "cad")
            from .dxf.reader import read_dxf

            return read_dxf(path, encoding, file_units)
        case ".svg":
            for module in ("svgelements", "tinycss2", "cssselect2"):
                require(module, "cad")
            from .svg.reader import read_svg

            return read_svg(path, encoding, file_units)
    if path.is_dir():
        raise InputError("this is a folder: name the files in it")
    advice = f" Save it as {_SAVE_AS[path.suffix.lower()]}." if path.suffix.lower() in _SAVE_AS else ""
    raise InputError(f"unknown kind of file: the name must end in {', '.join(INSTANCE_SUFFIXES)}.{advice}")


def _read_txt(path: Path, options: FileOptions) -> Instance | PartFile:
    """Terashima text, or a table that a spreadsheet saved as text."""
    try:
        return read_terashima(path, options.encoding)
    except InputError:
        from .cut_list.reader import read_part_list
        from .tables.reader import holds_table

        if not holds_table(path, options):
            raise
    return read_part_list(path, options)
