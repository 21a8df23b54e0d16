"""From an instance's polygons to plans of shapes in grid cells: tidy, without duplicates, and cut into parts."""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np
import shapely

from ..compiler.decorators import entry, inlined
from ..compiler.tables import Arena, PinnedTables, Row
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.piece import Piece, list_orientations, turn_matrix
from ..primitives.hashing import mix
from .intricate import SIMPLIFY_FROM, with_intricate_parts
from .lattice import SUBCELLS, THINNEST, fit_grid
from .outlines import POINT, TURN, Outlines, open_outlines
from .records import NONE
from .rings import tidy_rings
from .splitting import split_ring

Orientation = tuple[float, bool]
TurnSetting = tuple[tuple[float, ...], bool]
"""A piece's rotations, and whether it may be mirrored."""

_SLOTS_PER_PIECE = 4  # a hash and an index, in a table that is at most half full
_polygon_of, _setting_of = attrgetter("polygon"), attrgetter("rotations", "mirror")


def plan_shapes(instance: Instance) -> tuple[PinnedTables[Outlines], list[Orientation]]:
    """Choose the grid and put the instance's pieces on it. Also gives the (angle, mirrored) of each row of turns."""
    pieces = instance.distinct_pieces
    polygons = np.fromiter(map(_polygon_of, pieces), object, len(pieces))
    holes = shapely.get_num_interior_rings(polygons)
    has_holes = np.count_nonzero(holes)
    rings = shapely.get_rings(polygons) if has_holes else polygons
    drawn = shapely.get_coordinates(rings).view(POINT)
    settings, setting_of = _settings(pieces)
    first_turns, orientations, turns, turned = _turns(settings)
    rows, count = len(drawn), len(pieces)
    points = 4 * rows + SIMPLIFY_FROM  # n points make at most n − 2 triangles
    lengths = 1, rows, points, count, count, _SLOTS_PER_PIECE * count + 2 * SIMPLIFY_FROM
    block = Arena(Outlines, lengths, (drawn, shapely.get_num_coordinates(rings), holes, setting_of, first_turns, turns))
    if has_holes:
        first_holes = np.cumsum(holes + 1) - holes
        barred = [first + hole for first, piece in zip(first_holes, pieces, strict=True) for hole in piece.barred_holes]
        block.tables.rings["barred"][barred] = True
    width, height, spacing = map(float, (*instance.usable_sheet, instance.spacing))
    unfinished, thinnest = _plan(block.address, width, height, spacing, turned, bool(instance.use_concavities), count)
    if thinnest < THINNEST:
        raise _too_thin(instance)
    return PinnedTables(with_intricate_parts(block.tables, instance)) if unfinished else block, orientations


def _too_thin(instance: Instance) -> InputError:
    def thickness(piece: Piece) -> float:
        left, bottom, right, top = piece.polygon.bounds
        return shapely.Polygon(piece.polygon.exterior).area / max(right - left, top - bottom)

    piece = min(instance.distinct_pieces, key=thickness)
    return InputError(
        f"the {instance.sheet[0]:g} × {instance.sheet[1]:g} sheet is too large for piece "
        f"{piece.name or instance.pieces.index(piece) + 1!r}, which is {thickness(piece):g} thick: "
        f"its sides may be at most {1 / THINNEST:g} times that. Give a smaller sheet, or a roll"
    )


def _settings(pieces: Sequence[Piece]) -> tuple[tuple[TurnSetting, ...], np.ndarray]:
    """The distinct settings, and the index of each piece's."""
    own = list(map(_setting_of, pieces))
    if own.count(own[0]) == len(own):  # the usual case, without hashing every list of angles
        return (own[0],), np.zeros(len(own), np.int64)
    numbers: dict[TurnSetting, int] = {}
    setting_of = np.array([numbers.setdefault(setting, len(numbers)) for setting in own], np.int64)
    return tuple(numbers), setting_of


@lru_cache(maxsize=64)
def _turns(settings: tuple[TurnSetting, ...]) -> tuple[np.ndarray, list[Orientation], np.ndarray, bool]:
    """Where each setting's rows start, each row's orientation and matrix, and whether any is no quarter turn."""
    lists = [list_orientations(*setting) for setting in settings]
    orientations = [orientation for own in lists for orientation in own]
    matrices = np.array([turn_matrix(*orientation).ravel() for orientation in orientations]).view(TURN)
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, orientations, matrices, any(angle % 90 for angle, _ in orientations)


@entry
def _plan(
    outlines_address: int, width: float, height: float, spacing: float, turned: bool, use_concavities: bool, pieces: int
) -> tuple[bool, float]:
    """Write one plan for all pieces of one outline and one set of turns. The arguments are fields of SHEET.

    Give whether any plan still lacks its parts, and the sheet's `thinnest`.
    """
    outlines = open_outlines(outlines_address)
    sheet = outlines.sheet
    sheet.width, sheet.height, sheet.spacing = width, height, spacing
    sheet.turned, sheet.use_concavities, sheet.pieces = turned, use_concavities, pieces
    fit_grid(outlines, tidy_rings(outlines))
    first_ring, unfinished = 0, False
    for piece in range(outlines.sheet.pieces):
        plan = outlines.plans[outlines.sheet.plans]
        plan.first_ring, plan.last_ring = first_ring, first_ring + outlines.holes[piece] + 1
        plan.first_turn, plan.last_turn = (
            outlines.first_turns[outlines.setting_of[piece]],
            outlines.first_turns[outlines.setting_of[piece] + 1],
        )
        first_ring = plan.last_ring
        outlines.plan_of[piece] = _first_like(outlines, plan)
        if outlines.plan_of[piece] == outlines.sheet.plans:
            _measure(outlines, plan)
            _find_parts(outlines, plan)
            outlines.sheet.plans, unfinished = outlines.sheet.plans + 1, unfinished or plan.first_part == NONE
    return unfinished, outlines.sheet.thinnest


@inlined
def _first_like(outlines: Outlines, plan: Row) -> int:
    """The index of the first plan with the hash of the newest. The spare rows start with (hash, index + 1) pairs."""
    key = mix(0, plan.first_turn)
    for number in range(plan.first_ring, plan.last_ring):
        ring = outlines.rings[number]
        key = mix(mix(key, ring.last - ring.first), ring.barred)
        for index in range(ring.first, ring.last):
            key = mix(mix(key, int(outlines.points[index].x * SUBCELLS)), int(outlines.points[index].y * SUBCELLS))
    slots = _SLOTS_PER_PIECE // 2 * outlines.sheet.pieces
    slot = key % slots
    while outlines.spare[2 * slot + 1] and outlines.spare[2 * slot] != key:
        slot = (slot + 1) % slots
    if not outlines.spare[2 * slot + 1]:
        outlines.spare[2 * slot], outlines.spare[2 * slot + 1] = key, outlines.sheet.plans + 1
    return outlines.spare[2 * slot + 1] - 1


@inlined
def _measure(outlines: Outlines, plan: Row) -> None:
    outline, scale = (
        outlines.rings[plan.first_ring],
        outlines.sheet.cells / max(outlines.sheet.width, outlines.sheet.height),
    )
    area = outline.area
    for hole in range(plan.first_ring + 1, plan.last_ring):
        area -= outlines.rings[hole].area
    plan.area, plan.width, plan.height = area * scale * scale, outline.width * scale, outline.height * scale
    plan.concavity, plan.tolerance, plan.shortest_side = outline.concavity, 0.0, 0.0


@inlined
def _find_parts(outlines: Outlines, plan: Row) -> None:
    outline = outlines.rings[plan.first_ring]
    plan.first_part = plan.last_part = NONE
    if plan.last_ring - plan.first_ring > 1 or outline.last - outline.first >= SIMPLIFY_FROM:
        return
    first = outlines.sheet.rings
    if not outline.reflex:
        plan.first_part, plan.last_part = plan.first_ring, plan.last_ring
    elif outlines.sheet.use_concavities and split_ring(outlines, outline, _SLOTS_PER_PIECE * outlines.sheet.pieces):
        plan.first_part, plan.last_part = first, outlines.sheet.rings
