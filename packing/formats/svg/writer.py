"""A layout as SVG: a file to cut from for each sheet, or a picture of them all with the parts on their true lines."""

import math
from html import escape

import shapely

from ...drawing.portraits import PieceShape, Point
from ...drawing.svg import NAMESPACE, NUMBER, layout_svg, piece_path
from ...drawing.words import printable
from ...model.layout import Placement
from ...model.piece import Piece
from ...model.placed_shapes import Pose
from ...model.units import factor
from ..cutting.contours import Similarity
from ..cutting.cut_plan import CutPlan, Operation, Toolpath, drawing_of
from ..lines import curves
from ..lines.enclosure import true_points
from ..lines.sketch import CUT_CLASS, MARK_CLASS, PART_CLASS
from .path_data import PathData

LINE_WIDTH = 0.1
"""In mm: thin enough not to blur where the line is, and still visible on a screen."""
_PAGE_UNITS = ("mm", "cm", "in")  # those that SVG has too
_USUAL_SIDE = 1000  # mm: what a sheet without a unit is taken for, to give its lines a width
_DIGITS = 11  # of the sheet's size: a thousandth of verification's tolerance
_DASH = 20  # line widths
_Y_DOWN = Similarity(flipped=True)


class SvgWriter:
    """`clashes` gathers the colours that both a cut and a mark were written in."""

    def __init__(self, plan: CutPlan) -> None:
        self.plan = plan
        self.layout = plan.layout
        extent = plan.layout.instance.extent
        self.decimals = _DIGITS - math.ceil(math.log10(extent))
        self.line_width = LINE_WIDTH * (factor("mm", plan.unit) if plan.unit else extent / _USUAL_SIDE)
        self.clashes: set[str] = set()
        self._elements: dict[Pose, list[tuple[str, PathData]]] = {}
        self._outlines: dict[Pose, PathData] = {}

    def sheet(self, index: int) -> str:
        """The page is the sheet's box, and holds only the parts. One user unit is one unit of the input."""
        length, width = self.layout.sheets[index].size
        units = self.plan.unit
        page = units if units in _PAGE_UNITS else "mm"
        sides = (NUMBER % (side * factor(units, page)) + page for side in (length, width))
        size = ' width="{}" height="{}"'.format(*sides) if units else ""
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="{NAMESPACE}"{size} viewBox="0 0 {NUMBER % length} {NUMBER % width}">',
        ]
        for placement in self.plan.order(index):
            shift = complex(placement.x, width - placement.y)
            paths = (f'<path {style} d="{data.at(shift)}"/>' for style, data in self._paths(placement))
            lines += [self._group(placement), *paths, "</g>"]
        return "\n".join([*lines, "</svg>\n"])

    def overview(self) -> str:
        """`Piece.polygon` is a little larger than a curved part, so the outlines are taken from `Piece.drawing`."""
        drawn = any(map(drawing_of, self.layout.instance.distinct_pieces))
        return layout_svg(self.layout, write_shape=self._pictured if drawn else None)

    def _pictured(self, shape: PieceShape, origin: Point) -> str:
        """A part as one filled path, with its marks and slits as polylines."""
        placement = shape.placement
        pose = self.plan.poses[placement]
        shift = complex(origin[0] + placement.x, origin[1] - placement.y)
        transform = self._transform(pose)
        toolpaths = self.plan.toolpaths(pose.piece)
        drawing = drawing_of(pose.piece)
        open_lines = len(drawing.marks) + len(drawing.slits) if drawing else 0
        if pose not in self._outlines:
            contours = (each.contour.moved(transform) for each in reversed(toolpaths[open_lines:]))
            self._outlines[pose] = PathData(contours, self.decimals)
        lines = [
            self._group(placement),
            piece_path(shape, self._outlines[pose].at(shift), f" {_marking(toolpaths[-1])}"),
        ]
        for each in toolpaths[:open_lines]:
            points = (transform.points(true_points(each.stroke.curve)) + shift).tolist()
            listing = " ".join(f"{NUMBER},{NUMBER}" % (point.real, point.imag) for point in points)
            paint = f' stroke="{self.plan.mark_colour}"' if each.operation is Operation.MARK else ' stroke="#000000"'
            lines.append(f'<polyline {_marking(each)} points="{listing}" fill="none"{paint}/>')
        return "\n".join([*lines, "</g>"])

    def _group(self, placement: Placement) -> str:
        name = self.layout.instance.pieces[placement.piece].name
        return f'<g class="{PART_CLASS}"><title>{escape(printable(name))}</title>'

    def _transform(self, pose: Pose) -> Similarity:
        return self.plan.transform(pose.placement).then(_Y_DOWN)

    def _paths(self, placement: Placement) -> list[tuple[str, PathData]]:
        """The attributes and data of a part's elements."""
        pose = self.plan.poses[placement]
        if pose not in self._elements:
            transform = self._transform(pose)
            self._elements[pose] = []
            for group in _with_counters(self.plan.toolpaths(pose.piece)):
                data = PathData((toolpath.contour.moved(transform) for toolpath in group), self.decimals)
                self._elements[pose].append((self._style(group[0], pose.piece), data))
        return self._elements[pose]

    def _style(self, toolpath: Toolpath, piece: Piece) -> str:
        """A DXF tells marks from cuts by layer, but programs that read SVG go by colour."""
        colour = toolpath.colour
        if toolpath.operation is Operation.MARK and colour in self.plan.cut_colours:
            drawing = drawing_of(piece)
            if drawing and drawing.source is not None:
                colour = self.plan.mark_colour
            else:
                self.clashes.add(colour)
        fill = f'fill="{escape(toolpath.fill)}" fill-rule="evenodd"' if toolpath.fill else 'fill="none"'
        line = f'stroke="{escape(colour)}" stroke-width="{self.line_width:.3g}"' if colour else 'stroke="none"'
        if toolpath.operation is Operation.MARK and toolpath.stroke.guide:
            line += f' stroke-dasharray="{_DASH * self.line_width:.3g}"'
        return f"{_marking(toolpath)} {fill} {line}"


def _marking(toolpath: Toolpath) -> str:
    """What lets the readers take a line for what it was."""
    kind = CUT_CLASS if toolpath.operation is Operation.CUT else MARK_CLASS
    return f'class="{kind}" data-layer="{escape(printable(toolpath.stroke.layer))}"'


def _with_counters(toolpaths: list[Toolpath]) -> list[list[Toolpath]]:
    """One group per element. A filled mark shares one with those of its element inside it, like an "e" with its eye."""
    groups: dict[int, list[Toolpath]] = {index: [toolpath] for index, toolpath in enumerate(toolpaths)}
    filled = [index for index, toolpath in enumerate(toolpaths) if toolpath.fill]
    rings = [curves.coordinates(true_points(toolpaths[index].stroke.curve)) for index in filled]
    shapes = [shapely.make_valid(shapely.Polygon(ring)) if len(ring) > 3 else None for ring in rings]
    pairs = shapely.STRtree(shapes).query(shapes, "contains_properly").T.tolist() if filled else []
    for outer, inner in sorted(pairs, key=lambda pair: -shapely.area(shapes[pair[0]])):
        around = toolpaths[filled[outer]]
        counter = toolpaths[filled[inner]]
        alike = around.stroke.entity == counter.stroke.entity and around.fill == counter.fill
        if alike and filled[outer] in groups and filled[inner] in groups:
            groups[filled[outer]] += groups.pop(filled[inner])
    return list(groups.values())
