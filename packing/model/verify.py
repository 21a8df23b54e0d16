"""The check that a layout can be cut: made with Shapely on the true shapes, apart from the packing kernel."""

import copy
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InvalidLayoutError as InvalidLayoutError
from .errors import is_whole
from .instance import Instance
from .layout import Layout, Placement
from .materials import allowed_grain_error, grain_error, is_allowed_angle, serves
from .placed_shapes import Pose, Poses, Shapes, equal_bins, moved
from .sheet import Sheet
from .verify_cuts import CutError, replay_cuts

TOLERANCE = 1e-8
"""How far a piece may reach into another, into the spacing or over the margin, in the sheet's longer side."""
_ALIKE = 0.01  # of the tolerance: pairs whose offsets differ by less get one verdict
_BATCH_VERTICES = 1_000_000  # are copied at a time, which bounds the memory


def verify_layout(layout: Layout, *, complete: bool = True) -> None:
    """Raise `InvalidLayoutError`, naming the bin, the pieces and the cause, unless the layout is valid.

    Each piece is placed once (at most once if not `complete`, or if the layout is partial), in an allowed orientation,
    on stock of its material and along its grain, inside the margin, overlapping no other and at least the spacing away
    from all. A piece may lie in a hole if the instance allows it. No more sheets are used than there are.
    With a saw, the cuts are replayed: each goes from edge to edge of its board, and together they free every piece.
    """
    instance = layout.instance
    _check_each_once(layout, complete and not layout.partial)
    _check_stock(layout)
    geometry = _Geometry(layout)
    for index, *_ in equal_bins(layout):
        placements = layout.bins[index]
        fault = (
            _placement_fault(instance, placements)
            or _material_fault(instance, layout.kind(index), placements)
            or geometry.fault(index)
        )
        if fault:
            raise InvalidLayoutError(f"invalid layout: in bin {index + 1}, {fault}")
    if instance.saw:
        _check_cuts(layout, geometry)


def _check_cuts(layout: Layout, geometry: "_Geometry") -> None:
    if layout.stated_cuts and len(layout.stated_cuts) != len(layout.bins):
        raise InvalidLayoutError(
            f"invalid layout: it has cuts for {len(layout.stated_cuts)} of {len(layout.bins)} bins"
        )
    for index, (placements, cuts) in enumerate(zip(layout.bins, layout.cuts, strict=True)):
        poses, which, corners = geometry.poses.of(placements)
        try:
            replay_cuts(layout.instance, layout.kind(index).size, _boxes(poses, which, corners), cuts, geometry.slack)
        except CutError as error:
            piece = "" if error.row is None else f" {_label(layout.instance, placements[error.row].piece)}"
            raise InvalidLayoutError(f"invalid layout: in bin {index + 1}, {error.cause}{piece}") from None


def _boxes(poses: list[Pose], which: NDArray[np.intp], corners: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.hstack([corners, corners + np.array([pose.size for pose in poses])[which]])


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
    stock = layout.stock
    if not stock and len(kinds) == 1:
        stock = (0,) * len(layout.bins)
    if len(stock) != len(layout.bins) or not all(is_whole(index, 0, len(kinds) - 1) for index in stock):
        raise InvalidLayoutError("invalid layout: it does not say of each bin which of the instance's sheets it is")
    for index, count in Counter(stock).items():
        quantity = kinds[index].quantity
        if quantity is not None and count > quantity:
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
        if error > allowed_grain_error(instance.pieces[index], instance.grain_tolerance):
            return f"the grain of {_label(instance, index)} is {error:g}° off the sheet's"
    return None


def _placement_fault(instance: Instance, placements: Sequence[Placement]) -> str | None:
    if not placements:
        return "there is no piece"
    for index, x, y, angle, mirrored in placements:
        piece = instance.pieces[index]
        if not all(map(math.isfinite, (x, y, angle))):
            return f"{_label(instance, index)} has a position or angle that is not a finite number"
        if mirrored and not piece.mirror:
            return f"{_label(instance, index)} is mirrored, which is not allowed"
        if not is_allowed_angle(piece, angle):
            return f"{_label(instance, index)} is turned by {angle:g}°, which is not an allowed rotation"
    return None


class _Geometry:
    """Judges where the pieces of a bin lie. `slack` is the tolerance as a length."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.instance = layout.instance
        self.poses = Poses(layout)
        self.slack = TOLERANCE * layout.instance.extent
        self.known_cores: dict[Pose, shapely.Geometry] = {}

    def fault(self, index: int) -> str | None:
        placements = self.layout.bins[index]
        sheet = self.layout.kind(index)
        poses, which, corners = self.poses.of(placements)
        boxes = _boxes(poses, which, corners)
        fault = self.box_fault(sheet, placements, boxes)
        if not fault and not sheet.is_rectangle:
            fault = self.outline_fault(sheet, placements)
        if fault:
            return fault
        pair = self.clash(poses, which, boxes)
        return self.pair_fault(placements[pair[0]], placements[pair[1]]) if pair else None

    def solids(self, poses: list[Pose]) -> Shapes:
        """Where no other piece may lie."""
        return np.array([pose.footprint if self.instance.use_holes else pose.filled for pose in poses])

    def cores(self, poses: list[Pose]) -> Shapes:
        new = [pose for pose in poses if pose not in self.known_cores]
        if new:
            self.known_cores.update(zip(new, _cores(self.solids(new), self.slack), strict=True))
        return np.array([self.known_cores[pose] for pose in poses])

    def box_fault(self, sheet: Sheet, placements: Sequence[Placement], boxes: NDArray[np.float64]) -> str | None:
        clearance = np.hstack([boxes[:, :2], sheet.size - boxes[:, 2:]]).min(axis=1)
        worst = int(clearance.argmin())
        margin = self.instance.margin
        label = _label(self.instance, placements[worst].piece)
        if clearance[worst] < -self.slack:
            return f"{label} lies {-clearance[worst]:g} outside the sheet"
        if clearance[worst] < margin - self.slack:
            return f"{label} is {clearance[worst]:.10g} from the sheet's edge, under the margin of {margin:g}"
        return None

    def outline_fault(self, sheet: Sheet, placements: Sequence[Placement]) -> str | None:
        """A flaw may lie in a hole of a piece."""
        poses, which, corners = self.poses.of(placements)
        shapes = np.array([pose.polygon for pose in poses])
        margin = self.instance.margin
        region = copy.copy(sheet.polygon)  # a prepared shape must stay in one thread
        edge = sheet.polygon.boundary
        shapely.prepare([region, edge])
        inside = shapely.contains(region, moved(_cores(shapes, self.slack)[which], corners))
        if not inside.all():
            return f"{_label(self.instance, placements[inside.argmin()].piece)} lies off the sheet, or on a flaw"
        if margin <= self.slack:
            return None
        shapes = moved(shapes[which], corners)
        near = shapely.dwithin(edge, shapes, margin - self.slack)
        if near.any():
            label = _label(self.instance, placements[near.argmax()].piece)
            gap = edge.distance(shapes[near.argmax()])
            return f"{label} is {gap:.10g} from an edge or flaw of the sheet, under the margin of {margin:g}"
        return None

    def clash(self, poses: list[Pose], which: NDArray[np.intp], boxes: NDArray[np.float64]) -> tuple[int, int] | None:
        """The first two pieces that overlap or are too near. Pairs that lie alike, as in a pattern, are judged once."""
        least_gap = self.instance.spacing - self.slack
        reach = shapely.box(*(boxes + max(least_gap, 0) * np.array([-1, -1, 1, 1])).T)
        pairs = shapely.STRtree(shapely.box(*boxes.T)).query(reach)
        first, second = pairs[:, pairs[0] < pairs[1]]
        if not len(first):
            return None
        offsets = boxes[second, :2] - boxes[first, :2]
        keys = np.column_stack([which[first], which[second], np.rint(offsets / (_ALIKE * self.slack))])
        distinct = np.sort(np.unique(keys, axis=0, return_index=True)[1])
        solids = self.solids(poses)
        cores = solids if least_gap > 0 else self.cores(poses)
        shapely.prepare([solids, cores])
        batches = 1 + int(shapely.get_num_coordinates(solids)[which[second[distinct]]].sum()) // _BATCH_VERTICES
        for batch in np.array_split(distinct, batches):
            fixed = which[first[batch]]
            other = which[second[batch]]
            others = moved(solids[other], offsets[batch])
            if least_gap > 0:
                wrong = shapely.dwithin(solids[fixed], others, least_gap)
            else:
                wrong = shapely.intersects(cores[fixed], others)
                wrong |= shapely.intersects(solids[fixed], moved(cores[other], offsets[batch]))
            if wrong.any():
                return int(first[batch[wrong.argmax()]]), int(second[batch[wrong.argmax()]])
        return None

    def pair_fault(self, first: Placement, second: Placement) -> str:
        """What is wrong with two pieces that clash."""
        labels = f"{_label(self.instance, first.piece)} and {_label(self.instance, second.piece)}"
        shapes = np.array([self.layout.polygon(first), self.layout.polygon(second)])
        if shapely.intersects(_cores(shapes, self.slack), shapes[::-1]).any():
            return f"{labels} overlap, by an area of {shapely.intersection(*shapes).area:g}"
        gap = shapely.distance(*shapes)
        if gap < self.instance.spacing - self.slack / 2:
            return f"{labels} are {gap:.10g} apart, under the spacing of {self.instance.spacing:g}"
        return f"one of {labels} lies in a hole of the other, which is not allowed"


def _cores(shapes: Shapes, depth: float) -> Shapes:
    """What lies deeper than `depth` in each shape; one inner point of a shape that is thinner than that.

    Overlap is judged by depth, not by area: a needle driven into a piece has next to no area, while rounding
    along a long shared edge has some.
    """
    cores = shapely.buffer(shapes, -depth, quad_segs=2)
    thin = shapely.is_empty(cores)
    cores[thin] = shapely.point_on_surface(shapes[thin])
    return cores
