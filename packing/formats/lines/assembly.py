"""One reading of a drawing: lines get their roles, join into loops, and are sorted into outlines, holes and marks."""

from typing import NamedTuple

import numpy as np
import shapely

from ...model.errors import InputError
from ..base.choices import GUESSES, MARK
from ..base.parts import MAX_PART_VERTICES, MAX_VERTICES, Part, check_limit
from ..base.strokes import Drawing, Stroke
from . import curves, joining, markers, roles
from .attaching import Attacher
from .containment import ClosedShape, arrange, shape_of
from .enclosure import RegionMaker, lines_of
from .hierarchy import Hierarchy
from .loops import Chain, Loop, grouped
from .notes import Flaw, Note, Notes, start_of
from .part_builder import PartBuilder
from .part_rules import PartRules
from .questions import Question, weigh
from .scale import Scale
from .sketch import DrawnLabel, RoleList, Sketch, SketchRules, StatedPart
from .stacked_groups import part_of, stacked_groups

_UNNOTICED_GAP = 0.1  # mm: narrower gaps come from rounding, and are closed without a word
_LATE_PATTERNS = set(GUESSES) - {"@groups", "@marker"}  # these leave the loops as they are


class Assembly(NamedTuple):
    """The parts in the order of the file, or else the `error` for which there are none."""

    parts: list[Part]
    notes: Notes
    error: InputError | None = None

    @property
    def signature(self) -> tuple[tuple[int, str], ...]:
        """Readings that agree in it give the same pieces."""
        sizes = [(len(part.polygon.interiors), f"{part.polygon.convex_hull.area:.3g}") for part in self.parts]
        return tuple(sorted(sizes))


class _Figure(NamedTuple):
    """A drawing's lines once they are joined. `settled` are the ids of the curves whose role was given."""

    roots: list[ClosedShape]
    chains: list[Chain]
    marks: list[Stroke]
    labels: list[DrawnLabel]
    settled: set[int]
    notes: Notes


class Assembler:
    """Makes readings of one drawing, whose lines are `strokes`. They share the work that their roles do not change."""

    def __init__(self, sketch: Sketch, rules: SketchRules) -> None:
        _check_numbers(sketch.strokes)
        drawn = sketch.strokes, sketch.labels
        strokes, self.labels = sketch.cut_pattern(sketch, rules) if sketch.cut_pattern else drawn
        self.strokes = roles.with_pens(sketch, strokes)
        roles.check_choices(sketch, self.strokes, rules)
        self.blank = Notes(sketch, rules, Scale.of(1.0, rules), RegionMaker(rules.tolerance))
        self.figures: dict[RoleList, _Figure] = {}

    def assemble(self, more_roles: RoleList) -> Assembly:
        """The stages that the package's docstring lists. The user's own roles hold where they differ from these."""
        folded = [(pattern.casefold(), role) for pattern, role in more_roles]
        rules = self.blank.rules._replace(roles=(*folded, *self.blank.rules.roles))
        key = tuple(pair for pair in more_roles if pair[0] not in _LATE_PATTERNS)
        notes = self.blank.continued(rules)
        try:
            if key not in self.figures:
                self.figures[key] = self._figure(notes)
            notes = self.figures[key].notes.continued(rules)
            return Assembly(_parts(self.figures[key], notes), notes)
        except InputError as error:
            return Assembly([], notes, error)
        except shapely.errors.ShapelyError as error:
            return Assembly([], notes, InputError(f"its lines are too tangled to be read ({error})"))

    def _figure(self, notes: Notes) -> _Figure:
        strokes = roles.with_given_roles(notes.sketch, self.strokes, notes.rules)
        settled = {id(stroke.curve) for stroke in strokes if stroke.role}
        strokes = roles.with_named_roles(strokes, notes)
        if not strokes:
            raise InputError("the drawing has no lines, so there is nothing to pack")
        points = _points(strokes)
        notes.scale = Scale.of(max(curves.extent(points), 1e-6 * float(abs(points).max())) or 1.0, notes.rules)
        strokes = _without_dots(strokes, points, notes)
        labels = roles.wanted_labels(self.labels, notes.rules)
        if stacked := stacked_groups(strokes, notes):
            strokes = [line._replace(part=line.part or part_of(line.groups, stacked)) for line in strokes]
            labels = [label._replace(part=label.part or part_of(label.groups, stacked)) for label in labels]
        loops, chains = _loops([stroke for stroke in strokes if stroke.role != MARK], notes)
        marks = [line._replace(closed=line.closed or _returns(line)) for line in strokes if line.role == MARK]
        return _Figure(arrange(_shapes(loops, chains, notes), notes), chains, marks, labels, settled, notes)


def _parts(figure: _Figure, notes: Notes) -> list[Part]:
    sketches = _sketches(figure, notes)
    chains = [chain for chain in figure.chains if id(chain) not in sketches]
    part_rules = PartRules(figure.labels, notes)
    attacher = Attacher(Hierarchy(part_rules, [root for root in figure.roots if id(root) not in sketches], chains))
    for stroke in part_rules.overlays:
        attacher.attach_overlay(stroke)
    for stroke in figure.marks:
        attacher.attach_mark(stroke)
    attacher.attach_chains(chains)
    if not notes.builders:
        raise InputError("the drawing has no closed outline, so there is nothing to pack")
    attacher.question_spilled(figure.settled)
    for label in figure.labels:
        attacher.attach_label(label)
    builders = sorted(notes.builders, key=lambda builder: _order(builder.outline))
    return [_part(builder, own, notes) for builder, own in zip(builders, _stated(notes.sketch, builders), strict=True)]


def _sketches(figure: _Figure, notes: Notes) -> set[int]:
    """The ids of what lies off an SVG's page, if it is left out. A page that outlines run over says little."""
    page = notes.sketch.page
    if page is None or not any(page.covers(root.polygon) for root in figure.roots):
        return set()
    shapes = [root for root in figure.roots if not page.intersects(root.polygon) and not root.first.role]
    chains = [chain for chain in figure.chains if not page.intersects(lines_of(chain.strokes))]
    areas = shapely.STRtree([shape.polygon for shape in shapes])
    drafts = [lines for lines in (lines_of(chain.strokes) for chain in chains) if not len(areas.query(lines))]
    odds = -2 + weigh(
        (len(drafts) > 1 or any(draft.convex_hull.area > 0.001 * page.area for draft in drafts), 4),
        (0 < len(drafts) < 4 and (len(shapes) > len(drafts) or any(shape.children for shape in shapes)), -2.5),
        (shapes and any(page.overlaps(root.polygon) for root in figure.roots), -3),
    )
    lines = [*(shape.loop.stroke for shape in shapes), *joining.strokes_of(chains)]
    if not lines or not notes.decide(Question.OFF_PAGE, odds, lines[0]):
        return set()
    if lines_of(lines).convex_hull.area > 0.01 * page.area:
        for line in lines:
            notes.add_flaw(Flaw.OFF_PAGE, line, excuses=("@offpage",))
    return set(map(id, (*shapes, *chains)))


def _check_numbers(strokes: list[Stroke]) -> None:
    check_limit(sum(len(stroke.curve) for stroke in strokes), MAX_VERTICES, "vertices")
    with np.errstate(all="ignore"):
        if strokes and not (abs(_points(strokes)) < curves.LARGEST_COORDINATE).all():
            raise InputError("a coordinate is not a finite number of usable size")


def _points(strokes: list[Stroke]) -> curves.ComplexPoints:
    return curves.plane(np.concatenate([stroke.curve.reshape(-1, 3) for stroke in strokes]))


def _without_dots(strokes: list[Stroke], points: curves.ComplexPoints, notes: Notes) -> list[Stroke]:
    """The strokes that have a length. `points` are all their control points."""
    counts = np.array([stroke.curve.size // 3 for stroke in strokes])
    starts = np.cumsum(counts) - counts
    reaches = np.maximum.reduceat(abs(points - np.repeat(points[starts], counts)), starts)
    kept = []
    for stroke, reach in zip(strokes, reaches.tolist(), strict=True):
        if reach > notes.scale.exact:
            kept.append(stroke)
        elif not stroke.part:
            notes.add(Note.DOT, stroke)
    return kept


def _loops(cuts: list[Stroke], notes: Notes) -> tuple[list[Loop], list[Chain]]:
    """Where a file states its parts, their outlines are whole already, and their slits must stay as they are."""
    loops: list[Loop] = []
    chains: list[Chain] = []
    for own in grouped(cuts, lambda stroke: stroke.part):
        if own[0].part > 0:
            closed, rest = joining.join_stated(own, notes)
        else:
            closed, rest = joining.join(own, notes)
            closed, rest = markers.without_targets(closed, rest, notes)
            chains += [chain for chain in rest if chain.strokes[0].role == MARK]
            open_cuts = [chain for chain in rest if chain.strokes[0].role != MARK]
            closed, rest = joining.repair(closed, open_cuts, notes)
        loops += closed
        chains += rest
    width, place = max((loop.gap for loop in loops), key=lambda gap: gap[0], default=(0.0, 0j))
    if width > _UNNOTICED_GAP * notes.scale.millimetre * (1 + 1e-6):
        notes.add(Note.GAP, place, f"the widest is {width:.3g},")
    return sorted(loops, key=_order), chains


def _order(loop: Loop) -> tuple[int, int]:
    return max(loop.strokes[0].part, 0), min(stroke.entity for stroke in loop.strokes)


def _returns(stroke: Stroke) -> bool:
    """A mark that ends where it starts is closed, whether its file says so or not."""
    start, end = curves.ends(stroke.curve)
    return len(stroke.curve) > 2 and bool(abs(end - start) <= 1e-9 * curves.extent(curves.plane(stroke.curve)))


def _shapes(loops: list[Loop], chains: list[Chain], notes: Notes) -> list[ClosedShape]:
    """The loops that enclose something. The others join `chains`."""
    shapes = []
    vertices = 0
    for loop in loops:
        shape = shape_of(loop, notes)
        if shape is None:
            chains.append(Chain(loop.members, [start_of(loop.strokes[0])]))
        elif shape.region.crossing is None and shape.sides[0] < notes.scale.snap:
            notes.add(Note.DOT, shape.first)
        else:
            if shape.region.curled and shape.first.part <= 0:
                notes.add(Note.CURL, shape.first)
            shapes.append(shape)
            vertices += shapely.get_num_coordinates(shape.polygon)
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


def _part(builder: PartBuilder, stated: StatedPart, notes: Notes) -> Part:
    sketch = notes.sketch
    polygon = builder.shape()
    if not isinstance(polygon, shapely.Polygon) or polygon.is_empty:
        notes.add_flaw(Flaw.EDGE_CUT, builder.drop_parting_holes(), excuses=("@slits",))
        polygon = builder.shape()
    if not isinstance(polygon, shapely.Polygon) or polygon.is_empty:
        place = sketch.position(start_of(builder.outline.stroke))
        raise InputError(f"the part at {place} falls apart: its holes cut it into separate pieces")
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
        tolerance=notes.rules.tolerance,
        labels=sum(label.entity >= 0 for label in builder.labels),
        slits=tuple(builder.slits),
        texts=tuple(line for label in builder.labels if label.entity < 0 for line in label.lines),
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
