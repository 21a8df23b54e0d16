"""Open lines, marks and labels go to the part that they lie on. An open outline that lies on none is an error."""

import numpy as np
import shapely

from ...model.errors import InputError
from ..base.choices import CUT, IGNORE, MARK
from ..base.parts import some
from ..base.strokes import Stroke
from . import curves
from .containment import ClosedShape
from .enclosure import lines_of
from .hierarchy import Hierarchy
from .joining import strokes_of
from .layer_names import meaning
from .loops import Chain, clusters, find_loops, grouped
from .notes import Flaw, Note, start_of
from .part_builder import PartBuilder
from .questions import Question, weigh
from .sketch import DrawnLabel

_NEARLY_CLOSED = 0.15  # of its length: a line on a part whose ends are closer was meant as a hole
_LINKED = 0.1  # of its length: open lines whose ends are closer belong to one broken outline
_GOES_ROUND = 0.62  # of its hull's perimeter: an outline with one side missing has more, a dimension less
_FLAT = 0.01  # of the square of its length: a line that spans less area outlines nothing
_SMALL = 0.05  # of the largest part's length: a smaller open figure is an arrow or a letter
_ALLOWANCE = 40  # mm: the widest, which is a hem's


class Attacher:
    """Adds to the parts of a finished hierarchy. `spilled` are the marks that lie on no part, or not wholly."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.notes = hierarchy.notes
        self.scale = self.notes.scale
        self.hole_rules = hierarchy.hole_rules
        self.builders = hierarchy.builders
        self.frames = hierarchy.part_rules.frames.found
        self.shapes = list(hierarchy.builders)
        self.tree = shapely.STRtree([shape.polygon for shape in self.shapes])
        self.by_part = {shape.first.part: shape for shape in self.shapes if shape.first.part}
        self.slack = 10 * self.scale.exact
        self.spilled: list[Stroke] = []

    def attach_chains(self, chains: list[Chain]) -> None:
        loose = []
        for chain in chains:
            first = chain.strokes[0]
            if first.role == MARK:
                self.attach_mark(first)
                continue
            lines = lines_of(chain.strokes)
            shape = self._owner(first, lines)
            if shape is None:
                loose.append(chain)
            elif first.part <= 0 and self._retraces(shape, lines):
                self.notes.add(Note.RETRACED, first)
            else:
                self._add_open(chain, lines, shape)
        self._refuse_or_skip(loose)

    def attach_overlay(self, stroke: Stroke) -> None:
        """A closed line across a part's edge."""
        lines = lines_of([stroke])
        near = [self.shapes[index] for index in self.tree.query(lines, "intersects")]
        shape = self.by_part.get(stroke.part) or max(near, key=lambda each: each.area, default=None)
        if shape is None:
            self.notes.add(Note.STRAY, stroke, f"a line of {stroke.pen!r}")
            return
        cut = bool(stroke.role) or (self.hole_rules.cuts_open_lines(stroke.pen, shape) and not stroke.is_paint)
        self._add([stroke._replace(guide=stroke.is_paint)], lines, self.builders[shape], cut)
        if cut and not stroke.role:
            self.notes.add_flaw(Flaw.EDGE_CUT, stroke, excuses=("@slits",))

    def attach_mark(self, stroke: Stroke) -> None:
        lines = lines_of([stroke])
        shape = self._owner(stroke, lines)
        if shape is None:
            self.notes.add(Note.STRAY, stroke, f"a line of layer {stroke.layer!r}")
            self.spilled.append(stroke)
        else:
            self._add([stroke], lines, self.builders[shape], cut=False)

    def question_spilled(self, settled: set[int]) -> None:
        """Those whose curve is not `settled` may be a seam allowance, a tab or parts of their own."""
        spilled = [stroke for stroke in self.spilled if id(stroke.curve) not in settled]
        for own in grouped(spilled, lambda stroke: (stroke.guide, stroke.layer, stroke.pen)):
            loops, chains = find_loops(own, self.scale.exact, self.scale.gap)
            rings = [loop.stroke for loop in loops]
            for chain in filter(self._is_flap, chains):
                self.notes.add_flaw(Flaw.ALLOWANCE, chain.strokes[0], 0.5, excuses=("@seam",))
            if own[0].guide:
                self._question_dashes(rings)
            elif rings:
                self._question_outlines(rings)

    def _is_flap(self, chain: Chain) -> bool:
        """Whether it goes round an area beside a part, and both its ends come back to that part or near it."""
        lines = lines_of(chain.strokes)
        tips = shapely.points(curves.coordinates(np.array(_ends(chain))))
        reach = min(_ALLOWANCE * self.scale.millimetre, lines.length / 30)
        for index in self.tree.query(tips[0], "dwithin", reach):
            polygon = self.shapes[index].polygon
            beside = lines.difference(polygon)
            if polygon.dwithin(tips[-1], reach) and beside.length > lines.length / 2:
                return beside.convex_hull.area > _FLAT * beside.length**2
        return False

    def _question_dashes(self, rings: list[Stroke]) -> None:
        """One that lies closely around a single part, and follows its shape, is most likely its seam allowance."""
        for ring in rings:
            lines = lines_of([ring])
            held = [self.shapes[index] for index in self.tree.query(lines.convex_hull.buffer(self.slack), "contains")]
            shape = max(held, key=lambda each: each.area, default=None)
            width = shapely.hausdorff_distance(lines, shape.polygon.exterior) if shape else 0
            if self.scale.snap < width < 2 * _ALLOWANCE * self.scale.millimetre:
                self.notes.add_flaw(Flaw.ALLOWANCE, ring, excuses=("@seam",))
                is_box = lines.convex_hull.area > 0.98 * lines.envelope.area
                self.notes.decide(Question.ALLOWANCE, 4 if is_box else 1.5, ring)

    def _question_outlines(self, rings: list[Stroke]) -> None:
        """The larger and the fewer they are, the less they look like a caption."""
        line = rings[0]
        share = max(lines_of([ring]).convex_hull.area for ring in rings) / max(shape.area for shape in self.shapes)
        if share < _SMALL**1.5:
            return
        self.notes.add_flaw(Flaw.LOST, line, min(share**0.5, 1.0))
        attached = [mark for builder in self.builders.values() for mark in builder.marks]
        is_in_use = any((mark.layer, mark.pen) == (line.layer, line.pen) for mark in attached)
        is_cutting = line.pen in self.hole_rules.outline_pens
        is_caption = len(rings) > 2 and share < 2 * _SMALL
        odds = 4.5 + weigh((is_cutting, -4), (line.is_paint and not is_cutting, 4), (is_caption, 2))
        subject = line.layer + (line.colour or line.fill) if self.notes.sketch.is_svg else line.pen
        for ring in rings:
            self.notes.decide(Question.MARK_LAYER, odds, ring, "" if is_in_use else subject)

    def attach_label(self, label: DrawnLabel) -> None:
        point = shapely.Point(label.place.real, label.place.imag)
        under = [self.shapes[index] for index in self.tree.query(point, "intersects")]
        shape = self.by_part.get(label.part) or min(under, key=lambda each: each.area, default=None)
        if shape is None:
            self.notes.add(Note.STRAY, label.place, label.kind)
        else:
            self.builders[shape].labels.append(label)

    def _owner(self, stroke: Stroke, lines: shapely.MultiLineString) -> ClosedShape | None:
        """The smallest part that the lines lie on. Where the file says whose they are, they need not lie on it."""
        if stroke.part > 0:
            return self.by_part.get(stroke.part)
        near = [self.shapes[index] for index in self.tree.query(lines, "dwithin", self.scale.snap)]
        near = [shape for shape in near if stroke.part in (0, shape.first.part)]
        for slack in (self.slack, self.scale.snap):
            for shape in sorted(near, key=lambda shape: shape.area):
                if self.builders[shape].carries(lines, slack):
                    return shape
        if stroke.role == MARK:  # a centre mark lies in its hole, and a pocket may be mostly beyond the edge
            touched = [shape for shape in near if lines.intersection(shape.polygon).length > self.scale.snap]
            return min(touched, key=lambda shape: shape.area, default=None)
        return None

    def _retraces(self, shape: ClosedShape, lines: shapely.MultiLineString) -> bool:
        """Whether the lines only run along the outline or a hole."""
        builder = self.builders[shape]
        reach = shape.region.tolerance + self.scale.snap / 4
        points = shapely.line_interpolate_point(lines, [0.5, 0.02, 0.25, 0.75, 0.98], normalized=True)
        edges = [shape.polygon, *(hole.inside for hole in builder.holes_at(points[0].buffer(reach, 1)))]
        return lines.length > 4 * reach and any(shapely.dwithin(edge.boundary, points, reach).all() for edge in edges)

    def _add_open(self, chain: Chain, lines: shapely.MultiLineString, shape: ClosedShape) -> None:
        """An open line on a part is a slit or a mark."""
        first = chain.strokes[0]
        builder = self.builders[shape]
        chosen = self.notes.rules.chosen("@slits")
        if chosen == IGNORE:
            return
        is_named_cut = meaning(first.layer).cutting and first.layer not in ("0", shape.first.layer)
        guess = not (chosen or first.role or is_named_cut)
        if guess:
            cut = self.hole_rules.cuts_open_lines(first.pen, shape) or first.colour in self.notes.sketch.inner_cuts
        else:
            cut = chosen in ("", CUT)

        opening = abs(chain.ends[0] - chain.ends[1]) if len(chain.ends) == 2 else np.inf
        if cut and first.part <= 0 and opening < _NEARLY_CLOSED * lines.length:
            self.notes.add_flaw(Flaw.OPEN_HOLE, first, excuses=("@slits",))
            self.notes.open_ends += chain.ends
        elif cut and guess:
            self.notes.add(Note.SLIT, first)
        strokes = chain.strokes
        if guess and not cut and len(strokes) == 1 and curves.is_straight(curves.plane(first.curve).ravel()):
            strokes = [first._replace(guide=builder.sticks_out(lines, self.slack))]  # a centre line
        self._add(strokes, lines, builder, cut)

    def _add(self, strokes: list[Stroke], lines: shapely.MultiLineString, builder: PartBuilder, cut: bool) -> None:
        if strokes[0].guide and not cut and builder.sticks_out(lines, self.slack):
            if strokes[0].part <= 0:
                self.notes.add(Note.TRIMMED, strokes[0])
                self.spilled += strokes
            strokes = builder.trimmed(strokes)
            if not strokes:
                return
            lines = lines_of(strokes)
        builder.add_lines(strokes, cut)
        protruding = builder.keep_clear(strokes, lines, self.slack)
        if protruding is not None:
            self.notes.add(Note.PROTRUDE, protruding)

    def _refuse_or_skip(self, chains: list[Chain]) -> None:
        """Of the open lines on no part, those that go most of the way round an area are broken outlines."""
        if not chains:
            return
        lines = np.array([lines_of(chain.strokes) for chain in chains])
        tips = [shapely.MultiPoint(curves.coordinates(np.array(_ends(chain)))) for chain in chains]
        pairs = shapely.STRtree(tips).query(tips, "dwithin", _LINKED * shapely.length(lines))
        broken: list[list[complex]] = []
        for members in clusters(range(len(chains)), pairs.T.tolist()):
            own = [chains[index] for index in members]
            figure = shapely.multilinestrings(shapely.get_parts(lines[members]))
            if self._is_outline(own, figure):
                broken.append([end for chain in own for end in _ends(chain)])
            else:
                self.notes.add(Note.LOOSE, own[0].strokes[0])
                self.spilled += strokes_of(own)
                is_large = figure.convex_hull.area > 2 * _SMALL * max(shape.area for shape in self.shapes)
                if is_large and own[0].strokes[0].pen in self.hole_rules.outline_pens:
                    self.notes.add_flaw(Flaw.OPEN_FIGURE, own[0].strokes[0], excuses=("@scrap",))
        ends = [end for own_ends in broken for end in own_ends]
        self.notes.open_ends += ends
        if ends and not self.notes.rules.skip_open:
            places = some([self.notes.sketch.position(end) for end in ends], 12)
            self.notes.widest_gap = max(map(_widest_gap, broken))
            raise InputError(f"an outline cannot be closed: there are open ends at {places}")
        for end in ends:
            self.notes.add(Note.OPEN, end)

    def _is_outline(self, chains: list[Chain], lines: shapely.MultiLineString) -> bool:
        hull = lines.convex_hull
        first = chains[0].strokes[0]
        if self.shapes and meaning(first.layer).stock and first.pen not in self.hole_rules.outline_pens:
            return False
        if not self.shapes or first.part > 0 or len(self.tree.query(hull, "contains")) == len(self.shapes):
            return True
        if hull.area < _FLAT * (hull.length / 2) ** 2 or lines.length < _GOES_ROUND * hull.length:
            return False
        if any(lines.dwithin(frame.polygon.exterior, self.scale.snap) for frame in self.frames):
            return False
        is_large = hull.length / 2 > _SMALL * max(shape.sides[0] for shape in self.shapes)
        return len(self.tree.query(hull, "contains")) > 0 or (is_large and first.pen in self.hole_rules.outline_pens)


def _ends(chain: Chain) -> list[complex]:
    return chain.ends or [start_of(chain.strokes[0])]


def _widest_gap(ends: list[complex]) -> float:
    """The longest way from an end to the next."""
    from scipy.spatial import KDTree

    points = curves.coordinates(np.array(ends))
    return float(KDTree(points).query(points, k=2)[0][:, 1].max()) if len(ends) > 1 else 0.0
