"""The material of a drawn offcut. A part's polygon errs outwards, and an offcut's must err inwards."""

import math

import shapely

from ...model.errors import InputError
from ..base.strokes import Drawing
from .enclosure import curve_tolerance, lines_of, region_of


def sure_material(drawing: Drawing) -> shapely.Polygon:
    """What lies inside the outline and outside every other closed line, whatever its role, and clear of open cuts."""
    outline, *others = drawing.cuts
    inside = region_of(outline.curve, drawing.tolerance, 0, math.inf)
    flaws = []
    for stroke in (*others, *(mark for mark in drawing.marks if mark.closed), *drawing.slits):
        region = region_of(stroke.curve, drawing.tolerance, 0) if stroke.closed else None
        if region is not None and region.crossing is None:
            flaws.append(region.outer)
        else:
            lines = lines_of([stroke])
            flaws.append((lines.convex_hull if stroke.closed else lines).buffer(curve_tolerance(stroke.curve), 2))
    material = inside.inner.difference(shapely.union_all(flaws)) if inside else shapely.Polygon()
    if material.is_empty:
        raise InputError("the offcut has no material left between its flaws")
    return max(shapely.get_parts(material), key=shapely.area)
