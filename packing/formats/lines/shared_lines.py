"""An outline that lines divide into cells: neighbours that share cut lines, or one part with folds or tabs."""

import re
from collections import defaultdict

import numpy as np
import shapely

from ..base.choices import IGNORE
from . import curves
from .containment import ClosedShape, inner_corners, shape_of
from .enclosure import lines_of
from .loops import Loop, find_loops
from .notes import Notes
from .questions import Question, weigh
from .sketch import DrawnLabel

_SLIVER = 1.0  # mm: no part is thinner than this on average
_CRUMB = 6.0  # mm: a bare cell no longer than this is what two fingers or a corner leave
_NOTCH_AREA = 0.05  # of its neighbour's area: a notch has less
_NOTCH_EDGE = 0.45  # of its own edge: a notch shares more with its neighbours
_TAB_AREA = 0.15  # of its neighbour's area: a tab has less
_TAB = 15.0  # mm: and it is thinner on average
_ENCLOSED_AREA = 0.3  # of its smallest neighbour's: a bare cell that is shut in by larger ones is the gap between them
_BEND_NOTE = re.compile(r"\s*(?:up|down|(?:nach )?(?:oben|unten))\s+\d+(?:[.,]\d+)?\s*(?:°|%%d|deg)", re.IGNORECASE)


def divide(shape: ClosedShape, texts: list[DrawnLabel], notes: Notes) -> list[ClosedShape]:
    """The parts that it is made of, each with the shapes that lie in it."""
    cells = [] if shape.first.part > 0 or notes.rules.offcut else _cells(shape, notes)
    scraps, tabs = _scraps_and_tabs(shape.loop, cells, notes.scale.millimetre)
    parts = [cell for cell in cells if cell not in scraps and cell not in tabs]
    if not parts:
        return [shape]
    is_asked = len(parts) > 1 or scraps or notes.rules.chosen("@shared")
    if is_asked and notes.decide(Question.FOLDS, _odds_of_folds(shape, parts, texts), shape.first):
        return [shape]
    gone = {cell for cell in scraps if notes.decide(Question.SCRAP, scraps[cell], cell.first)}
    gone |= {cell for cell in tabs if notes.decide(Question.TAB, 2, cell.first)}
    kept_tabs = [tab for tab in tabs if tab in gone and notes.rules.chosen("@scrap") != IGNORE]
    parts = [cell for cell in cells if cell not in gone]
    return [_with_tabs(part, [tab for tab in kept_tabs if tabs[tab] is part], notes) for part in parts]


def _odds_of_folds(shape: ClosedShape, parts: list[ClosedShape], texts: list[DrawnLabel]) -> float:
    """That the lines across it are bends or construction lines."""
    corners = [curves.plane(cell.curve[:, 0]) for cell in shape.loop.cells]
    are_diagonals = len(corners) == len(shape.loop.curve) == 4 and all(len(points) == 3 for points in corners)
    return -2 + weigh(
        (not any(divider.pen in shape.pens for divider in shape.loop.dividers), 6),
        (any(_BEND_NOTE.match(label.text) for label in texts), 7),
        (are_diagonals, 6),  # CAD programs draw a rectangle from its centre with them
        (_link_inner_corners(shape), 4),
        (len(parts) > 2 and any(map(_has_cusp, parts)), 4),  # a curve was drawn to touch its box
    )


def _cells(shape: ClosedShape, notes: Notes) -> list[ClosedShape]:
    """The cells with the shapes that lie in them. There are none if one crosses itself, or a shape lies in two."""
    cells = list(filter(None, (shape_of(face, notes) for face in shape.loop.cells)))
    if any(cell.region.crossing is not None for cell in cells):
        return []
    tree = shapely.STRtree([cell.polygon for cell in cells])
    for child in shape.children:
        holders = [cells[index] for index in tree.query(child.polygon) if cells[index].region.holds(child.region)]
        if not holders:  # no cut runs through a hole: the dividers are centre lines
            return []
        holders[0].children.append(child)
    return cells


def _link_inner_corners(shape: ClosedShape) -> bool:
    """In the flat pattern of a box, several straight lines each run from one inner corner of the outline to another."""
    dividers = [curves.plane(divider.curve).ravel() for divider in shape.loop.dividers]
    if len(dividers) < 2 or not all(map(curves.is_straight, dividers)):
        return False
    corners = inner_corners(shape.polygon, np.pi / 6)
    near = 2 * shape.region.tolerance
    return len(corners) > 0 and all(abs(corners - end).min() < near for line in dividers for end in line[[0, -1]])


def _has_cusp(cell: ClosedShape) -> bool:
    ring = shapely.get_coordinates(cell.polygon.simplify(cell.sides[0] / 300).exterior) @ (1, 1j)
    steps = np.diff(ring)
    return bool((abs(np.angle(steps * np.roll(steps, 1).conj())) > np.radians(165)).any())


def _scraps_and_tabs(
    loop: Loop, cells: list[ClosedShape], millimetre: float
) -> tuple[dict[ClosedShape, float], dict[ClosedShape, ClosedShape]]:
    """Among the bare cells, by what they border: each scrap with its odds, and each tab with its part."""
    sides = defaultdict(list)
    for cell in cells:
        for stroke in cell.loop.strokes:
            sides[id(stroke)].append(cell)
    rim = {cell for stroke in loop.strokes for cell in sides[id(stroke)]}
    rim_shares_lines = any(len(both) == 2 and rim.issuperset(both) for both in sides.values())
    rim_touches_at_points = len(rim) > 1 and not rim_shares_lines
    scraps = {}
    tabs = {}
    for cell in cells:
        shared = [stroke for stroke in cell.loop.strokes if len(sides[id(stroke)]) == 2]
        neighbours = {other for stroke in shared for other in sides[id(stroke)] if other is not cell}
        if cell.children or not neighbours:
            continue
        host = max(neighbours, key=lambda other: other.area)
        is_small = cell.area < _NOTCH_AREA * host.area
        is_sliver = cell.width < _SLIVER * millimetre and cell.area < host.area
        is_crumb = is_small and cell.sides[0] < _CRUMB * millimetre
        is_notch = cell in rim and is_small and lines_of(shared).length > _NOTCH_EDGE * cell.polygon.length
        is_enclosed = rim_touches_at_points or cell.area < _ENCLOSED_AREA * min(other.area for other in neighbours)
        is_narrow = cell.area < _TAB_AREA * host.area and cell.width < _TAB * millimetre and not is_sliver
        sticks_out = len(neighbours) == 1 and not host.polygon.convex_hull.contains(cell.polygon.centroid)
        if is_narrow and sticks_out:
            tabs[cell] = host
        elif is_sliver or is_crumb or is_notch or (cell not in rim and is_enclosed):
            scraps[cell] = 4.0 if is_sliver else 2.0
    return scraps, tabs


def _with_tabs(part: ClosedShape, tabs: list[ClosedShape], notes: Notes) -> ClosedShape:
    if not tabs:
        return part
    strokes = {id(stroke): stroke for cell in (part, *tabs) for stroke in cell.loop.strokes}
    loops = find_loops(list(strokes.values()), notes.scale.exact, notes.scale.snap)[0]
    whole = shape_of(loops[0], notes) if len(loops) == 1 else None
    return ClosedShape(whole.loop, whole.region, part.children) if whole else part
