"""`inspect_files`: how each file is read, as plain data that `json.dumps` takes. Nothing is packed."""

from collections import Counter
from collections.abc import Callable
from typing import TypedDict

import shapely

from ...model.errors import BinPackError
from ...model.instance import Instance
from ...model.piece import FreeRotation
from ...model.units import factor, parse_unit
from ..base.choices import CUT, IGNORE, MARK
from ..base.options import FileOptions, Paths, with_keywords_of
from ..base.parts import DoubtWarning, Part, held_warnings
from ..base.telling import doubts_first, refuse_doubts
from ..interpretation import LIKELY, Interpretation, flags_of
from ..lines import curves
from ..lines.enclosure import points_on
from ..lines.loops import grouped
from ..lines.sketch import Sketch
from ..opening import InputFile, LoadedFile, check_named_files, list_sources, load_file, working_unit
from ..reading import copies_of
from .verdicts import LineVerdict, verdicts_of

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

    `role` is that of most that are not ignored, and `pattern` picks them out for `role=`.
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


class ReadingFacts(TypedDict):
    """Another way to read a drawing, which these further `options` select. `flags` are the same for a shell.

    Its `parts` and `lines` are in its `units`, which are the file's unless the options change those.
    """

    options: dict[str, object]
    flags: str
    units: str | None
    parts: list[PartFacts]
    lines: list[LineFacts]


class DoubtFacts(TypedDict):
    """A `DoubtWarning`: its whole `message`, and its attributes. Each alternative has the fields of `Alternative`."""

    message: str
    stake: str
    places: PointList
    alternatives: list[dict[str, object]]
    confirm: dict[str, object] | None


class FileFacts(TypedDict):
    """Lengths are in `units`, with y upwards. A refused file has an `error`, and whatever was found before it.

    `warnings` start with the messages of the `doubts`. `alternatives` are the other likely readings.
    In the places that messages and `role=` name, y counts downwards if `y_down`, and lengths are `scale` times less.
    """

    path: str
    error: str | None
    units: str | None
    units_from: str
    warnings: list[str]
    doubts: list[DoubtFacts]
    parts: list[PartFacts]
    stock: list[str]
    pens: list[PenFacts]
    lines: list[LineFacts]
    open_ends: PointList
    alternatives: list[ReadingFacts]
    y_down: bool
    scale: float


@with_keywords_of(FileOptions)
def inspect_files(paths: Paths, options: FileOptions) -> list[FileFacts]:
    """One entry per file. The options are those of `read_instance`. Errors and warnings are part of the entry."""
    sources = list_sources(paths)
    return [_inspect(source, sources, options) for source in sources]


def _inspect(source: InputFile, sources: list[InputFile], options: FileOptions) -> FileFacts:
    units = parse_unit(options.units)
    loaded = None
    facts = FileFacts(
        path=str(source.path),
        error=None,
        units=None,
        units_from="",
        warnings=[],
        doubts=[],
        parts=[],
        stock=[],
        pens=[],
        lines=[],
        open_ends=[],
        alternatives=[],
        y_down=False,
        scale=1.0,
    )
    with held_warnings() as warnings:
        try:
            if source is sources[0]:
                check_named_files(sources, options)
            loaded = load_file(source.path, options, sources)
            facts["units"] = working_unit({source.path: loaded.units}, units)
            facts["units_from"] = _units_from(loaded, units)
            facts["scale"] = factor(loaded.units, facts["units"])
            content = loaded.parts(facts["units"])
            facts["parts"] = [_part(part, copies_of(part, options.quantity, source.sets)) for part in content.parts]
            facts["stock"] = [str(sheet) for sheet in content.stock]
            if options.strict:
                refuse_doubts(warnings)
        except BinPackError as error:
            facts["error"] = str(error)
    facts["warnings"] = [str(warning) for warning in doubts_first(warnings)]
    facts["doubts"] = [_doubt(warning, facts["scale"]) for warning in warnings if isinstance(warning, DoubtWarning)]
    if loaded and loaded.interpretation:
        _add_drawing(facts, loaded.interpretation, lambda part: copies_of(part, options.quantity, source.sets))
    return facts


def _doubt(warning: DoubtWarning, scale: float) -> DoubtFacts:
    return DoubtFacts(
        message=str(warning),
        stake=warning.stake,
        places=[[x * scale, y * scale] for x, y in warning.places],
        alternatives=[alternative._asdict() for alternative in warning.alternatives],
        confirm=None if warning.confirm is None else dict(warning.confirm),
    )


def _units_from(loaded: LoadedFile, asked: str | None) -> str:
    if loaded.options.file_units:
        return f"--file-units {loaded.units}"
    if not loaded.units:
        return "--units, since the file states none" if asked else "the file states none"
    if isinstance(loaded.content, Sketch) and loaded.content.units_from:
        return loaded.content.units_from
    return "the benchmark" if isinstance(loaded.content, Instance) else f"the file states {loaded.units}"


def _part(part: Part, copies: int, scale: float = 1.0) -> PartFacts:
    polygon = shapely.transform(part.polygon, lambda points: points * scale)
    left, bottom, right, top = polygon.bounds
    rotations: list[float] | str | None = None
    if part.rotations is not None:
        rotations = "free" if isinstance(part.rotations, FreeRotation) else list(part.rotations)
    return PartFacts(
        name=part.name,
        size=[right - left, top - bottom],
        area=polygon.area,
        holes=len(part.polygon.interiors),
        barred_holes=len(part.barred_holes),
        slits=len(part.drawing.slits) if part.drawing else 0,
        marks=len(part.drawing.marks) if part.drawing else 0,
        quantity=copies,
        rotations=rotations,
        material=part.material,
        thickness=part.thickness,
        grain=part.grain,
        rings=[shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(polygon)],
    )


def _add_drawing(facts: FileFacts, interpretation: Interpretation, copies: Callable[[Part], int]) -> None:
    notes = interpretation.notes
    drawn = interpretation.search.assembler.strokes
    scale = facts["scale"]
    facts["y_down"] = notes.sketch.is_svg
    facts["open_ends"] = [[float(end.real * scale), float(end.imag * scale)] for end in notes.open_ends]
    traced: dict[int, curves.ComplexPoints] = {}

    def lines(verdicts: list[LineVerdict], scale: float) -> list[LineFacts]:
        found = []
        for stroke, kind, guess in verdicts:
            if id(stroke.curve) not in traced:
                traced[id(stroke.curve)] = points_on(stroke.curve)
            points = curves.coordinates(traced[id(stroke.curve)] * scale).tolist()
            found.append(LineFacts(points=points, role=_ROLES[kind], kind=kind, guess=guess, pattern=stroke.pen))
        return found

    pens = grouped(verdicts_of(interpretation.best.assembly, drawn), lambda verdict: verdict.stroke.pen)
    facts["pens"] = [_pen(verdicts) for verdicts in pens]
    facts["lines"] = lines([verdict for verdicts in pens for verdict in verdicts], scale)
    for tried in interpretation.alternatives(LIKELY):
        units = facts["units"] or ("mm" if tried.millimetres else None)
        own_scale = (tried.millimetres or 1.0) * factor("mm", units)
        reading = ReadingFacts(
            options=tried.options,
            flags=flags_of(tried.options).strip("`"),
            units=units,
            parts=[_part(part, copies(part), own_scale) for part in tried.assembly.parts],
            lines=lines(verdicts_of(tried.assembly, drawn), own_scale),
        )
        facts["alternatives"].append(reading)


def _pen(verdicts: list[LineVerdict]) -> PenFacts:
    first = verdicts[0].stroke
    roles = [_ROLES[verdict.kind] for verdict in verdicts]
    role = Counter([role for role in roles if role != IGNORE] or roles).most_common(1)[0][0]
    guess = any(verdict.guess and _ROLES[verdict.kind] == role for verdict in verdicts)
    colour = first.colour or first.fill
    return PenFacts(pattern=first.pen, layer=first.layer, colour=colour, role=role, guess=guess, lines=len(verdicts))
