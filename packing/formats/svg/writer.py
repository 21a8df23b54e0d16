"""A layout as SVG: a file to cut from for each sheet, or a picture of them all with the parts on their true lines."""

import math
from html import escape

import shapely

from ...drawing.portraits import PieceShape, Point
from ...drawing.svg import NAMESPACE, NUMBER, SHEET_CLASS, layout_svg, piece_path
from ...drawing.words import printable
from ...model.layout import Placement
from ...model.piece import Piece
from ...model.placed_shapes import Pose
from ...model.units import factor
from ..base.strokes import Lettering
from ..cutting.contours import Similarity
from ..cutting.cut_plan import CutPlan, Operation, PartCut, Toolpath, drawing_of, open_lines
from ..cutting.part_texts import PartTexts
from ..lines import curves
from ..lines.enclosure import true_points
from ..lines.sketch import CUT_CLASS, MARK_CLASS, PART_CLASS
from .path_data import PathData
from .physical_size import INKSCAPE

LINE_WIDTH = 0.1
"""In mm: thin enough not to blur where the line is, and still visible on a screen."""
_PAGE_UNITS = ("mm", "cm", "in")  # those that SVG has too
_DIGITS = 11  # of the sheet's size: a thousandth of verification's tolerance
_DASH = 20  # line widths
_FONT_SIZE = 16  # before a text's transform: some programs round small sizes, or set a floor to them
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}
_LABEL_LAYER = "labels"
_Y_DOWN = Similarity(flipped=True)


class SvgWriter:
    """`clashes` gathers the colours that both a cut and a mark were written in."""

    def __init__(self, plan: CutPlan) -> None:
        self.plan = plan
        self.layout = plan.layout
        self.texts = PartTexts(plan)
        extent = plan.layout.instance.extent
        self.decimals = _DIGITS - math.ceil(math.log10(extent))
        self.line_width = LINE_WIDTH * plan.millimetre
        self.clashes: set[str] = set()
        self._elements: dict[tuple[Pose, int], list[tuple[str, PathData]]] = {}
        self._outlines: dict[Pose, PathData] = {}

    def sheet(self, index: int) -> str:
        """The page is the sheet's box. One user unit is one unit of the input."""
        length, width = self.layout.sheets[index].size
        units = self.plan.unit
        page = units if units in _PAGE_UNITS else "mm"
        sides = (NUMBER % (side * factor(units, page)) + page for side in (length, width))
        size = ' width="{}" height="{}"'.format(*sides) if units else ""
        kerf = f' data-binpack2d-kerf="{NUMBER % self.plan.kerf}"' if self.plan.kerf else ""
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="{NAMESPACE}"{size} viewBox="0 0 {NUMBER % length} {NUMBER % width}"{kerf}>',
        ]
        if self.plan.options.sheet_edge:
            lines += _layer("sheet", self._sheet_edges(index, width))
        if self.plan.options.labels:
            labels = (self.texts.label(placement)._replace(layer=_LABEL_LAYER) for placement in self.plan.order(index))
            lines += _layer(_LABEL_LAYER, [self._text(label, 1j * width) for label in labels])
        for part in self.plan.cuts(index):
            placement = part.placement
            shift = complex(placement.x, width - placement.y)
            texts = (self._text(text, 1j * width) for text in self.texts.placed(placement))
            paths = (f'<path {style} d="{data.at(shift)}"/>' for style, data in self._paths(part))
            lines += [self._group(placement), *texts, *paths, "</g>"]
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
        toolpaths = self.plan.drawn(pose.piece)
        first_ring = open_lines(pose.piece)
        if pose not in self._outlines:
            contours = (each.contour.moved(transform) for each in reversed(toolpaths[first_ring:]))
            self._outlines[pose] = PathData(contours, self.decimals)
        lines = [
            self._group(placement),
            piece_path(shape, self._outlines[pose].at(shift), f" {_marking(toolpaths[-1])}"),
        ]
        for each in toolpaths[:first_ring]:
            points = (transform.points(true_points(each.stroke.curve)) + shift).tolist()
            listing = " ".join(f"{NUMBER},{NUMBER}" % (point.real, point.imag) for point in points)
            paint = f' stroke="{self.plan.mark_colour}"' if each.operation is Operation.MARK else ' stroke="#000000"'
            lines.append(f'<polyline {_marking(each)} points="{listing}" fill="none"{paint}/>')
        lines += [self._text(text, complex(*origin)) for text in self.texts.placed(placement)]
        return "\n".join([*lines, "</g>"])

    def _sheet_edges(self, index: int, top: float) -> list[str]:
        style = f'fill="none" stroke="{self.plan.sheet_colour}" stroke-width="{self.line_width:.3g}"'
        paths = (PathData([edge.moved(_Y_DOWN)], self.decimals) for edge in self.plan.sheet_edges(index))
        return [f'<path class="{SHEET_CLASS}" {style} d="{path.at(1j * top)}"/>' for path in paths]

    def _text(self, text: Lettering, origin: complex) -> str:
        """`origin` is where the page has the sheet's."""
        columns = (
            text.along.conjugate() / _FONT_SIZE,
            -text.up.conjugate() / _FONT_SIZE,
            text.place.conjugate() + origin,
        )
        numbers = (round(number, self.decimals + 2) + 0.0 for each in columns for number in (each.real, each.imag))
        attributes = {
            "class": MARK_CLASS,
            "data-layer": text.layer,
            "transform": f"matrix({' '.join(NUMBER % number for number in numbers)})",
            "font-size": str(_FONT_SIZE),
            "font-family": "sans-serif",
            "text-anchor": _ANCHORS[text.anchor],
            "fill": text.colour,
            "stroke": "none",
            **dict(text.font),
        }
        listing = " ".join(f'{key}="{escape(printable(value))}"' for key, value in attributes.items())
        return f'<text {listing} xml:space="preserve">{escape(printable(text.text))}</text>'

    def _group(self, placement: Placement) -> str:
        name = self.layout.instance.pieces[placement.piece].name
        return f'<g class="{PART_CLASS}"><title>{escape(printable(name))}</title>'

    def _transform(self, pose: Pose) -> Similarity:
        return self.plan.transform(pose.placement).then(_Y_DOWN)

    def _paths(self, part: PartCut) -> list[tuple[str, PathData]]:
        """The attributes and data of a part's elements."""
        pose = self.plan.poses[part.placement]
        key = pose, id(part.toolpaths)
        if key not in self._elements:
            transform = self._transform(pose)
            self._elements[key] = []
            for group in _with_counters(part.toolpaths):
                data = PathData((toolpath.contour.moved(transform) for toolpath in group), self.decimals)
                self._elements[key].append((self._style(group[0], pose.piece), data))
        return self._elements[key]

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


def _layer(name: str, elements: list[str]) -> list[str]:
    """A group that Inkscape shows as a layer, and other programs by its id."""
    inkscape = f'xmlns:inkscape="{INKSCAPE.strip("{}")}" inkscape:groupmode="layer" inkscape:label="{name}"'
    return [f'<g id="{name}" {inkscape}>', *elements, "</g>"]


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
