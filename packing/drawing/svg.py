"""A layout as SVG, in the input's units and at true scale."""

from html import escape

from ..model.layout import Layout
from ..model.units import MILLIMETRES
from .scene import INK, SHEET_EDGE, SHEET_FILL, Label, Scene, Shape, Sheet, build_scene

SHEET_CLASS = "binpack2d-sheet"
_FONT_SIZE = 16


def layout_svg(layout: Layout) -> str:
    """An `<svg>` element, which is a whole file too. It has no ids or style sheets, so a page can hold many.

    One user unit is one unit of the input. Where that unit is known, the width and height are given in mm.
    Sheets are rectangles of class "binpack2d-sheet", words are `<text>`, and every `<path>` is a piece.
    """
    scene = build_scene(layout)
    width, height = scene.size
    scale = MILLIMETRES.get(layout.instance.units or "")
    size = f' width="{_number(width * scale)}mm" height="{_number(height * scale)}mm"' if scale else ""
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg"{size} viewBox="0 0 {_number(width)} {_number(height)}" role="img" '
        f'font-family="sans-serif" font-size="{_FONT_SIZE}" text-anchor="middle" fill="{INK}" '
        f'stroke-width="{scene.stroke:.3g}" stroke-linejoin="round">',
        f"<title>{escape(scene.title.text)}</title>",
        _text(scene.title, height),
        *(line for sheet in scene.sheets for line in _sheet(sheet, scene)),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _sheet(sheet: Sheet, scene: Scene) -> list[str]:
    (x, y), (width, height), top = sheet.corner, scene.sheet_size, scene.size[1]
    return [
        "<g>",
        f'<rect class="{SHEET_CLASS}" x="{_number(x)}" y="{_number(top - y - height)}" width="{_number(width)}" '
        f'height="{_number(height)}" fill="{SHEET_FILL}" stroke="{SHEET_EDGE}"/>',
        *(_path(shape, top) for shape in sheet.shapes),
        *(_text(shape.label, top) for shape in sheet.shapes if shape.label),
        _text(sheet.caption, top),
        "</g>",
    ]


def _path(shape: Shape, top: float) -> str:
    rings = ("L".join(f"{_number(x)} {_number(top - y)}" for x, y in ring[:-1].tolist()) for ring in shape.rings)
    outline = "".join(f"M{ring}Z" for ring in rings)
    style = f'fill="{shape.fill}" fill-rule="evenodd" stroke="{INK}"'
    return f'<path d="{outline}" {style}><title>{escape(shape.name)}</title></path>'


def _text(label: Label, top: float) -> str:
    """Text is scaled from an ordinary size, since viewers draw tiny and huge font sizes badly."""
    place = f"translate({label.x:.7g} {top - label.y + 0.35 * label.size:.7g}) scale({label.size / _FONT_SIZE:.4g})"
    return f'<text transform="{place}">{escape(label.text)}</text>'


def _number(value: float) -> str:
    return f"{value:.13g}"
