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
from .joining import clusters, strokes_of
from .layer_names import meaning
from .loops import Chain
from .notes import Note, start_of
from .part_builder import PartBuilder
from .sketch import DrawnLabel

_NEARLY_CLOSED = 0.15  # of its length: a line on a part whose ends are closer was meant as a hole
_LINKED = 0.1  # of its length: open lines whose ends are closer belong to one broken outline
_GOES_ROUND = 0.62  # of its hull's perimeter: an outline with one side missing has more, a dimension less
_FLAT = 0.01  # of the square of its length: a line that spans less area outlines nothing
_SMALL = 0.05  # of the largest part's length: a smaller open figure is an arrow or a letter


class Attacher:
    """Adds to the parts of a finished hierarchy."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.sketch = hierarchy.sketch
        self.scale = hierarchy.scale
        self.rules = hierarchy.rules
        self.notes = hierarchy.notes
        self.hole_rules = hierarchy.hole_rules
        self.builders = hierarchy.builders
        self.frames = hierarchy.part_rules.frames
        self.shapes = list(hierarchy.builders)
        self.tree = shapely.STRtree([shape.polygon for shape in self.shapes])
        self.by_part = {shape.first.part: shape for shape in self.shapes if shape.first.part}
        self.slack = 10 * self.scale.exact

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
                self.notes.leave_out(Note.RETRACED, chain.strokes)
            else:
                self._add_open(chain, lines, shape)
        self._refuse_or_skip(loose)

    def attach_overlay(self, stroke: Stroke) -> None:
        """A closed line across a part's edge."""
        lines = lines_of([stroke])
        near = [self.shapes[index] for index in self.tree.query(lines, "intersects")]
        shape = self.by_part.get(stroke.part) or max(near, key=lambda each: each.area, default=None)
        if shape is None:
            self.notes.leave_out(Note.STRAY, [stroke], f"a line of {stroke.pen!r}")
            return
        cut = bool(stroke.role) or (self.hole_rules.cuts_open_lines(stroke.pen, shape) and not stroke.is_paint)
        self._add([stroke._replace(guide=stroke.is_paint)], lines, self.builders[shape], cut, guess=stroke.part <= 0)
        if stroke.part <= 0:
            self.notes.add(Note.ARTWORK if stroke.is_paint else Note.EDGE_CUT, stroke)

    def attach_mark(self, stroke: Stroke) -> None:
        lines = lines_of([stroke])
        shape = self._owner(stroke, lines)
        if shape is None:
            self.notes.leave_out(Note.STRAY, [stroke], f"a line of layer {stroke.layer!r}")
        else:
            self._add([stroke], lines, self.builders[shape], cut=False, guess=False)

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
        chosen = self.rules.chosen("@slits")
        if chosen == IGNORE:
            self.notes.judge(chain.strokes, "ignore")
            return
        is_named_cut = meaning(first.layer).cutting and first.layer not in ("0", shape.first.layer)
        guess = not (chosen or first.role or is_named_cut)
        if guess:
            cut = self.hole_rules.cuts_open_lines(first.pen, shape) or first.colour in self.sketch.inner_cuts
        else:
            cut = chosen in ("", CUT)

        opening = abs(chain.ends[0] - chain.ends[1]) if len(chain.ends) == 2 else np.inf
        if cut and first.part <= 0 and opening < _NEARLY_CLOSED * lines.length:
            self.notes.add(Note.OPEN_HOLE, chain.ends[0], f"a gap of {opening:.3g}")
            self.sketch.open_ends += chain.ends
        elif cut and guess:
            self.notes.add(Note.SLIT, first)
        strokes = chain.strokes
        if guess and not cut and len(strokes) == 1 and curves.is_straight(curves.plane(first.curve).ravel()):
            strokes = [first._replace(guide=builder.sticks_out(lines, self.slack))]  # a centre line
        self._add(strokes, lines, builder, cut, guess)

    def _add(
        self, strokes: list[Stroke], lines: shapely.MultiLineString, builder: PartBuilder, cut: bool, guess: bool
    ) -> None:
        if strokes[0].guide and not cut and builder.sticks_out(lines, self.slack):
            if strokes[0].part <= 0:
                self.notes.add(Note.TRIMMED, strokes[0])
            strokes = builder.trimmed(strokes)
            if not strokes:
                return
            lines = lines_of(strokes)
        builder.add_lines(strokes, cut)
        self.notes.judge(strokes, "slit" if cut else "mark", guess)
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
        for members in clusters(len(chains), pairs):
            own = [chains[index] for index in members]
            if self._is_outline(own, shapely.multilinestrings(shapely.get_parts(lines[members]))):
                broken.append([end for chain in own for end in _ends(chain)])
                self.notes.judge(strokes_of(own), "open")
            else:
                self.notes.leave_out(Note.LOOSE, strokes_of(own))
        ends = [end for figure in broken for end in figure]
        self.sketch.open_ends += ends
        if ends and not self.rules.skip_open:
            gap = max(map(_widest_gap, broken))
            places = some([self.sketch.position(end) for end in ends], 12)
            closing_gap = f"{1.01 * gap:.3g}{self.sketch.units or ''}"
            raise InputError(
                f"an outline cannot be closed: there are open ends at {places}. The widest gap is {gap:.3g}. "
                f"Mend the drawing, close it with --gap {closing_gap}, or leave such lines out with --skip-open"
            )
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
