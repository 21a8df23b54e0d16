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
from ..primitives.simd import QUAD_LANES
from .grid import SNAP
from .nfp import set_pool_needs
from .outlines import Outlines, open_outlines
from .poses import PoseBuilder, add_poses, open_pose_builder
from .records import FIXED_POINT, Geometry, open_geometry
from .shapes import draft_shapes
from .sorting import LARGEST_FIRST, SMALLEST_FIRST, sort_pieces
from .workspace import Needs

MAX_POSE_VERTICES = 1 << 25
"""The most vertices in all orientations together."""
MAX_FACETS = 1 << 28
"""The most facets that the no-fit polygons of one bin may need."""

_Length = TypeVar("_Length", float, np.ndarray)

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
        outlines, self.orientations = draft_shapes(instance)
        self.angles, self.mirrored = zip(*self.orientations, strict=True)
        self.cells, self.exact, simplified, rows = _count_rows(outlines.address)
        shapes, poses, parts, vertices, sides, points = rows
        if vertices + sides > MAX_POSE_VERTICES:
            raise InputError(
                f"the pieces have over {MAX_POSE_VERTICES:,} vertices in all their rotations; allow fewer rotations"
            )
        self.whole_outlines = not simplified
        self.longer_side = float(max(instance.usable_sheet))
        self.derived: dict[type, object] = {}  # what the searches build from the tables
        pieces = len(instance)
        self._arena = Arena(
            Geometry,
            grid=1,
            shapes=shapes,
            measures=shapes,
            poses=poses,
            parts=parts,
            vertices=vertices,
            facets=vertices + QUAD_LANES,
            sides=sides,
            shape_of=pieces,
            largest_first=pieces,
            smallest_first=pieces,
        )
        self.address = self._arena.address
        if pieces > len(instance.distinct_pieces):
            self.tables.shape_of[:] = _shape_of(instance, outlines.tables.draft_of)
        builder = Arena(PoseBuilder, room=1, moved=points, signatures=poses)
        needs = _build(self.address, outlines.address, builder.address, *instance.sheet, pieces, next(_identities))
        self.needs = Needs(pieces, *needs)
        if self.needs.facets > MAX_FACETS:
            raise InputError("the outlines are too intricate for so many pieces in one bin; give a larger tolerance")

    @cached_property
    def tables(self) -> Geometry:
        return self._arena.tables

    def to_units(self, cells: _Length) -> _Length:
        """Lengths in the input's units."""
        return cells * self.longer_side / self.cells


def _shape_of(instance: Instance, draft_of: np.ndarray) -> list[int]:
    by_piece = dict(zip(map(id, instance.distinct_pieces), draft_of.tolist(), strict=True))
    return [by_piece[id(piece)] for piece in instance.pieces]


@entry
def _count_rows(outlines_address: int) -> tuple[int, bool, bool, tuple[int, int, int, int, int, int]]:
    """The cells, whether they are exact, whether any outline is simplified, and the most rows that the drafts can make:
    shapes, poses, parts, vertices, sides and points.
    """
    outlines = open_outlines(outlines_address)
    poses = parts = vertices = sides = points = 0
    simplified = False
    for index in range(outlines.sheet.drafts):
        draft = outlines.drafts[index]
        orientations = draft.last_transform - draft.first_transform
        poses += orientations
        parts += orientations * (draft.last_part - draft.first_part)
        vertices += orientations * (outlines.rings[draft.last_part - 1].last - outlines.rings[draft.first_part].first)
        sides += orientations * (outlines.rings[draft.last_ring - 1].last - outlines.rings[draft.first_ring].first)
        points = max(points, outlines.rings[max(draft.last_ring, draft.last_part) - 1].last)
        if draft.tolerance + draft.shortest_side > 0:
            simplified = True
    sheet = outlines.sheet
    return sheet.cells, sheet.exact != 0, simplified, (sheet.drafts, poses, parts, vertices, sides, points)


@entry
def _build(
    geometry_address: int,
    outlines_address: int,
    builder_address: int,
    sheet_width: float,
    sheet_height: float,
    pieces: int,
    identity: int,
) -> tuple[int, int]:
    """Fill the tables. Give the most regions and facets that the obstacles of one bin can take."""
    geometry = open_geometry(geometry_address)
    outlines = open_outlines(outlines_address)
    builder = open_pose_builder(builder_address)
    grid = geometry.grid
    grid.pieces = pieces
    grid.identity = identity
    grid.address = geometry_address
    _set_grid(grid, builder.room, outlines.sheet, sheet_width, sheet_height)
    for piece in range(pieces):
        if pieces == outlines.sheet.pieces:  # there are no copies
            geometry.shape_of[piece] = outlines.draft_of[piece]
        geometry.shapes[geometry.shape_of[piece]].copies += 1
    for index in range(outlines.sheet.drafts):
        _set_measures(geometry, outlines, builder.room, index)
        add_poses(geometry, outlines, builder, index)
    geometry.grid.poses = builder.room.poses
    set_pool_needs(geometry, outlines.sheet.drafts)
    sort_pieces(geometry, geometry.largest_first, LARGEST_FIRST)
    sort_pieces(geometry, geometry.smallest_first, SMALLEST_FIRST)
    return grid.regions_needed, grid.facets_needed


@inlined
def _set_grid(grid: Row, room: Row, sheet: Row, sheet_width: float, sheet_height: float) -> None:
    scale = sheet.cells / max(sheet.width, sheet.height)
    room.width, room.height = sheet.width * scale, sheet.height * scale
    room.sheet_width, room.sheet_height = sheet_width * scale, sheet_height * scale
    room.snap = sheet.snap * sheet.cells
    room.overhang = SNAP * sheet.cells
    grid.width = max(1, math.floor(room.width + room.snap))
    grid.height = max(1, math.floor(room.height + room.snap))
    grid.area = 2 * grid.width * grid.height
    grid.sheet_area = 2 * room.sheet_width * room.sheet_height
    grid.gap = math.ceil(min(sheet.spacing * scale - room.snap, sheet.cells))  # at that, each piece has its own bin
    grid.slack = 1 if sheet.exact else _ROUNDED_SLACK


@inlined
def _set_measures(geometry: Geometry, outlines: Outlines, room: Row, index: int) -> None:
    draft = outlines.drafts[index]
    geometry.shapes[index].area = max(1, int(np.rint(2 * draft.area)))
    area = draft.area / (room.sheet_width * room.sheet_height)
    width, height = draft.width / room.sheet_width, draft.height / room.sheet_height
    rectangularity = draft.area / (draft.width * draft.height)
    measures = geometry.measures[index]
    measures.area = _fixed(area)
    measures.area_squared = _fixed(area * area)
    measures.rectangularity = _fixed(rectangularity)
    measures.rectangularity_squared = _fixed(rectangularity * rectangularity)
    measures.width = _fixed(width)
    measures.width_squared = _fixed(width * width)
    measures.height = _fixed(height)
    measures.concavity = _fixed(draft.concavity)
    measures.huge = _fixed(1.0 if area > _HUGE + SNAP else 0.0)


@inlined
def _fixed(value: float) -> int:
    return int(np.rint(value * FIXED_POINT))
