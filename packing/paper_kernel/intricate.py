"""Shapes that need Shapely: those with holes or many vertices, and those whose bays are to stay empty."""

import numpy as np
import shapely

from ..model.instance import Instance
from ..primitives.convex import Points, convex_parts
from .lattice import SNAP
from .outlines import POINT, RING, Outlines
from .records import NONE
from .simplify import bridge_bays

SIMPLIFY_FROM = 41
"""Vertices. Outlines with fewer are never simplified."""
DEFAULT_TOLERANCE = 0.002
"""Of the piece's longer side."""
MAX_SIDES = 64
"""Contact is measured on this many of a piece's longest sides."""
_ROUNDED_GROWTH = 2  # cells: more than a side can gain when its ends are rounded


def with_intricate_parts(outlines: Outlines, instance: Instance) -> Outlines:
    """Give every plan that has no parts a new outline and its parts, in rings that follow the others."""
    sheet = outlines.sheet[0]
    plans, rings, points = (
        outlines.plans[: sheet["plans"]],
        outlines.rings[: sheet["rings"]],
        outlines.points[: sheet["points"]],
    )
    coordinates = points.view(np.float64).reshape(-1, 2)
    smallest = rings["area"][plans["first_ring"]].min() * (1 - SNAP)  # nothing can lie in a smaller hole
    scale = sheet["cells"] / max(instance.usable_sheet)
    added: list[Points] = []
    for index in np.flatnonzero(plans["first_part"] == NONE):
        plan = plans[index]
        outer, *holes = rings[plan["first_ring"] : plan["last_ring"]]
        usable = [hole for hole in holes if hole["area"] >= smallest and not hole["barred"]]
        kept = [outer, *usable] if instance.use_holes else [outer]
        outline = [coordinates[ring["first"] : ring["last"]] for ring in kept]
        outline, parts = _reworked(plan, outline, bool(outer["reflex"]), instance, scale)
        plan["first_ring"] = first = len(rings) + len(added)
        added += outline + parts
        plan["last_ring"], plan["last_part"] = first + len(outline), len(rings) + len(added)
        plan["first_part"] = plan["last_ring"] if parts else first
    sizes, new = np.array([len(ring) for ring in added]), np.zeros(len(added), RING)
    new["last"] = len(points) + sizes.cumsum()
    new["first"] = new["last"] - sizes
    all_points = np.concatenate([coordinates, *added]).view(POINT).ravel()
    return outlines._replace(rings=np.concatenate([rings, new]), points=all_points)


def _reworked(
    plan: np.void, outline: list[Points], concave: bool, instance: Instance, scale: float
) -> tuple[list[Points], list[Points]]:
    """The outline to pack by and its convex parts, none if it is convex. The plan notes how it was simplified."""
    if concave and not instance.use_concavities:
        hull = shapely.orient_polygons(shapely.multipoints(outline[0]).convex_hull)
        outline, concave = [shapely.get_coordinates(hull)[:-1], *outline[1:]], False
    concave = concave or len(outline) > 1
    if sum(map(len, outline)) >= SIMPLIFY_FROM:
        default = DEFAULT_TOLERANCE * max(plan["width"], plan["height"])
        tolerance = (default if instance.tolerance is None else instance.tolerance * scale) / 2  # half for each stage
        if tolerance and concave:
            outline = bridge_bays(outline, tolerance)
        lengths = np.sort(np.concatenate([np.hypot(*(ring - np.roll(ring, 1, axis=0)).T) for ring in outline]))
        plan["tolerance"] = tolerance
        plan["shortest_side"] = lengths[-MAX_SIDES - 1] + _ROUNDED_GROWTH if len(lengths) > MAX_SIDES else 0.0
    return outline, convex_parts(outline) if concave else []
