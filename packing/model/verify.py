"""The check that a layout can be cut: made with Shapely on the true shapes, apart from the packing kernel."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InputError, is_whole
from .instance import Instance
from .layout import Layout, Placement, placed
from .materials import ANGLE_TOLERANCE, grain_error, is_allowed_angle, serves
from .sheet import Sheet

TOLERANCE = 1e-8
"""How far a piece may reach into another, into the spacing or over the margin, in the sheet's longer side."""


class InvalidLayoutError(InputError):
    """A layout breaks a rule of its instance."""


def verify_layout(layout: Layout, *, complete: bool = True) -> None:
    """Raise `InvalidLayoutError`, naming the bin, the pieces and the cause, unless the layout is valid.

    Each piece is placed once (at most once if not `complete`, or if the layout is partial), in an allowed orientation,
    on stock of its material and along its grain, inside the margin, overlapping no other and at least the spacing away
    from all. A piece may lie in a hole if the instance allows it. No more sheets are used than there are.
    """
    instance = layout.instance
    _check_each_once(layout, complete and not layout.partial)
    _check_stock(layout)
    for number, placements in enumerate(layout.bins, 1):
        sheet = layout.kind(number - 1)
        fault = _placement_fault(instance, placements) or _material_fault(instance, sheet, placements)
        if fault is None:
            shapes = np.array([layout.polygon(placement) for placement in placements])
            fault = _edge_fault(instance, sheet, placements, shapes) or _pair_fault(instance, placements, shapes)
        if fault:
            raise InvalidLayoutError(f"invalid layout: in bin {number}, {fault}")


def _label(instance: Instance, index: int) -> str:
    name = instance.pieces[index].name
    return f"piece {index + 1}" + ("" if name in ("", str(index + 1)) else f" ({name!r})")


def _check_each_once(layout: Layout, complete: bool) -> None:
    instance = layout.instance
    uses = Counter(placement.piece for placements in layout.bins for placement in placements)
    for index, count in uses.items():
        if not is_whole(index, 0, len(instance) - 1):
            raise InvalidLayoutError(f"invalid layout: the instance has no piece of index {index!r}")
        if count > 1:
            raise InvalidLayoutError(f"invalid layout: {_label(instance, index)} is placed {count} times")
    missing = [index for index in range(len(instance)) if index not in uses]
    if complete and missing:
        others = f", nor are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InvalidLayoutError(f"invalid layout: {_label(instance, missing[0])} is not placed{others}")


def _check_stock(layout: Layout) -> None:
    kinds = layout.instance.sheets
    stock = layout.stock or (0,) * (len(layout.bins) if len(kinds) == 1 else 0)
    if len(stock) != len(layout.bins) or not all(is_whole(index, 0, len(kinds) - 1) for index in stock):
        raise InvalidLayoutError("invalid layout: it does not say of each bin which of the instance's sheets it is")
    for index, count in Counter(stock).items():
        if (quantity := kinds[index].quantity) is not None and count > quantity:
            raise InvalidLayoutError(
                f"invalid layout: it uses the {kinds[index]} {count} times, of {quantity} in stock"
            )


def _material_fault(instance: Instance, sheet: Sheet, placements: Sequence[Placement]) -> str | None:
    first = instance.materials[placements[0].piece]
    if not serves(sheet, first):
        return f"{_label(instance, placements[0].piece)} is of {first}, which the {sheet} is not"
    for index, _, _, angle, mirrored in placements:
        if instance.materials[index] != first:
            return f"{_label(instance, index)} is of {instance.materials[index]}, beside pieces of {first}"
        error = grain_error(instance.pieces[index], sheet, angle, mirrored)
        if error > instance.grain_tolerance + ANGLE_TOLERANCE:
            return f"the grain of {_label(instance, index)} is {error:g}° off the sheet's"
    return None


def _placement_fault(instance: Instance, placements: Sequence[Placement]) -> str | None:
    if not placements:
        return "there is no piece"
    for index, x, y, angle, mirrored in placements:
        piece = instance.pieces[index]
        if not np.isfinite([x, y, angle]).all():
            return f"{_label(instance, index)} has a position or angle that is not a finite number"
        if mirrored and not piece.mirror:
            return f"{_label(instance, index)} is mirrored, which is not allowed"
        if not is_allowed_angle(piece, angle):
            return f"{_label(instance, index)} is turned by {angle:g}°, which is not an allowed rotation"
    return None


def _edge_fault(
    instance: Instance, sheet: Sheet, placements: Sequence[Placement], shapes: NDArray[np.object_]
) -> str | None:
    bounds = shapely.bounds(shapes)
    clearance = np.hstack([bounds[:, :2], sheet.size - bounds[:, 2:]]).min(axis=1)
    worst, slack = int(clearance.argmin()), TOLERANCE * instance.extent
    label = _label(instance, placements[worst].piece)
    if clearance[worst] < -slack:
        return f"{label} lies {-clearance[worst]:g} outside the sheet"
    if clearance[worst] < instance.margin - slack:
        return f"{label} is {clearance[worst]:.10g} from the sheet's edge, under the margin of {instance.margin:g}"
    if sheet.is_rectangle:
        return None
    if not (inside := shapely.contains(sheet.polygon, _cores(shapes, slack))).all():
        return f"{_label(instance, placements[inside.argmin()].piece)} lies off the sheet, or on a flaw"
    if (gaps := shapely.distance(sheet.polygon.boundary, shapes)).min() < instance.margin - slack:
        label = _label(instance, placements[gaps.argmin()].piece)
        return (
            f"{label} is {gaps.min():.10g} from an edge or flaw of the sheet, under the margin of {instance.margin:g}"
        )
    return None


def _pair_fault(instance: Instance, placements: Sequence[Placement], shapes: NDArray[np.object_]) -> str | None:
    def labels(pair: NDArray[np.intp]) -> str:
        return " and ".join(_label(instance, placements[member].piece) for member in sorted(pair))

    slack = TOLERANCE * instance.extent
    tree = shapely.STRtree(shapes)
    if (pair := _first_pair(tree.query(_cores(shapes, slack), "intersects"))) is not None:
        return f"{labels(pair)} overlap, by an area of {shapely.intersection(*shapes[pair]).area:g}"
    too_near = instance.spacing - slack
    if too_near > 0 and (pair := _first_pair(tree.query(shapes, "dwithin", too_near))) is not None:
        gap = shapely.distance(*shapes[pair])
        return f"{labels(pair)} are {gap:.10g} apart, under the spacing of {instance.spacing:g}"
    pieces = [instance.pieces[placement.piece] for placement in placements]
    if not instance.use_holes or any(piece.barred_holes for piece in pieces):
        filled = shapely.polygons(shapely.get_exterior_ring(shapes))
        if instance.use_holes:
            filled = np.array([placed(piece.footprint, spot) for piece, spot in zip(pieces, placements, strict=True)])
        if (pair := _first_pair(tree.query(_cores(filled, slack), "intersects"))) is not None:
            return f"one of {labels(pair)} lies in a hole of the other, which is not allowed"
    return None


def _cores(shapes: NDArray[np.object_], depth: float) -> NDArray[np.object_]:
    """What lies deeper than `depth` in each shape; one inner point of a shape that is thinner than that.

    Overlap is judged by depth, not by area: a needle driven into a piece has next to no area, while rounding
    along a long shared edge has some.
    """
    cores = shapely.buffer(shapes, -depth, quad_segs=2)
    thin = shapely.is_empty(cores)
    cores[thin] = shapely.point_on_surface(shapes[thin])
    return cores


def _first_pair(pairs: NDArray[np.intp]) -> NDArray[np.intp] | None:
    distinct = pairs[:, pairs[0] != pairs[1]]
    return distinct[:, 0] if distinct.size else None
