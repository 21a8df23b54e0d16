"""The edges that a filled path without a stroke really shows, by its `fill-rule`."""

import numpy as np
import shapely

from ..base.parts import doubt
from ..base.strokes import Stroke
from ..lines import curves
from ..lines.containment import MAX_PAIRS
from ..lines.enclosure import lines_of
from ..lines.loops import closed_loop, clusters
from ..lines.noding import node_lines
from ..lines.notes import start_of
from ..lines.sketch import Sketch

_SNAP = 1e-5  # of the path's size: overlapping rings are merged as they are, not repaired
_OVERLAP = 1e-3  # of the smaller ring's area: rings that share less only touch


def painted_edges(lines: list[Stroke], even_odd: bool, sketch: Sketch) -> list[Stroke]:
    """A fill closes each subpath. Under the nonzero rule, a ring with paint on both sides is no edge."""
    with np.errstate(all="ignore"):
        if not all((abs(curves.plane(line.curve)) < curves.LARGEST_COORDINATE).all() for line in lines):
            return lines
    lines = [line if line.closed or _is_flat(line) else closed_loop(line).stroke for line in lines]
    rings = [line for line in lines if line.closed and not _is_flat(line)]
    if even_odd or len(rings) < 2:
        return lines
    points = [shapely.get_coordinates(lines_of([ring])) for ring in rings]
    areas = np.array([_area(ring) for ring in points])
    signs = np.sign([curves.signed_area(ring @ (1, 1j)) for ring in points])
    tree = shapely.STRtree(areas)
    if len(rings) ** 2 > MAX_PAIRS and len(tree.query(areas[:: len(rings) // 50 + 1])[0]) * len(rings) > 50 * MAX_PAIRS:
        return lines  # it is refused later, with its cause
    outer, inner = tree.query(areas, "contains_properly")
    around = np.bincount(inner, signs[outer], len(rings))
    shown = np.flatnonzero((around == 0) | (around + signs == 0))
    if len(shown) < len(rings):
        hidden = next(ring for index, ring in enumerate(rings) if index not in shown)
        place = sketch.position(start_of(hidden))
        advice = 'fill-rule="evenodd" or a stroke makes it one'
        doubt(sketch.path, f"by fill-rule nonzero, the ring at {place} is painted over and is no hole; {advice}")
    return _merged([rings[index] for index in shown], areas[shown], signs[shown])


def _is_flat(line: Stroke) -> bool:
    return curves.is_straight(curves.plane(line.curve).ravel())


def _merged(rings: list[Stroke], areas: np.ndarray, signs: np.ndarray) -> list[Stroke]:
    """Rings of one direction that overlap, as the strokes of a letter do, paint one area."""
    first, second = shapely.STRtree(areas).query(areas, "overlaps")
    least = _OVERLAP * np.minimum(shapely.area(areas[first]), shapely.area(areas[second]))
    joined = (signs[first] == signs[second]) & (shapely.area(shapely.intersection(areas[first], areas[second])) > least)
    if not joined.any():
        return rings
    edges = []
    for members in clusters(range(len(rings)), zip(first[joined], second[joined], strict=True)):
        own = [rings[index] for index in members]
        if len(own) > 1:
            whole = shapely.union_all(areas[members])
            loops = node_lines(own, _SNAP * whole.length)[0]
            gaps = [cell for loop in loops for cell in loop.cells if not whole.intersects(_inside(cell.stroke))]
            own = [loop.stroke for loop in (*loops, *gaps)] or own
        edges += own
    return edges


def _area(ring: np.ndarray) -> shapely.Geometry:
    return shapely.Polygon(ring if len(ring) > 3 else None).buffer(0)


def _inside(ring: Stroke) -> shapely.Point:
    return _area(shapely.get_coordinates(lines_of([ring]))).point_on_surface()
