"""Whether a drawing's parts have a size that things are cut in. Headers often state the wrong unit."""

import numpy as np
import shapely

from ..model.units import MILLIMETRES
from .base.parts import Part
from .lines.sketch import Sketch

_SMALLEST = 5  # mm: the longest part is seldom shorter
_SMALL_DRAWING = 25  # mm: nor a whole drawing, but many in inches have smaller numbers
_MOST_INCHES = 125  # the longest part that is drawn in inches
_FINEST_HOLE = 1.05  # mm: most holes are wider
_LARGEST = 3700  # mm: just over 12 ft
_LONG = 2500  # mm: longer than a board
_COARSE_HOLE = 25  # mm: a part with holes usually has a finer one
_LIKELY = 20, 3100  # mm: another unit is tried if it brings the longest part within these


def longest_side(parts: list[Part]) -> float:
    """Of the boxes of these parts."""
    return float(_lengths([part.polygon for part in parts]).max())


def length_words(millimetres: float, has_unit: bool) -> str:
    number = f"{millimetres:,.0f}" if millimetres >= 1000 else f"{millimetres:.4g}"
    return f"{number} mm" if has_unit else number


def size_doubt(parts: list[Part], sketch: Sketch, millimetres: float | None) -> str:
    """What is unlikely about their size, in plain words; empty if nothing is.

    One of their lengths is so many `millimetres`. Where that is not known, it counts as one.
    """
    if sketch.stated and not sketch.is_size_guessed:  # a garment pattern or a file of our own
        return ""
    scale = millimetres or 1.0
    polygons = [part.polygon for part in parts]
    longest = longest_side(parts) * scale
    holes = _lengths([ring for polygon in polygons for ring in polygon.interiors]) * scale
    size = f"its longest part measures {length_words(longest, millimetres is not None)}"
    if sketch.is_size_guessed:
        return f"its size is in {sketch.units_from}, which is a guess: {size}"
    if _screen_unit(parts, sketch):
        return f"it states no unit, and its numbers look like those of a screen or a printer: {size}"
    has_fine_holes = len(holes) > 0 and np.median(holes) < _FINEST_HOLE
    is_small_drawing = millimetres == 1 and _lengths([shapely.MultiPolygon(polygons)])[0] * scale < _SMALL_DRAWING
    has_detail = len(holes) > 0 or any(each.area < 0.9 * each.convex_hull.area for each in polygons)
    may_be_inches = scale == 1 and longest < _MOST_INCHES and (_are_sticks(polygons) or _has_inch_fractions(polygons))
    are_discs = all(4 * np.pi * each.area > 0.97 * each.length**2 for each in polygons)  # these come in all sizes
    is_tiny = (longest < _SMALLEST and not are_discs) or (is_small_drawing and (has_detail or not sketch.units))
    if is_tiny or may_be_inches or (has_fine_holes and longest < _MOST_INCHES):
        return f"the parts may be too small, for a wrong unit: {size}"
    has_coarse_holes = len(holes) > 0 and holes.min() > max(_COARSE_HOLE, 1.5 * scale)
    if longest > _LARGEST or (
        scale > 1 and (longest > _LONG or (has_coarse_holes and longest > (24 if len(holes) > 1 else 45) * scale))
    ):
        return f"the parts may be too large, for a wrong unit: {size}"
    return ""


def likelier_units(parts: list[Part], sketch: Sketch, millimetres: float | None) -> list[str]:
    """What the file's numbers might mean instead, the likeliest first."""
    numbers = longest_side(parts) / sketch.user_unit
    present = (millimetres or 1.0) * sketch.user_unit
    candidates = ["mm", "in", "cm", "m"]
    if sketch.is_svg:
        candidates = ["pt", *candidates] if sketch.is_size_guessed else [*candidates, "px"]
    candidates = [*_screen_unit(parts, sketch), *candidates]
    others = [each for each in candidates if not np.isclose(MILLIMETRES[each], present, rtol=0.01)]
    return [each for each in others if _LIKELY[0] < numbers * MILLIMETRES[each] < _LIKELY[1]]


def _screen_unit(parts: list[Part], sketch: Sketch) -> list[str]:
    """Points or pixels, if the file states no unit and the longest side is a whole number of mm only in those."""
    longest = longest_side(parts)
    if sketch.units or abs(10 * longest - round(10 * longest)) < 1e-3:
        return []
    lengths = {unit: longest * MILLIMETRES[unit] for unit in ("pt", "px")}
    return [unit for unit, length in lengths.items() if length > _LIKELY[0] and abs(length - round(length)) < 1e-3]


def _lengths(shapes: list[shapely.Geometry]) -> np.ndarray:
    boxes = shapely.bounds(shapes).reshape(-1, 4)
    return (boxes[:, 2:] - boxes[:, :2]).max(axis=1)


def _are_sticks(polygons: list[shapely.Polygon]) -> bool:
    """Several parts, all of which would be only a few mm wide: as the rails and legs of furniture are in inches."""
    widths = 2 * shapely.area(polygons) / shapely.length(polygons)
    return len(polygons) > 3 and widths.max() < 8 and _lengths(polygons).max() > 15 * np.median(widths)


def _has_inch_fractions(polygons: list[shapely.Polygon]) -> bool:
    """Whether many edges measure an odd number of quarters, eighths or sixteenths."""
    rings = [shapely.get_coordinates(ring) @ (1, 1j) for ring in shapely.get_rings(polygons)]
    edges = 16 * np.concatenate([abs(np.diff(ring)) for ring in rings])
    sixteenths = np.round(edges[abs(edges - np.round(edges)) < 1e-3])
    odd = sixteenths[sixteenths % 8 != 0]
    return len(set(odd.tolist())) > 1 and len(odd) > 0.25 * len(sixteenths) and len(sixteenths) > 0.2 * len(edges)
