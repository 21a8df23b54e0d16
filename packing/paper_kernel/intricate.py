"""Shapes that need Shapely: those with holes or many vertices, and those whose bays are to stay empty."""

import numpy as np
import shapely

from ..compiler.tables import NONE
from ..model.instance import Instance
from ..primitives.convex import Coordinates, convex_parts
from .grid import SNAP
from .outlines import RING, RING_POINT, Outlines
from .simplify import bridge_bays

SIMPLIFY_FROM = 41
"""Vertices. Outlines with fewer are never simplified."""
DEFAULT_TOLERANCE = 0.002
"""Of the piece's longer side."""
MAX_SIDES = 64
"""Contact is measured on this many of a piece's longest sides."""
_ROUNDED_GROWTH = 2  # cells: more than a side can gain when its ends are rounded


def with_intricate_parts(outlines: Outlines, instance: Instance) -> Outlines:
    """Give every draft that has no parts a new outline and its parts, in rings that follow the others."""
    sheet = outlines.sheet[0]
    drafts = outlines.drafts[: sheet["drafts"]]
    rings = outlines.rings[: sheet["rings"]]
    points = outlines.points[: sheet["points"]]
    coordinates = points.view(np.float64).reshape(-1, 2)
    smallest = rings["area"][drafts["first_ring"]].min() * (1 - SNAP)  # nothing can lie in a smaller hole
    scale = sheet["cells"] / max(instance.usable_sheet)
    added: list[Coordinates] = []
    for index in np.flatnonzero(drafts["first_part"] == NONE):
        draft = drafts[index]
        outer, *holes = rings[draft["first_ring"] : draft["last_ring"]]
        usable = [hole for hole in holes if hole["area"] >= smallest and not hole["barred"]]
        kept = [outer, *usable] if instance.use_holes else [outer]
        outline = [coordinates[ring["first"] : ring["last"]] for ring in kept]
        outline, parts = _reworked(draft, outline, bool(outer["reflex"]), instance, scale)
        draft["first_ring"] = len(rings) + len(added)
        added += outline
        draft["last_ring"] = len(rings) + len(added)
        added += parts
        draft["first_part"] = draft["last_ring"] if parts else draft["first_ring"]  # a convex outline is its own part
        draft["last_part"] = len(rings) + len(added)
    sizes = np.array([len(ring) for ring in added])
    new = np.zeros(len(added), RING)
    new["last"] = len(points) + sizes.cumsum()
    new["first"] = new["last"] - sizes
    all_points = np.concatenate([coordinates, *added]).view(RING_POINT).ravel()
    return outlines._replace(rings=np.concatenate([rings, new]), points=all_points)


def _reworked(
    draft: np.void, outline: list[Coordinates], concave: bool, instance: Instance, scale: float
) -> tuple[list[Coordinates], list[Coordinates]]:
    """The outline to pack by and its convex parts, none if it is convex. The draft notes how it was simplified."""
    if concave and not instance.use_concavities:
        hull = shapely.orient_polygons(shapely.multipoints(outline[0]).convex_hull)
        outline = [shapely.get_coordinates(hull)[:-1], *outline[1:]]
        concave = False
    concave = concave or len(outline) > 1
    if sum(map(len, outline)) >= SIMPLIFY_FROM:
        if instance.tolerance is None:
            tolerance = DEFAULT_TOLERANCE * max(draft["width"], draft["height"])
        else:
            tolerance = instance.tolerance * scale
        tolerance /= 2  # half for bridging bays, and half for dropping facets
        if tolerance and concave:
            outline = bridge_bays(outline, tolerance)
        draft["tolerance"] = tolerance
        draft["shortest_side"] = _shortest_side(outline)
    parts = convex_parts(outline) if concave else []
    return outline, parts


def _shortest_side(outline: list[Coordinates]) -> float:
    """A length that at most MAX_SIDES sides exceed."""
    sides = np.concatenate([ring - np.roll(ring, 1, axis=0) for ring in outline])
    if len(sides) <= MAX_SIDES:
        return 0.0
    lengths = np.sort(np.hypot(sides[:, 0], sides[:, 1]))
    return lengths[-MAX_SIDES - 1] + _ROUNDED_GROWTH
