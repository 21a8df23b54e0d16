"""Settling: the parts of a finished layout slide left and down in turn, until they rest against each other."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from numpy.typing import NDArray

from ..compiler.tables import Arena
from ..model.instance import Instance
from ..model.layout import Layout, Placement
from ..model.piece import turn_matrix
from ..model.sheet import Sheet
from ..model.verify import TOLERANCE
from .shapes.batches import in_batches
from .shapes.copies import group_copies
from .shapes.outlines import Polygons, Rings, owners, range_starts
from .sliding.scene import POSE_TREE, SCENE_STATE, SLIDING_BODY, SlidingScene, build_trees
from .sliding.shifts import slide_all

Corners = NDArray[np.float64]
"""The x and y of each placement."""

_AT_REST = 1e-4  # of the parts' mean size: a sheet is settled once no part slides farther, either way
_MOST_PASSES = 200  # a part in a narrow sloping channel goes down it in small steps
_GRAZE = 0.3 * TOLERANCE  # of the sheet; a little more than the engine lets parts overlap
_TOUCH = 2 * TOLERANCE  # more than any valid layout does
_PART_GRAZE = 3e-6  # of the smallest part, where that is less
_DEEPEST = 128  # the depth of two trees together
_SECONDS_PER_PIECE = 5e-5
_SECONDS_PER_VERTEX = 1e-6
_OUTLINE_SHARE = 0.5  # of those seconds, which pass before any part moves
_MOST_OVERRUN = 0.2  # seconds


def settle(layout: Layout, deadline: float = math.inf) -> Layout:
    """The layout with its parts towards the lower left corner. No sheet's remnant gets smaller.

    At the `deadline`, which is one of `time.monotonic`, the parts stay where they have come to. They are not
    moved at all if only listing their edges would end long after it.
    """
    time_left = deadline - time.monotonic()
    if not layout.bins or _OUTLINE_SHARE * settling_seconds(layout.instance) > time_left + _MOST_OVERRUN:
        return layout
    outlines = _Outlines(layout.instance)
    known: dict[object, list[list[float]]] = {}  # so that repeated sheets stay the same, and cost nothing
    bins = list(layout.bins)
    for index in reversed(range(len(bins))):  # the last sheet has the most to gain
        content = [(outlines.shape_of[each.piece], *each[1:]) for each in bins[index]]
        key = (id(layout.kind(index)), *content)
        if key not in known:
            if time.monotonic() > deadline:
                continue
            known[key] = _settled_corners(outlines, layout, index, deadline).tolist()
        bins[index] = _moved(bins[index], known[key])
    return replace(layout, bins=tuple(bins))


def settling_seconds(instance: Instance) -> float:
    """About how long `settle` takes."""
    vertices = int(shapely.get_num_coordinates([piece.polygon for piece in instance.distinct_pieces]).sum())
    return _SECONDS_PER_PIECE * len(instance) + _SECONDS_PER_VERTEX * vertices


@cache
def load_settling() -> None:
    """Compile or load its functions, by running them once."""
    instance = Instance.from_polygons([[(0, 0), (1, 0), (0, 1)]], (2, 2))
    settle(Layout(instance, ((Placement(0, 0.0, 0.0),),)))


class _Outlines:
    """The edges of an instance's shapes, and then those of each kind of stock that is no rectangle."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        groups, polygons = group_copies(instance, range(len(instance)), unit=1.0)
        self.shape_of = {piece: shape for shape, group in enumerate(groups) for piece in group.pieces}
        bounds = shapely.bounds(polygons)
        self.sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)

        tables = in_batches(lambda rows: _edges(polygons[rows], first_shape=rows.start), polygons, workers=None)
        if not instance.use_concavities:  # a hull keeps others out of the bays
            tables.append(_edges(shapely.convex_hull(polygons), first_shape=0))
        irregular = [sheet for sheet in instance.sheets if not sheet.is_rectangle]
        self.shape_of_stock = {id(sheet): len(groups) + number for number, sheet in enumerate(irregular)}
        if irregular:
            edges, shapes = _edges(np.array([sheet.polygon for sheet in irregular]), first_shape=len(groups))
            tables.append((edges[:, [2, 3, 0, 1]], shapes))  # reversed, since what stops a part is outside
        shapes = np.concatenate([shapes for _, shapes in tables])
        self.edges = np.concatenate([edges for edges, _ in tables]).take(shapes.argsort(kind="stable"), axis=0)
        self.starts = range_starts(np.bincount(shapes))


def _edges(polygons: Polygons, first_shape: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The edges of all rings, and the shape of each."""
    rings = Rings.of(polygons)
    ends = rings.points.take(rings.following, axis=0)
    return np.hstack([rings.points, ends]), first_shape + owners(rings.first_points)


def _moved(placements: Sequence[Placement], corners: list[list[float]]) -> tuple[Placement, ...]:
    pairs = zip(placements, corners, strict=True)
    return tuple(Placement(each.piece, x, y, each.angle, each.mirrored) for each, (x, y) in pairs)


def _settled_corners(outlines: _Outlines, layout: Layout, index: int, deadline: float) -> Corners:
    sheet = layout.kind(index)
    placements = layout.bins[index]
    margin = layout.instance.margin
    if sheet.is_rectangle:
        return _slide(outlines, sheet, placements, (margin, margin), deadline)

    # On an irregular sheet, the largest remnant may lie left of the parts or below them. Then they keep out of it.
    left, bottom, _, _ = layout.bounds(index)
    remnant = layout.remnant(index).area
    for corner in ((margin, margin), (left, margin), (margin, bottom), (left, bottom)):
        corners = _slide(outlines, sheet, placements, corner, deadline)
        settled = Layout(layout.instance, (_moved(placements, corners.tolist()),), layout.stock[index : index + 1])
        if settled.remnant().area >= remnant:
            break
    return corners


def _slide(
    outlines: _Outlines, sheet: Sheet, placements: Sequence[Placement], corner: tuple[float, float], deadline: float
) -> Corners:
    """Where the parts come to rest, with a wall and a floor that meet in the `corner`."""
    shapes = [outlines.shape_of[each.piece] for each in placements]
    size = float(outlines.sizes[shapes].mean())
    corners = np.array([(each.x, each.y) for each in placements], float)
    order = np.lexsort((corners[:, 1], corners[:, 0] // (2 * size)))  # neighbours share nodes of the tree of bodies
    scene, bodies = _scene(outlines, sheet, [placements[row] for row in order.tolist()], corner)

    # A short reach keeps a pass quick. The first takes all parts to the wall, so that no remnant is split.
    reaches = (size + np.maximum(corners.min(axis=0) - corner, 0)).tolist()
    for _ in range(_MOST_PASSES // 2):
        shifts = [slide_all(scene.address, reach) for reach in reaches]
        if max(shifts) < _AT_REST * size or time.monotonic() > deadline:
            break
        reaches = [max(size, 2 * shift) for shift in shifts]
    corners[order] = np.column_stack([bodies["x"], bodies["y"]])
    return corners


def _scene(
    outlines: _Outlines, sheet: Sheet, placements: Sequence[Placement], corner: tuple[float, float]
) -> tuple[Arena[SlidingScene], np.ndarray]:
    """The scene, and those of its bodies that are parts. An irregular sheet is a fixed body before them."""
    instance = outlines.instance
    rows = [(outlines.shape_of[each.piece], *each[1:]) for each in placements]
    fixed = 0
    if not sheet.is_rectangle:
        fixed = 1
        rows.insert(0, (outlines.shape_of_stock[id(sheet)], 0.0, 0.0, 0.0, False))
    numbers: dict[tuple[int, float, bool], int] = {}
    pose_of = [numbers.setdefault((shape, angle, mirrored), len(numbers)) for shape, _, _, angle, mirrored in rows]
    poses = _poses(outlines, list(numbers), first_node=2 * len(rows))

    bodies = np.zeros(len(rows), SLIDING_BODY)
    bodies["x"] = [x for _, x, _, _, _ in rows]
    bodies["y"] = [y for _, _, y, _, _ in rows]
    bodies["base"] = poses["base"][pose_of]
    bodies["leaves"] = poses["leaves"][pose_of]
    bodies["gap"][:fixed] = instance.margin
    bodies["gap"][fixed:] = instance.spacing
    bodies["gap"][bodies["gap"] <= TOLERANCE * instance.extent] = 0  # with so little, valid parts may overlap

    graze = min(_GRAZE * instance.extent, _PART_GRAZE * float(outlines.sizes.min()))
    state = np.array([(len(rows), fixed, 0, 0, *corner, graze, _TOUCH * instance.extent)], SCENE_STATE)
    scene = Arena(
        SlidingScene,
        state,
        outlines.edges,
        poses,
        bodies,
        nodes=2 * (len(rows) + int(poses["leaves"].sum())),
        heap=len(rows),
        supports=2 * len(rows),
        stoppers=len(rows),
        stack=_DEEPEST,
        pairs=_DEEPEST,
    )
    build_trees(scene.address, len(poses))
    return scene, bodies[fixed:]


def _poses(outlines: _Outlines, turned: list[tuple[int, float, bool]], first_node: int) -> np.ndarray:
    """A POSE_TREE for each shape with its angle and mirroring."""
    shapes = np.array([shape for shape, _, _ in turned])
    poses = np.zeros(len(turned), POSE_TREE)
    poses["first_edge"] = outlines.starts[shapes]
    poses["leaves"] = outlines.starts[shapes + 1] - outlines.starts[shapes]
    poses["base"] = first_node + 2 * range_starts(poses["leaves"])[:-1]
    matrices = np.array([turn_matrix(angle, mirrored) for _, angle, mirrored in turned])
    poses["xx"], poses["xy"], poses["yx"], poses["yy"] = matrices.reshape(-1, 4).T
    return poses
