"""An outline that lines divide into cells: neighbours that share cut lines, or one part with folds."""

from collections import defaultdict

import numpy as np
import shapely

from ..base.choices import CUT, MARK, OWN_PART
from . import curves
from .containment import ClosedShape
from .enclosure import RegionMaker
from .loops import Loop
from .notes import Note, Notes
from .part_builder import lines_of
from .scale import Scale
from .sketch import SketchRules

_SLIVER = 1.0  # mm: no part is thinner than this on average
_CRUMB = 6.0  # mm: a bare cell no longer than this is what two fingers or a corner leave
_NOTCH_AREA, _NOTCH_EDGE = 0.05, 0.45  # a notch has at most this of its neighbour's area, and shares this of its edge
_ENCLOSED_AREA = 0.3  # of its smallest neighbour's: a bare cell that is shut in by larger ones is the gap between them


def divide(
    shape: ClosedShape, maker: RegionMaker, scale: Scale, rules: SketchRules, notes: Notes
) -> list[ClosedShape] | None:
    """The parts among the cells, each with the shapes that lie in it. None if the outline is one part."""
    loop, chosen = shape.loop, rules.chosen("@shared")
    if chosen == MARK or shape.first.part > 0 or rules.offcut:
        return None
    if chosen != CUT and (
        _are_folds(shape) or _are_diagonals(loop) or not shape.pens & {divider.pen for divider in loop.dividers}
    ):
        return None
    cells = []
    for face in loop.cells:
        region = maker.region(face.curve, 2 * face.gap[0] + scale.exact)
        if region is not None and region.crossing is not None:
            return None
        if region is not None:
            cells.append(ClosedShape(face, region))
    tree = shapely.STRtree([cell.polygon for cell in cells])
    for child in shape.children:
        holders = [cells[index] for index in tree.query(child.polygon) if cells[index].region.holds(child.region)]
        if not holders:  # no cut runs through a hole: the dividers are centre lines
            return None
        holders[0].children.append(child)
    scraps = set() if rules.chosen("@scrap") == OWN_PART else _scraps(loop, cells, scale)
    parts = [cell for cell in cells if cell not in scraps]
    if not parts:
        return None
    used = {id(stroke) for part in parts for stroke in part.loop.strokes}
    notes.judge((stroke for stroke in loop.members if id(stroke) not in used), "ignore", guess=True)
    for cell in cells:
        if cell in scraps or len(parts) > 1:
            notes.add(
                Note.SCRAP if cell in scraps else Note.SHARED, complex(*cell.polygon.point_on_surface().coords[0])
            )
    return parts


def _are_folds(shape: ClosedShape) -> bool:
    """In the flat pattern of a box, several straight lines each run from one inner corner of the outline to another."""
    dividers = [curves.plane(divider.curve).ravel() for divider in shape.loop.dividers]
    if len(dividers) < 2 or not all(map(curves.is_straight, dividers)):
        return False
    ring = shapely.get_coordinates(shapely.orient_polygons(shape.polygon).exterior)[:-1] @ (1, 1j)
    turns = np.angle((np.roll(ring, -1) - ring) * (ring - np.roll(ring, 1)).conj())
    corners = ring[turns < -np.pi / 6]
    near = 2 * shape.region.tolerance
    return len(corners) > 0 and all(abs(corners - end).min() < near for line in dividers for end in line[[0, -1]])


def _are_diagonals(loop: Loop) -> bool:
    """CAD programs draw a rectangle from its centre with both diagonals, and some export those."""
    corners = [curves.plane(cell.curve[:, 0]) for cell in loop.cells]
    return len(corners) == len(loop.curve) == 4 and all(len(points) == 3 for points in corners)


def _scraps(loop: Loop, cells: list[ClosedShape], scale: Scale) -> set[ClosedShape]:
    """A cell with anything in it is a part. A bare one is judged by its size and by what it borders."""
    sides = defaultdict(list)
    for cell in cells:
        for stroke in cell.loop.strokes:
            sides[id(stroke)].append(cell)
    rim = {cell for stroke in loop.strokes for cell in sides[id(stroke)]}
    touch_at_points = not any(len(both) == 2 and rim.issuperset(both) for both in sides.values())
    scraps = set()
    for cell in cells:
        shared = [stroke for stroke in cell.loop.strokes if len(sides[id(stroke)]) == 2]
        areas = [other.area for stroke in shared for other in sides[id(stroke)] if other is not cell]
        if cell.children or not areas:
            continue
        small = cell.area < _NOTCH_AREA * max(areas)
        if (2 * cell.area / cell.polygon.length < _SLIVER * scale.millimetre and cell.area < max(areas)) or (
            small and cell.sides[0] < _CRUMB * scale.millimetre
        ):
            scraps.add(cell)
        elif cell in rim:
            if small and lines_of(shared).length > _NOTCH_EDGE * cell.polygon.length:
                scraps.add(cell)
        elif (touch_at_points and len(rim) > 1) or cell.area < _ENCLOSED_AREA * min(areas):
            scraps.add(cell)
    return scraps
