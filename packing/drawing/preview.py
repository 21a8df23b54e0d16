"""Screen-sized pictures: of a layout, and of an instance's parts beside its stock."""

import math
from collections import Counter
from html import escape
from typing import NamedTuple

import numpy as np
import shapely

from ..model.instance import Instance
from ..model.layout import Layout
from ..model.placed_shapes import rings_of
from ..model.sheet import Sheet
from .portraits import FILLS, Line
from .scene import INK, PAPER, SHEET_EDGE, SHEET_FILL
from .svg import NAMESPACE, layout_svg
from .words import counted, printable, sheet_words, shortened, size_words

_WIDTH = 800  # in pixels: about that of a notebook's cell
MOST_TILES = 48
"""Of parts, and of kinds of stock. More would fill the screen."""
_COLUMNS = 8
_FONT = 11
_TILE = _WIDTH // _COLUMNS
_LINE = _FONT + 3
_PICTURE = _TILE - 12  # which leaves a gap between tiles
_LETTERS = 15  # that fit under a tile


class _Tile(NamedTuple):
    polygon: shapely.Polygon
    fill: str
    captions: tuple[str, str]


def preview_svg(subject: object) -> str | None:
    """The picture of a layout or an instance, on white so that a dark theme does not hide its words."""
    if isinstance(subject, Layout):
        picture = layout_svg(subject, pixels=_WIDTH)
    elif isinstance(subject, Instance):
        picture = instance_svg(subject)
    else:
        return None
    return picture.replace("<svg ", f'<svg style="background:{PAPER};max-width:100%;height:auto" ', 1)


def instance_svg(instance: Instance) -> str:
    """A tile for each distinct part, all to one scale, and below them one for each kind of stock, to another."""
    if len(instance.sheets) == 1:
        stock = sheet_words(instance.sheets[0], instance.units)
    else:
        stock = counted(len(instance.sheets), "kind")
    sheet_tiles = [_sheet_tile(sheet) for sheet in instance.sheets[:MOST_TILES]]
    above, middle = _section(_parts_heading(instance), _part_tiles(instance), INK, 0)
    below, height = _section(f"Stock: {stock}", sheet_tiles, SHEET_EDGE, middle)
    return (
        f'<svg xmlns="{NAMESPACE}" width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'font-family="sans-serif" font-size="{_FONT}" fill="{INK}">\n{above}\n{below}\n</svg>\n'
    )


def _parts_heading(instance: Instance) -> str:
    parts = len(instance.distinct_pieces)
    heading = f"{counted(len(instance), 'piece')} of {counted(parts, 'part')}"
    if instance.name:
        heading = f"{instance.name}: {heading}"
    if instance.units:
        heading += f", in {instance.units}"
    if parts > MOST_TILES:
        heading += f" (the first {MOST_TILES} are shown)"
    return heading


def _part_tiles(instance: Instance) -> list[_Tile]:
    copies = Counter(map(id, instance.pieces))
    tiles = []
    for number, part in enumerate(instance.distinct_pieces[:MOST_TILES]):
        width, height = np.ptp(shapely.get_coordinates(part.polygon), axis=0)
        captions = (f"{copies[id(part)]} × {part.name}", size_words((width, height), None))
        tiles.append(_Tile(part.polygon, FILLS[number % len(FILLS)], captions))
    return tiles


def _sheet_tile(sheet: Sheet) -> _Tile:
    name = sheet.name or sheet.material
    if sheet.quantity is not None:
        name = f"{sheet.quantity} × {name}"
    if sheet.is_roll:
        width = sheet.size[1]
        return _Tile(sheet.cut_off(2 * width).polygon, SHEET_FILL, (name, f"roll, {width:g}"))
    return _Tile(sheet.polygon, SHEET_FILL, (name, size_words(sheet.size, None)))


def _section(heading: str, tiles: list[_Tile], edge: str, top: int) -> tuple[str, int]:
    """The elements of a heading and its tiles, and where they end."""
    boxes = shapely.bounds([tile.polygon for tile in tiles])
    scale = _PICTURE / (boxes[:, 2:] - boxes[:, :2]).max()
    pitch = _TILE + 2 * _LINE
    lines = [f'<text x="{_FONT}" y="{top + _LINE}" font-weight="bold">{escape(printable(heading))}</text>']
    for number, tile in enumerate(tiles):
        row, column = divmod(number, _COLUMNS)
        x = (column + 0.5) * _TILE
        y = top + 2 * _LINE + row * pitch
        middle = (boxes[number, :2] + boxes[number, 2:]) / 2
        rings = [(ring - middle) * (scale, -scale) + (x, y + _PICTURE / 2) for ring in rings_of(tile.polygon)]
        data = "".join(_ring_data(ring) for ring in rings)
        lines.append(f'<path d="{data}" fill="{tile.fill}" fill-rule="evenodd" stroke="{edge}"/>')
        for line, caption in enumerate(tile.captions, start=1):
            text = escape(shortened(printable(caption), _LETTERS))
            lines.append(f'<text x="{x}" y="{y + _PICTURE + line * _LINE}" text-anchor="middle">{text}</text>')
    return "\n".join(lines), top + 2 * _LINE + math.ceil(len(tiles) / _COLUMNS) * pitch


def _ring_data(ring: Line) -> str:
    points = "L".join(f"{x:.1f} {y:.1f}" for x, y in ring)
    return f"M{points}Z"
