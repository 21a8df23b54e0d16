"""`inspect_files`: how each file is read, as plain data that `json.dumps` takes. Nothing is packed."""

from collections import Counter, defaultdict
from typing import TypedDict

import shapely

from ...model.errors import BinPackError
from ...model.instance import Instance
from ...model.piece import FreeRotation
from ...model.units import factor, parse_unit
from ..base.choices import CUT, IGNORE, MARK
from ..base.options import FileOptions, Paths, with_keywords_of
from ..base.parts import Part, collected_warnings
from ..lines import curves
from ..lines.enclosure import points_on
from ..lines.sketch import LineVerdict, Sketch
from ..opening import InputFile, LoadedFile, list_sources, load_file, working_unit
from ..reading import copies_of

PointList = list[list[float]]
_ROLES = {"outline": CUT, "hole": CUT, "slit": CUT, "open": CUT, "mark": MARK, "ignore": IGNORE}


class PartFacts(TypedDict):
    """`rotations` is degrees, "free", or None where the file does not say. `rings` are the outline and the holes."""

    name: str
    size: list[float]
    area: float
    holes: int
    barred_holes: int
    slits: int
    marks: int
    quantity: int
    rotations: list[float] | str | None
    material: str
    thickness: float | None
    grain: float | None
    rings: list[PointList]


class PenFacts(TypedDict):
    """The lines of one colour (SVG), or layer and colour (DXF).

    `role` is that of most, and `pattern` picks them out for `role=`.
    """

    pattern: str
    layer: str
    colour: str
    role: str
    guess: bool
    lines: int


class LineFacts(TypedDict):
    """`role` is cut, mark or ignore. `kind` tells cuts apart: outline, hole, slit, or open where it stayed so."""

    points: PointList
    role: str
    kind: str
    guess: bool
    pattern: str


class FileFacts(TypedDict):
    """Lengths are in `units`, with y upwards. A refused file has an `error`, and whatever was found before it."""

    path: str
    error: str | None
    units: str | None
    units_from: str
    warnings: list[str]
    parts: list[PartFacts]
    stock: list[str]
    pens: list[PenFacts]
    lines: list[LineFacts]
    open_ends: PointList


@with_keywords_of(FileOptions)
def inspect_files(paths: Paths, options: FileOptions) -> list[FileFacts]:
    """One entry per file. The options are those of `read_instance`. Errors and warnings are part of the entry."""
    return [_inspect(source, options) for source in list_sources(paths)]


def _inspect(source: InputFile, options: FileOptions) -> FileFacts:
    units = parse_unit(options.units)
    loaded = None
    with collected_warnings() as warnings:
        facts = FileFacts(
            path=str(source.path),
            error=None,
            units=None,
            units_from="",
            warnings=warnings,
            parts=[],
            stock=[],
            pens=[],
            lines=[],
            open_ends=[],
        )
        try:
            loaded = load_file(source.path, options)
            facts["units"] = working_unit({source.path: loaded.units}, units)
            facts["units_from"] = _units_from(loaded, units)
            content = loaded.parts(facts["units"])
            facts["parts"] = [_part(part, copies_of(part, options.quantity, source.sets)) for part in content.parts]
            facts["stock"] = [str(sheet) for sheet in content.stock]
        except BinPackError as error:
            facts["error"] = str(error)
    if loaded and isinstance(loaded.content, Sketch):
        _add_lines(facts, loaded.content, factor(loaded.units, facts["units"]))
    return facts


def _units_from(loaded: LoadedFile, asked: str | None) -> str:
    if loaded.options.file_units:
        return f"--file-units {loaded.units}"
    if not loaded.units:
        return "--units, since the file states none" if asked else "the file states none"
    if isinstance(loaded.content, Sketch) and loaded.content.units_from:
        return loaded.content.units_from
    return "the benchmark" if isinstance(loaded.content, Instance) else f"the file states {loaded.units}"


def _part(part: Part, copies: int) -> PartFacts:
    left, bottom, right, top = part.polygon.bounds
    rotations: list[float] | str | None = None
    if part.rotations is not None:
        rotations = "free" if isinstance(part.rotations, FreeRotation) else list(part.rotations)
    return PartFacts(
        name=part.name,
        size=[right - left, top - bottom],
        area=part.polygon.area,
        holes=len(part.polygon.interiors),
        barred_holes=len(part.barred_holes),
        slits=len(part.drawing.slits) if part.drawing else 0,
        marks=len(part.drawing.marks) if part.drawing else 0,
        quantity=copies,
        rotations=rotations,
        material=part.material,
        thickness=part.thickness,
        grain=part.grain,
        rings=[shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part.polygon)],
    )


def _add_lines(facts: FileFacts, sketch: Sketch, scale: float) -> None:
    pens: dict[str, list[LineVerdict]] = defaultdict(list)
    for verdict in sketch.verdicts:
        pens[verdict.stroke.pen].append(verdict)
    for pattern, verdicts in pens.items():
        first = verdicts[0].stroke
        role = Counter(_ROLES[verdict.kind] for verdict in verdicts).most_common(1)[0][0]
        guess = any(verdict.guess and _ROLES[verdict.kind] == role for verdict in verdicts)
        colour = first.colour or first.fill
        facts["pens"].append(
            PenFacts(pattern=pattern, layer=first.layer, colour=colour, role=role, guess=guess, lines=len(verdicts))
        )
        for stroke, kind, guessed in verdicts:
            line = curves.coordinates(points_on(stroke.curve) * scale).tolist()
            facts["lines"].append(LineFacts(points=line, role=_ROLES[kind], kind=kind, guess=guessed, pattern=pattern))
    facts["open_ends"] = [[float(end.real * scale), float(end.imag * scale)] for end in sketch.open_ends]
