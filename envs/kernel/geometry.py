"""An instance as the kernel sees it. It is prepared once, on first use, and lives as long as the instance."""

import itertools
import math
import weakref
from functools import lru_cache
from typing import Any

import numpy as np

from binpack2d.envs.errors import InputError
from binpack2d.envs.instance import Instance
from binpack2d.envs.kernel import records
from binpack2d.envs.kernel.lattice import SNAP
from binpack2d.envs.kernel.poses import PLAN, POINT, ROOM, Drawing, build_poses
from binpack2d.envs.kernel.records import FIXED_POINT, Geometry
from binpack2d.envs.kernel.shapes import Shape, make_shapes
from binpack2d.envs.kernel.tables import Block
from binpack2d.envs.kernel.workspace import Needs
from binpack2d.envs.piece import list_orientations, turn_matrix

MAX_ROWS = 1 << 25
"""The most vertices in all orientations together."""
MAX_FACETS = 1 << 28
"""The most facets that the no-fit polygons of one bin may need."""

_ROUNDED_SLACK = 3
_identities = itertools.count(1)
_prepared: "weakref.WeakKeyDictionary[Instance, Prepared]" = weakref.WeakKeyDictionary()


def prepared(instance: Instance) -> "Prepared":
    """The instance's geometry tables."""
    if instance not in _prepared:
        return _prepared.setdefault(instance, Prepared(instance))
    return _prepared[instance]


class Prepared:
    """The geometry tables at `address`, the workspace that they need, and the way back to the input's units."""

    def __init__(self, instance: Instance) -> None:
        shapes, shape_of, self.cells, self.exact = make_shapes(instance)
        self.whole_outlines = not any(shape.tolerance or shape.shortest_side for shape in shapes)
        self.derived: dict[type, Any] = {}  # what the searches build from the tables
        self.longer_side = max(instance.usable_sheet)
        self.orientations = [_turns(shape.piece.rotations, shape.piece.mirror)[0] for shape in shapes]
        scale, snap = self.cells / self.longer_side, SNAP * self.cells
        room = instance.usable_sheet[0] * scale, instance.usable_sheet[1] * scale
        drawing, (poses, parts, vertices, sides) = _drawing(shapes, (*room, snap))
        if vertices + sides > MAX_ROWS:
            raise InputError(
                f"the pieces have over {MAX_ROWS:,} vertices in all their rotations; allow fewer rotations"
            )
        sheet = instance.sheet[0] * scale, instance.sheet[1] * scale
        areas = np.array([max(1, round(2 * shape.area)) for shape in shapes])
        piece_shapes = np.array(shape_of)
        self.tables = Geometry(
            grid=np.empty(1, records.GRID),
            shapes=np.empty(len(shapes), records.SHAPE),
            measures=_measures(shapes, sheet),
            poses=np.empty(poses, records.POSE),
            parts=np.empty(parts, records.PART),
            vertices=np.empty(vertices, records.VERTEX),
            facets=np.empty(vertices, records.FACET),
            sides=np.empty(sides, records.SIDE),
            shape_of=piece_shapes,
            largest_first=(-areas[piece_shapes]).argsort(kind="stable"),
            smallest_first=areas[piece_shapes].argsort(kind="stable"),
        )
        self.tables.shapes["area"], self.tables.shapes["copies"] = areas, np.bincount(piece_shapes)
        width, height = (max(1, math.floor(side + snap)) for side in room)
        gap = min(math.ceil(instance.spacing * scale - snap), self.cells)  # at that, each piece has its own bin
        self.tables.grid[0] = (
            *(width, height, 2 * width * height, 2 * sheet[0] * sheet[1], gap, 1 if self.exact else _ROUNDED_SLACK),
            *(len(instance), next(_identities), 0, 0, 0),
        )
        self._block = Block(self.tables)
        self.address = self._block.address
        self.needs = Needs(len(instance), *build_poses(self.address, drawing.address, len(shapes)))
        if self.needs.facets > MAX_FACETS:
            raise InputError("the outlines are too intricate for so many pieces in one bin; give a larger tolerance")

    def to_units(self, cells: Any) -> Any:
        """Lengths in the input's units."""
        return cells * self.longer_side / self.cells


@lru_cache(maxsize=64)
def _turns(rotations: tuple[float, ...], mirror: bool) -> tuple[list[tuple[float, bool]], np.ndarray]:
    orientations = list_orientations(rotations, mirror)
    return orientations, np.array([turn_matrix(*orientation).ravel() for orientation in orientations])


def _drawing(shapes: list[Shape], room: tuple[float, float, float]) -> tuple[Block[Drawing], tuple[int, ...]]:
    """What `build_poses` reads, and the most poses, parts, vertices and sides that it can write."""
    rings: list[np.ndarray] = []
    plans, matrices = [], []
    turn_rows: dict[tuple[tuple[float, ...], bool], tuple[int, int]] = {}
    poses = parts = vertices = sides = 0
    for shape in shapes:
        key = shape.piece.rotations, shape.piece.mirror
        if key not in turn_rows:
            first_turn = sum(map(len, matrices))
            matrices.append(_turns(*key)[1])
            turn_rows[key] = first_turn, first_turn + len(matrices[-1])
        first_turn, last_turn = turn_rows[key]
        first, last = len(rings), len(rings) + len(shape.outline)
        rings += shape.outline + shape.parts
        first_part = last if shape.parts else first
        plans.append((first, last, first_part, len(rings), first_turn, last_turn, shape.tolerance, shape.shortest_side))
        turns = last_turn - first_turn
        poses += turns
        parts += turns * (len(rings) - first_part)
        vertices += turns * sum(map(len, rings[first_part:]))
        sides += turns * sum(map(len, shape.outline))
    points = np.concatenate(rings)
    drawing = Drawing(
        room=np.array([(*room, 0, 0, 0, 0, 0)], ROOM),
        plans=np.array(plans, PLAN),
        limits=np.array([0, *itertools.accumulate(map(len, rings))]),
        points=points,
        turns=np.concatenate(matrices),
        moved=np.empty(len(points), POINT),
        signatures=np.empty(poses, np.int64),
    )
    return Block(drawing), (poses, parts, vertices, sides)


def _measures(shapes: list[Shape], sheet: tuple[float, float]) -> np.ndarray:
    area, width, height, concavity = np.array([(s.area, s.width, s.height, s.concavity) for s in shapes]).T
    rectangularity = area / (width * height)
    area, width, height = area / (sheet[0] * sheet[1]), width / sheet[0], height / sheet[1]
    columns = area, area**2, rectangularity, rectangularity**2, height, width, width**2, area > 0.5 + SNAP, concavity
    return np.rint(np.array(columns).T * FIXED_POINT).astype(np.int64, order="C").view(records.MEASURES).ravel()
