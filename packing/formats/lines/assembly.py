"""The parts of a drawing: lines get their roles, join into loops, and are sorted into outlines, holes and marks."""

import math
import re

import numpy as np
import shapely

from ...model.errors import InputError
from ..base.choices import IGNORE, MARK
from ..base.parts import MAX_PART_VERTICES, MAX_VERTICES, Part, PartFile, check_limit, warn
from ..base.strokes import Drawing, Stroke
from . import curves, joining, markers, roles
from .attaching import Attacher
from .containment import ClosedShape, arrange
from .enclosure import RegionMaker
from .garment import cut_pattern, is_pattern
from .hierarchy import Hierarchy
from .loops import Chain, Loop
from .notes import Note, Notes, start_of
from .part_builder import PartBuilder
from .part_rules import PartRules
from .scale import CURL, Scale
from .sketch import DrawnLabel, Sketch, SketchRules, StatedPart
from .stacked_groups import keep_apart

_TINY_DRAWING = 25  # mm: few whole drawings are smaller, but many in inches have smaller numbers
_UNNOTICED_GAP = 0.1  # mm: narrower gaps come from rounding, and are closed without a word
_BEND_NOTE = re.compile(
    r"\s*(?:up|down|oben|unten|nach oben|nach unten)\s+\d+(?:[.,]\d+)?\s*(?:°|%%d|deg)", re.IGNORECASE
)


def find_parts(sketch: Sketch, rules: SketchRules) -> PartFile:
    """Assemble the parts of a drawing, in the order of the file. `sketch.verdicts` then says how each line was read."""
    sketch.verdicts = []
    sketch.open_ends = []
    notes = Notes(sketch)
    try:
        parts = _assemble(sketch, rules, notes)
    except InputError as error:
        raise InputError(f"{error}. `binpack2d inspect FILE --out read.png` shows how its lines were read") from None
    except shapely.errors.ShapelyError as error:
        raise InputError(f"its lines are too tangled to be read ({error})") from None
    notes.report()
    return PartFile(parts, sketch.units)


def _assemble(sketch: Sketch, rules: SketchRules, notes: Notes) -> list[Part]:
    """The stages that the package's docstring lists."""
    _check_numbers(sketch.strokes)
    strokes, labels = _wanted_lines(sketch, rules)
    rules = _with_bends(sketch, labels, rules)

    strokes = roles.with_roles(sketch, roles.with_pens(sketch, strokes), rules)
    notes.judge((stroke for stroke in strokes if stroke.role == IGNORE), "ignore")
    strokes = [stroke for stroke in strokes if stroke.role != IGNORE]
    if not strokes:
        raise InputError("the drawing has no lines, so there is nothing to pack")
    points = _points(strokes)
    scale = _scale_of(sketch, points, rules)
    strokes = _without_dots(strokes, points, scale, notes)
    strokes, labels = keep_apart(sketch, strokes, roles.wanted_labels(labels, rules), scale, rules, notes)

    cuts = [stroke for stroke in strokes if stroke.role != MARK]
    loops, chains = _loops(cuts, scale, rules, notes)
    maker = RegionMaker(rules.tolerance, CURL * scale.millimetre)
    hierarchy = Hierarchy(PartRules(sketch, labels, maker, scale, rules, notes))
    try:
        roots = arrange(_shapes(loops, chains, maker, scale, notes), notes)
        hierarchy.build(roots, chains)
    except InputError:
        sketch.verdicts = []
        notes.judge(cuts, "open")
        raise
    _attach(hierarchy, _marks(strokes), chains, labels)

    _tell_of_gaps(sketch, loops, scale)
    builders = sorted(hierarchy.builders.values(), key=lambda builder: _order(builder.outline))
    stated = _stated(sketch, builders)
    return [_part(builder, own, sketch, rules, notes) for builder, own in zip(builders, stated, strict=True)]


def _wanted_lines(sketch: Sketch, rules: SketchRules) -> tuple[list[Stroke], list[DrawnLabel]]:
    """All that is drawn; of a garment pattern, the pieces of the wanted sizes."""
    if is_pattern(sketch):
        return cut_pattern(sketch, rules)
    if rules.sizes:
        warn(sketch.path, "--sizes has no effect on it, since it is no garment pattern")
    return sketch.strokes, sketch.labels


def _with_bends(sketch: Sketch, labels: list[DrawnLabel], rules: SketchRules) -> SketchRules:
    """The rules for a flat pattern of sheet metal, if notes show that it is one."""
    if rules.chosen("@shared") or not any(_BEND_NOTE.match(label.text) for label in labels):
        return rules
    warn(sketch.path, "it has bend notes, so lines across a part are read as bends (--role @shared=cut parts it)")
    return rules._replace(roles=(("@shared", MARK), *rules.roles))


def _attach(hierarchy: Hierarchy, marks: list[Stroke], chains: list[Chain], labels: list[DrawnLabel]) -> None:
    """Give the parts all that is neither an outline nor a hole. Only the labels of a DXF can be written again."""
    attacher = Attacher(hierarchy)
    for stroke in hierarchy.part_rules.overlays:
        attacher.attach_overlay(stroke)
    for stroke in marks:
        attacher.attach_mark(stroke)
    attacher.attach_chains(chains)
    if not hierarchy.builders:
        raise InputError("the drawing has no closed outline, so there is nothing to pack")
    if hierarchy.sketch.source:
        for label in labels:
            attacher.attach_label(label)


def _tell_of_gaps(sketch: Sketch, loops: list[Loop], scale: Scale) -> None:
    width, place = max((loop.gap for loop in loops), key=lambda gap: gap[0])
    if width > _UNNOTICED_GAP * scale.millimetre * (1 + 1e-6):
        warn(sketch.path, f"gaps were closed; the widest is {width:.3g}, at {sketch.position(place)} (see --gap)")


def _check_numbers(strokes: list[Stroke]) -> None:
    check_limit(sum(len(stroke.curve) for stroke in strokes), MAX_VERTICES, "vertices")
    with np.errstate(all="ignore"):
        if strokes and not (abs(_points(strokes)) < curves.LARGEST_COORDINATE).all():
            raise InputError("a coordinate is not a finite number of usable size")


def _points(strokes: list[Stroke]) -> curves.ComplexPoints:
    return curves.plane(np.concatenate([stroke.curve.reshape(-1, 3) for stroke in strokes]))


def _scale_of(sketch: Sketch, points: curves.ComplexPoints, rules: SketchRules) -> Scale:
    size = max(curves.extent(points), 1e-6 * float(abs(points).max())) or 1.0
    if not sketch.units and rules.millimetres == 1 and size < _TINY_DRAWING:
        warn(sketch.path, f"it states no unit and is only {size:.3g} wide: if that is inches, give --file-units in")
    return Scale.of(size, rules)


def _without_dots(strokes: list[Stroke], points: curves.ComplexPoints, scale: Scale, notes: Notes) -> list[Stroke]:
    """The strokes that have a length. `points` are all their control points."""
    counts = np.array([stroke.curve.size // 3 for stroke in strokes])
    starts = np.cumsum(counts) - counts
    reaches = np.maximum.reduceat(abs(points - np.repeat(points[starts], counts)), starts)
    kept = []
    for stroke, reach in zip(strokes, reaches.tolist(), strict=True):
        if reach > scale.exact:
            kept.append(stroke)
        elif not stroke.part:
            notes.add(Note.DOT, stroke)
    return kept


def _loops(cuts: list[Stroke], scale: Scale, rules: SketchRules, notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """Where a file states its parts, their outlines are whole already, and their slits must stay as they are."""
    loops: list[Loop] = []
    chains: list[Chain] = []
    for own in joining.grouped(cuts, lambda stroke: stroke.part):
        if own[0].part > 0:
            closed, rest = joining.join_stated(own, scale, notes)
        else:
            closed, rest = joining.join(own, scale, notes)
            closed, rest = markers.without_targets(closed, rest, scale, rules, notes)
            chains += [chain for chain in rest if chain.strokes[0].role == MARK]
            open_cuts = [chain for chain in rest if chain.strokes[0].role != MARK]
            closed, rest = joining.repair(closed, open_cuts, scale, notes)
        loops += closed
        chains += rest
    return sorted(loops, key=_order), chains


def _order(loop: Loop) -> tuple[int, int]:
    return max(loop.strokes[0].part, 0), min(stroke.entity for stroke in loop.strokes)


def _marks(strokes: list[Stroke]) -> list[Stroke]:
    """A mark that ends where it starts is closed, whether its file says so or not."""
    marks = [stroke for stroke in strokes if stroke.role == MARK]
    return [mark._replace(closed=mark.closed or _returns(mark)) for mark in marks]


def _returns(stroke: Stroke) -> bool:
    start, end = curves.ends(stroke.curve)
    return len(stroke.curve) > 2 and bool(abs(end - start) <= 1e-9 * curves.extent(curves.plane(stroke.curve)))


def _shapes(
    loops: list[Loop], chains: list[Chain], maker: RegionMaker, scale: Scale, notes: Notes
) -> list[ClosedShape]:
    """The loops that enclose something. The others join `chains`."""
    shapes = []
    vertices = 0
    for loop in loops:
        region = maker.region(loop.curve, 2 * loop.gap[0] + scale.exact)
        if region is None:
            chains.append(Chain(loop.members, [start_of(loop.strokes[0])]))
            continue
        shape = ClosedShape(loop, region)
        if region.crossing is None and shape.sides[0] < scale.snap:
            notes.leave_out(Note.DOT, loop.members)
            continue
        if region.curled and shape.first.part <= 0:
            notes.add(Note.CURL, shape.first)
        shapes.append(shape)
        vertices += shapely.get_num_coordinates(region.outer)
        check_limit(vertices, MAX_VERTICES, "vertices")
    return shapes


def _stated(sketch: Sketch, builders: list[PartBuilder]) -> list[StatedPart]:
    """A part has the name of its block or element, or else of the file, numbered if that names several."""
    firsts = [builder.outline.strokes[0] for builder in builders]
    stated = [sketch.stated.get(first.part) or StatedPart(first.name) for first in firsts]
    unnamed = [index for index, each in enumerate(stated) if not each.name]
    for number, index in enumerate(unnamed, 1):
        name = f"{sketch.path.stem} {number}" if len(unnamed) > 1 else sketch.path.stem
        stated[index] = stated[index]._replace(name=name)
    return stated


def _part(builder: PartBuilder, stated: StatedPart, sketch: Sketch, rules: SketchRules, notes: Notes) -> Part:
    polygon = _whole(builder, notes)
    check_limit(shapely.get_num_coordinates(polygon), MAX_PART_VERTICES, f"vertices in part {stated.name!r}")
    loops = [builder.outline, *(hole.loop for hole in builder.holes)]
    lines = [*(stroke for loop in loops for stroke in loop.strokes), *builder.slits, *builder.marks]
    entities: set[int] = set()
    if sketch.source:
        entities = {line.entity for line in lines} | {label.entity for label in builder.labels}
    drawing = Drawing(
        cuts=tuple(loop.stroke for loop in loops),
        marks=tuple(builder.marks),
        entities=tuple(sorted(entities - {-1})),
        source=sketch.source,
        tolerance=rules.tolerance,
        labels=len(builder.labels),
        slits=tuple(builder.slits),
    )
    return Part(
        stated.name,
        polygon,
        stated.quantity,
        drawing=drawing,
        material=stated.material,
        grain=stated.grain,
        barred_holes=builder.barred_holes(polygon),
    )


def _whole(builder: PartBuilder, notes: Notes) -> shapely.Polygon:
    """One polygon. Holes that would cut the part apart are kept as cuts, with the material between them."""
    polygon = builder.shape()
    if polygon.geom_type != "Polygon" or polygon.is_empty:
        edge = builder.polygon.exterior
        reach = math.sqrt(builder.polygon.area) * 1e-6
        merged = shapely.get_parts(shapely.union_all([hole.inside for hole in builder.holes]))
        parting = shapely.union_all([piece for piece in merged if piece.dwithin(edge, reach)] or list(merged))
        slits = [hole.loop.stroke for hole in builder.holes if hole.inside.intersects(parting)]
        builder.holes = [hole for hole in builder.holes if not hole.inside.intersects(parting)]
        builder.slits += slits
        notes.add(Note.EDGE_CUT, slits[0] if slits else builder.outline.stroke)
        polygon = builder.shape()
    if polygon.geom_type != "Polygon" or polygon.is_empty:
        place = notes.sketch.position(start_of(builder.outline.stroke))
        raise InputError(f"the part at {place} falls apart: its holes cut it into separate pieces")
    return polygon
