"""An instance as the kernel sees it. It is prepared once, on first use, and lives as long as the instance."""

import itertools
import math
import weakref
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..compiler.decorators import entry, inlined
from ..compiler.tables import Arena, Row
from ..model.errors import InputError
from ..model.instance import Instance
from .lattice import SNAP
from .nfp import set_pool_needs
from .outlines import Outlines, open_outlines
from .poses import Drafting, add_poses, open_drafting
from .quads import LANES
from .records import FIXED_POINT, Geometry, open_geometry
from .shapes import plan_shapes
from .sorting import sort_pieces
from .workspace import Needs

MAX_ROWS = 1 << 25
"""The most vertices in all orientations together."""
MAX_FACETS = 1 << 28
"""The most facets that the no-fit polygons of one bin may need."""

Length = TypeVar("Length", float, np.ndarray)

_ROUNDED_SLACK = 3  # cells: each of two sides that touch may have grown by one, and their positions are whole
_HUGE = 0.5  # of the sheet, as in the paper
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
        self.angles, self.mirrored = zip(*self.orientations, strict=True)
        self.cells, self.exact, simplified, rows = _count_rows(outlines.address)
        shapes, poses, parts, vertices, sides, points = rows
        if vertices + sides > MAX_ROWS:
            raise InputError(
                f"the pieces have over {MAX_ROWS:,} vertices in all their rotations; allow fewer rotations"
            )
        self.whole_outlines, self.longer_side, pieces = not simplified, float(max(instance.usable_sheet)), len(instance)
        self.derived: dict[type, object] = {}  # what the searches build from the tables
        lengths = 1, shapes, shapes, poses, parts, vertices, vertices + LANES, sides, pieces, pieces, pieces
        self._block = Arena(Geometry, lengths)
        self.address = self._block.address
        if pieces > len(instance.distinct_pieces):
            self.tables.shape_of[:] = _shape_of(instance, outlines.tables.plan_of)
        drafting = Arena(Drafting, (1, points, poses))
        needs = _build(self.address, outlines.address, drafting.address, *instance.sheet, pieces, next(_identities))
        self.needs = Needs(pieces, *needs)
        if self.needs.facets > MAX_FACETS:
            raise InputError("the outlines are too intricate for so many pieces in one bin; give a larger tolerance")

    @cached_property
    def tables(self) -> Geometry:
        return self._block.tables

    def to_units(self, cells: Length) -> Length:
        """Lengths in the input's units."""
        return cells * self.longer_side / self.cells


def _shape_of(instance: Instance, plan_of: np.ndarray) -> list[int]:
    by_piece = dict(zip(map(id, instance.distinct_pieces), plan_of.tolist(), strict=True))
    return [by_piece[id(piece)] for piece in instance.pieces]


@entry
def _count_rows(outlines_address: int) -> tuple[int, bool, bool, tuple[int, int, int, int, int, int]]:
    """The cells, whether they are exact, whether any outline is simplified, and the most rows that the plans can make:
    shapes, poses, parts, vertices, sides and points.
    """
    outlines = open_outlines(outlines_address)
    poses = parts = vertices = sides = points = 0
    simplified = False
    for index in range(outlines.sheet.plans):
        plan = outlines.plans[index]
        turns = plan.last_turn - plan.first_turn
        poses, parts = poses + turns, parts + turns * (plan.last_part - plan.first_part)
        vertices += turns * (outlines.rings[plan.last_part - 1].last - outlines.rings[plan.first_part].first)
        sides += turns * (outlines.rings[plan.last_ring - 1].last - outlines.rings[plan.first_ring].first)
        points = max(points, outlines.rings[max(plan.last_ring, plan.last_part) - 1].last)
        simplified |= plan.tolerance + plan.shortest_side > 0
    sheet = outlines.sheet
    return sheet.cells, sheet.exact != 0, simplified, (sheet.plans, poses, parts, vertices, sides, points)


@entry
def _build(
    geometry_address: int,
    outlines_address: int,
    drafting_address: int,
    sheet_width: float,
    sheet_height: float,
    pieces: int,
    identity: int,
) -> tuple[int, int]:
    """Fill the tables. Give the most regions and facets that the obstacles of one bin can take."""
    geometry, outlines = open_geometry(geometry_address), open_outlines(outlines_address)
    drafting, grid = open_drafting(drafting_address), geometry.grid
    grid.pieces, grid.identity, grid.address = pieces, identity, geometry_address
    _set_grid(grid, drafting.room, outlines.sheet, sheet_width, sheet_height)
    for piece in range(pieces):
        if pieces == outlines.sheet.pieces:  # there are no copies
            geometry.shape_of[piece] = outlines.plan_of[piece]
        geometry.shapes[geometry.shape_of[piece]].copies += 1
    for index in range(outlines.sheet.plans):
        _set_measures(geometry, outlines, drafting.room, index)
        add_poses(geometry, outlines, drafting, index)
    geometry.grid.poses = drafting.room.poses
    set_pool_needs(geometry, outlines.sheet.plans)
    sort_pieces(geometry, geometry.largest_first, -1)
    sort_pieces(geometry, geometry.smallest_first, 1)
    return grid.regions_needed, grid.facets_needed


@inlined
def _set_grid(grid: Row, room: Row, sheet: Row, sheet_width: float, sheet_height: float) -> None:
    scale = sheet.cells / max(sheet.width, sheet.height)
    room.width, room.height = sheet.width * scale, sheet.height * scale
    room.sheet_width, room.sheet_height = sheet_width * scale, sheet_height * scale
    room.snap, room.overhang = sheet.snap * sheet.cells, SNAP * sheet.cells
    grid.width, grid.height = max(1, math.floor(room.width + room.snap)), max(1, math.floor(room.height + room.snap))
    grid.area, grid.sheet_area = 2 * grid.width * grid.height, 2 * room.sheet_width * room.sheet_height
    grid.gap = math.ceil(min(sheet.spacing * scale - room.snap, sheet.cells))  # at that, each piece has its own bin
    grid.slack = 1 if sheet.exact else _ROUNDED_SLACK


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
    measures.huge = _fixed(1.0 if area > _HUGE + SNAP else 0.0)


@inlined
def _fixed(value: float) -> int:
    return int(np.rint(value * FIXED_POINT))
