"""An instance as the kernel sees it. It is prepared once, on first use, and lives as long as the instance."""

import itertools
import math
import weakref
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.instance import Instance
from . import records
from .compiler import entry, inlined
from .lattice import SNAP
from .outlines import POINT, Outlines, open_outlines
from .poses import ROOM, Drafting, add_poses, open_drafting
from .quads import LANES
from .records import FIXED_POINT, Geometry, open_geometry
from .regions import set_pool_needs
from .shapes import plan_shapes
from .tables import Block, Row
from .workspace import Needs

MAX_ROWS = 1 << 25
"""The most vertices in all orientations together."""
MAX_FACETS = 1 << 28
"""The most facets that the no-fit polygons of one bin may need."""

_ROUNDED_SLACK = 3
_identities = itertools.count(1)
_prepared: "weakref.WeakKeyDictionary[Instance, Prepared]" = weakref.WeakKeyDictionary()


def prepared(instance: Instance) -> "Prepared":
    """The instance's geometry tables."""
    return _prepared.get(instance) or _prepared.setdefault(instance, Prepared(instance))


class Prepared:
    """The geometry tables at `address`, the workspace that they need, and the way back to the input's units.

    `orientations` holds the (angle, mirrored) that each pose's `orientation` stands for.
    """

    def __init__(self, instance: Instance) -> None:
        instance.require_identical_bins()
        outlines, self.orientations = plan_shapes(instance)
        self.cells, exact, shapes = outlines.tables.sheet[["cells", "exact", "plans"]].item()
        poses, parts, vertices, sides, simplified = _count_rows(outlines.address)
        if vertices + sides > MAX_ROWS:
            raise InputError(
                f"the pieces have over {MAX_ROWS:,} vertices in all their rotations; allow fewer rotations"
            )
        self.exact, self.whole_outlines = bool(exact), not simplified
        self.derived: dict[type, Any] = {}  # what the searches build from the tables
        self.longer_side = max(instance.usable_sheet)
        scale, snap = self.cells / self.longer_side, SNAP * self.cells
        room = [side * scale for side in (*instance.usable_sheet, *instance.sheet)]
        width, height = (max(1, math.floor(side + snap)) for side in room[:2])
        gap = min(math.ceil(instance.spacing * scale - snap), self.cells)  # at that, each piece has its own bin
        grid = width, height, 2 * width * height, 2 * room[2] * room[3], gap, 1 if exact else _ROUNDED_SLACK
        self.tables = tables = Geometry(
            grid=np.array([(*grid, len(instance), next(_identities), 0, 0, 0)], records.GRID),
            shapes=np.zeros(shapes, records.SHAPE),
            measures=np.empty(shapes, records.MEASURES),
            poses=np.empty(poses, records.POSE),
            parts=np.empty(parts, records.PART),
            vertices=np.empty(vertices, records.VERTEX),
            facets=np.zeros(vertices + LANES, records.FACET),
            sides=np.empty(sides, records.SIDE),
            shape_of=_shape_of(instance, outlines.tables.plan_of),
            largest_first=np.empty(len(instance), np.int64),
            smallest_first=np.empty(len(instance), np.int64),
        )
        self._block = Block(tables)
        self.address = self._block.address
        moved = np.empty(len(outlines.tables.points), POINT)
        drafting = Block(Drafting(np.array([(*room, snap, 0, 0, 0, 0, 0)], ROOM), moved, np.empty(poses, np.int64)))
        self.needs = Needs(len(instance), *_build(self.address, outlines.address, drafting.address))
        if self.needs.facets > MAX_FACETS:
            raise InputError("the outlines are too intricate for so many pieces in one bin; give a larger tolerance")
        areas = tables.shapes["area"][tables.shape_of]
        tables.largest_first[:], tables.smallest_first[:] = (
            (-areas).argsort(kind="stable"),
            areas.argsort(kind="stable"),
        )

    def to_units(self, cells: Any) -> Any:
        """Lengths in the input's units."""
        return cells * self.longer_side / self.cells


def _shape_of(instance: Instance, plan_of: np.ndarray) -> np.ndarray:
    if len(plan_of) == len(instance):
        return plan_of
    by_piece = dict(zip(map(id, instance.distinct_pieces), plan_of.tolist(), strict=True))
    return np.array([by_piece[id(piece)] for piece in instance.pieces])


@entry
def _count_rows(outlines_address: int) -> tuple[int, int, int, int, bool]:
    """The most poses, parts, vertices and sides that the plans can make, and whether any outline is simplified."""
    outlines = open_outlines(outlines_address)
    poses = parts = vertices = sides = 0
    simplified = False
    for index in range(outlines.sheet.plans):
        plan = outlines.plans[index]
        turns = plan.last_turn - plan.first_turn
        poses, parts = poses + turns, parts + turns * (plan.last_part - plan.first_part)
        vertices += turns * (outlines.rings[plan.last_part - 1].last - outlines.rings[plan.first_part].first)
        sides += turns * (outlines.rings[plan.last_ring - 1].last - outlines.rings[plan.first_ring].first)
        simplified |= plan.tolerance + plan.shortest_side > 0
    return poses, parts, vertices, sides, simplified


@entry
def _build(geometry_address: int, outlines_address: int, drafting_address: int) -> tuple[int, int]:
    """Fill the tables of shapes and poses. Give the most regions and facets that the obstacles of one bin can take."""
    geometry, outlines, drafting = (
        open_geometry(geometry_address),
        open_outlines(outlines_address),
        open_drafting(drafting_address),
    )
    for piece in range(geometry.grid.pieces):
        geometry.shapes[geometry.shape_of[piece]].copies += 1
    for index in range(outlines.sheet.plans):
        _set_measures(geometry, outlines, drafting.room, index)
        add_poses(geometry, outlines, drafting, index)
    geometry.grid.poses = drafting.room.poses
    set_pool_needs(geometry, outlines.sheet.plans)
    return geometry.grid.regions_needed, geometry.grid.facets_needed


@inlined
def _set_measures(geometry: Geometry, outlines: Outlines, room: Row, index: int) -> None:
    plan, measures = outlines.plans[index], geometry.measures[index]
    geometry.shapes[index].area = max(1, int(np.rint(2 * plan.area)))
    area, width = plan.area / (room.sheet_width * room.sheet_height), plan.width / room.sheet_width
    rectangularity = plan.area / (plan.width * plan.height)
    measures.area, measures.area_squared = _fixed(area), _fixed(area * area)
    measures.rectangularity = _fixed(rectangularity)
    measures.rectangularity_squared = _fixed(rectangularity * rectangularity)
    measures.width, measures.width_squared = _fixed(width), _fixed(width * width)
    measures.height, measures.concavity = _fixed(plan.height / room.sheet_height), _fixed(plan.concavity)
    measures.huge = _fixed(1.0 if area > 0.5 + SNAP else 0.0)


@inlined
def _fixed(value: float) -> int:
    return int(np.rint(value * FIXED_POINT))
