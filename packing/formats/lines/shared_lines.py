"""An outline that lines divide into cells: neighbours that share cut lines, or one part with folds."""

from collections import defaultdict

import numpy as np
import shapely

from ..base.choices import CUT, MARK, OWN_PART
from . import curves
from .containment import ClosedShape, inner_corners
from .enclosure import RegionMaker, lines_of
from .loops import Loop
from .notes import Note, Notes
from .scale import Scale
from .sketch import SketchRules

_SLIVER = 1.0  # mm: no part is thinner than this on average
_CRUMB = 6.0  # mm: a bare cell no longer than this is what two fingers or a corner leave
_NOTCH_AREA = 0.05  # of its neighbour's area: a notch has less
_NOTCH_EDGE = 0.45  # of its own edge: a notch shares more with its neighbours
_ENCLOSED_AREA = 0.3  # of its smallest neighbour's: a bare cell that is shut in by larger ones is the gap between them


def divide(
    shape: ClosedShape, maker: RegionMaker, scale: Scale, rules: SketchRules, notes: Notes
) -> list[ClosedShape] | None:
    """The parts among the cells, each with the shapes that lie in it. None if the outline is one part."""
    if not _may_divide(shape, rules):
        return None
    cells = _cells(shape, maker, scale)
    scraps = set() if rules.chosen("@scrap") == OWN_PART else _scraps(shape.loop, cells, scale)
    parts = [cell for cell in cells if cell not in scraps]
    if not parts:
        return None
    used = {id(stroke) for part in parts for stroke in part.loop.strokes}
    notes.judge((stroke for stroke in shape.loop.members if id(stroke) not in used), "ignore", guess=True)
    for cell in cells:
        place = complex(*cell.polygon.point_on_surface().coords[0])
        if cell in scraps:
            notes.add(Note.SCRAP, place)
        elif len(parts) > 1:
            notes.add(Note.SHARED, place)
    return parts


def _may_divide(shape: ClosedShape, rules: SketchRules) -> bool:
    chosen = rules.chosen("@shared")
    if chosen == MARK or shape.first.part > 0 or rules.offcut:
        return False
    if chosen == CUT:
        return True
    are_drawn_alike = any(divider.pen in shape.pens for divider in shape.loop.dividers)
    return are_drawn_alike and not _are_folds(shape) and not _are_diagonals(shape.loop)


def _cells(shape: ClosedShape, maker: RegionMaker, scale: Scale) -> list[ClosedShape]:
    """The cells with the shapes that lie in them. There are none if one crosses itself, or a shape lies in two."""
    cells = []
    for face in shape.loop.cells:
        region = maker.region(face.curve, 2 * face.gap[0] + scale.exact)
        if region is None:
            continue
        if region.crossing is not None:
            return []
        cells.append(ClosedShape(face, region))
    tree = shapely.STRtree([cell.polygon for cell in cells])
    for child in shape.children:
        holders = [cells[index] for index in tree.query(child.polygon) if cells[index].region.holds(child.region)]
        if not holders:  # no cut runs through a hole: the dividers are centre lines
            return []
        holders[0].children.append(child)
    return cells


def _are_folds(shape: ClosedShape) -> bool:
    """In the flat pattern of a box, several straight lines each run from one inner corner of the outline to another."""
    dividers = [curves.plane(divider.curve).ravel() for divider in shape.loop.dividers]
    if len(dividers) < 2 or not all(map(curves.is_straight, dividers)):
        return False
    corners = inner_corners(shape.polygon, np.pi / 6)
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
    rim_shares_lines = any(len(both) == 2 and rim.issuperset(both) for both in sides.values())
    rim_touches_at_points = len(rim) > 1 and not rim_shares_lines
    scraps = set()
    for cell in cells:
        shared = [stroke for stroke in cell.loop.strokes if len(sides[id(stroke)]) == 2]
        areas = [other.area for stroke in shared for other in sides[id(stroke)] if other is not cell]
        if cell.children or not areas:
            continue
        is_small = cell.area < _NOTCH_AREA * max(areas)
        is_sliver = 2 * cell.area / cell.polygon.length < _SLIVER * scale.millimetre and cell.area < max(areas)
        is_crumb = is_small and cell.sides[0] < _CRUMB * scale.millimetre
        is_notch = cell in rim and is_small and lines_of(shared).length > _NOTCH_EDGE * cell.polygon.length
        is_gap = cell not in rim and (rim_touches_at_points or cell.area < _ENCLOSED_AREA * min(areas))
        if is_sliver or is_crumb or is_notch or is_gap:
            scraps.add(cell)
    return scraps
