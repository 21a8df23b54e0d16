"""Screen-sized pictures: of a layout, and of an instance's parts beside its stock."""

import math
from collections import Counter
from html import escape

import numpy as np
import shapely

from ..model.instance import Instance
from ..model.layout import Layout
from ..model.placed_shapes import rings_of
from .portraits import FILLS
from .scene import INK, PAPER, SHEET_EDGE, SHEET_FILL
from .svg import NAMESPACE, layout_svg
from .words import counted, printable, sheet_words, shortened, size_words

WIDTH = 800
"""In pixels: about that of a notebook's cell."""
MOST_TILES = 48
"""Of parts, and of kinds of stock. More would fill the screen."""
_COLUMNS, _FONT = 8, 11
_TILE = WIDTH // _COLUMNS
_LINE = _FONT + 3
_PICTURE = _TILE - 12  # which leaves a gap between tiles
_LETTERS = 15  # that fit under a tile


def preview_svg(subject: object) -> str | None:
    """The picture of a layout or an instance, on white so that a dark theme does not hide its words."""
    if isinstance(subject, Layout):
        picture = layout_svg(subject, pixels=WIDTH)
    elif isinstance(subject, Instance):
        picture = instance_svg(subject)
    else:
        return None
    return picture.replace("<svg ", f'<svg style="background:{PAPER};max-width:100%;height:auto" ', 1)


def instance_svg(instance: Instance) -> str:
    """A tile for each distinct part, all to one scale, and below them one for each kind of stock, to another."""
    copies, units = Counter(map(id, instance.pieces)), instance.units
    parts, sheets = instance.distinct_pieces[:MOST_TILES], instance.sheets[:MOST_TILES]
    sizes = [tuple(np.ptp(shapely.get_coordinates(part.polygon), axis=0)) for part in parts]
    part_tiles = [
        (part.polygon, FILLS[number % len(FILLS)], f"{copies[id(part)]} × {part.name}", size_words(size, None))
        for number, (part, size) in enumerate(zip(parts, sizes, strict=True))
    ]
    sheet_tiles = [
        (
            (sheet.cut_off(2 * sheet.size[1]) if sheet.is_roll else sheet).polygon,
            SHEET_FILL,
            ("" if sheet.quantity is None else f"{sheet.quantity} × ") + (sheet.name or sheet.material),
            f"roll, {sheet.size[1]:g}" if sheet.is_roll else size_words(sheet.size, None),
        )
        for sheet in sheets
    ]
    shown = f" (the first {len(parts)} are shown)" if len(parts) < len(copies) else ""
    heading = f"{instance.name}: " * bool(instance.name) + f"{counted(len(instance), 'piece')} of "
    heading += counted(len(copies), "part") + (f", in {units}" if units else "") + shown
    stock = sheet_words(sheets[0], units) if len(instance.sheets) == 1 else counted(len(instance.sheets), "kind")
    above, middle = _section(heading, part_tiles, INK, 0)
    below, height = _section(f"Stock: {stock}", sheet_tiles, SHEET_EDGE, middle)
    return (
        f'<svg xmlns="{NAMESPACE}" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" '
        f'font-family="sans-serif" font-size="{_FONT}" fill="{INK}">\n{above}\n{below}\n</svg>\n'
    )


def _section(heading: str, tiles: list[tuple[shapely.Polygon, str, str, str]], edge: str, top: int) -> tuple[str, int]:
    """The elements of a heading and its tiles (shape, colour and two lines of text), and where they end."""
    boxes = shapely.bounds([polygon for polygon, *_ in tiles])
    scale, pitch = _PICTURE / (boxes[:, 2:] - boxes[:, :2]).max(), _TILE + 2 * _LINE
    lines = [f'<text x="{_FONT}" y="{top + _LINE}" font-weight="bold">{escape(printable(heading))}</text>']
    for number, (polygon, fill, *captions) in enumerate(tiles):
        x, y = (number % _COLUMNS + 0.5) * _TILE, top + 2 * _LINE + number // _COLUMNS * pitch
        middle = (boxes[number, :2] + boxes[number, 2:]) / 2
        rings = ((ring - middle) * (scale, -scale) + (x, y + _PICTURE / 2) for ring in rings_of(polygon))
        data = "".join("M" + "L".join(f"{across:.1f} {down:.1f}" for across, down in ring) + "Z" for ring in rings)
        lines.append(f'<path d="{data}" fill="{fill}" fill-rule="evenodd" stroke="{edge}"/>')
        lines += [
            f'<text x="{x}" y="{y + _PICTURE + row * _LINE}" text-anchor="middle">'
            f"{escape(shortened(printable(text), _LETTERS))}</text>"
            for row, text in enumerate(captions, 1)
        ]
    return "\n".join(lines), top + 2 * _LINE + math.ceil(len(tiles) / _COLUMNS) * pitch
