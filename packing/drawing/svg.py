"""A picture of a layout as SVG, in the input's units and at true scale."""

from collections.abc import Callable
from html import escape

import numpy as np

from ..model.layout import Layout
from ..model.units import MILLIMETRES, known_unit
from .portraits import Line, PieceShape, Point, TextLabel
from .scene import INK, PAPER, SHEET_EDGE, SHEET_FILL, Panel, build_scene

NAMESPACE = "http://www.w3.org/2000/svg"
SHEET_CLASS = "binpack2d-sheet"
"""The class of all lines that belong to no part: sheets, their flaws, and grain arrows."""
NUMBER = "%.13g"
"""Far finer than verification's tolerance, and coarse enough to drop a float's noise."""
_FONT_SIZE = 16
_BASELINE = 0.35  # font sizes below the middle of a line of text

ShapeWriter = Callable[[PieceShape, Point], str]
"""Gives the elements of a shape. The point is where the page has its sheet's origin, with y down."""


def layout_svg(layout: Layout, *, write_shape: ShapeWriter | None = None, pixels: int | None = None) -> str:
    """An `<svg>` element, which is a whole file too. It has no ids or style sheets, so a page can hold many.

    One user unit is one unit of the input. Where that unit is known, the width and height are given in mm, unless
    `pixels` sets the width. Sheets have the class "binpack2d-sheet", words are `<text>`, and every `<path>` is a piece.
    """
    scene = build_scene(layout)
    width, top = scene.size
    unit = known_unit(layout.instance.units)
    size = ""
    if pixels:
        size = _size_attributes(scene.size, pixels / width, "")
    elif unit:
        size = _size_attributes(scene.size, MILLIMETRES[unit], "mm")
    lines = [
        f'<svg xmlns="{NAMESPACE}"{size} viewBox="0 0 {NUMBER % width} {NUMBER % top}" role="img" '
        f'font-family="sans-serif" font-size="{_FONT_SIZE}" text-anchor="middle" fill="{INK}" '
        f'stroke-width="{scene.stroke:.3g}" stroke-linejoin="round">',
        f"<title>{escape(scene.title.text)}</title>",
        _text(scene.title, top),
    ]
    for panel in scene.sheets:
        origin = panel.corner[0], top - panel.corner[1]
        lines += [
            "<g>",
            *_sheet(panel, top),
            *(write_shape(shape, origin) if write_shape else _outline(shape, top) for shape in panel.shapes),
            *(_arrow(shape.arrow, top) for shape in panel.shapes if shape.arrow is not None),
            *(_text(shape.label, top) for shape in panel.shapes if shape.label),
            _text(panel.caption, top),
            "</g>",
        ]
    return "\n".join([*lines, "</svg>\n"])


def piece_path(shape: PieceShape, data: str, attributes: str = "") -> str:
    """The element of a piece whose outline and holes are this path data."""
    style = f'fill="{shape.fill}" fill-rule="evenodd" stroke="{INK}"'
    return f'<path{attributes} d="{data}" {style}><title>{escape(shape.name)}</title></path>'


def _size_attributes(size: Point, scale: float, unit: str) -> str:
    width, height = size
    return f' width="{NUMBER % (width * scale)}{unit}" height="{NUMBER % (height * scale)}{unit}"'


def _sheet(panel: Panel, top: float) -> list[str]:
    if panel.rings:
        outline, *flaws = panel.rings
        return [_sheet_ring(outline, SHEET_FILL, top), *(_sheet_ring(flaw, PAPER, top) for flaw in flaws)]
    x, y = panel.corner
    width, height = panel.size
    return [
        f'<rect class="{SHEET_CLASS}" x="{NUMBER % x}" y="{NUMBER % (top - y - height)}" width="{NUMBER % width}" '
        f'height="{NUMBER % height}" fill="{SHEET_FILL}" stroke="{SHEET_EDGE}"/>'
    ]


def _sheet_ring(ring: Line, fill: str, top: float) -> str:
    return f'<polygon class="{SHEET_CLASS}" points="{_points(ring[:-1], top)}" fill="{fill}" stroke="{SHEET_EDGE}"/>'


def _outline(shape: PieceShape, top: float) -> str:
    return piece_path(shape, "".join(f"M{_points(ring[:-1], top, 'L')}Z" for ring in shape.rings))


def _arrow(line: Line, top: float) -> str:
    return f'<polyline class="{SHEET_CLASS}" points="{_points(line, top)}" fill="none" stroke="{SHEET_EDGE}"/>'


def _points(line: Line, top: float, separator: str = " ") -> str:
    flipped = np.array((0, top)) + line * (1, -1)
    template = separator.join([f"{NUMBER} {NUMBER}"] * len(line))  # formatting all at once is quickest
    return template % tuple(flipped.ravel().tolist())


def _text(label: TextLabel, top: float) -> str:
    """Text is scaled from an ordinary size, since viewers draw tiny and huge font sizes badly."""
    place = f"translate({label.x:.7g} {top - label.y + _BASELINE * label.size:.7g})"
    return f'<text transform="{place} scale({label.size / _FONT_SIZE:.4g})">{escape(label.text)}</text>'
