"""From an instance's polygons to plans of shapes in grid cells: tidy, without duplicates, and cut into parts."""

from functools import lru_cache

import numpy as np
import shapely

from ..model.instance import Instance
from ..model.piece import list_orientations, turn_matrix
from .compiler import entry, inlined
from .hashing import mix
from .intricate import SIMPLIFY_FROM, with_intricate_parts
from .lattice import SUBCELLS, fit_grid
from .outlines import PLAN, POINT, RING, SHEET, Outlines, open_outlines
from .records import NONE
from .rings import tidy_rings
from .splitting import split_ring
from .tables import Block, Row

Orientation = tuple[float, bool]
TurnSetting = tuple[tuple[float, ...], bool]
"""A piece's rotations, and whether it may be mirrored."""

_SLOTS_PER_PIECE = 4


def plan_shapes(instance: Instance) -> tuple[Block[Outlines], list[Orientation]]:
    """Choose the grid and put the instance's pieces on it. Also gives the (angle, mirrored) of each row of turns."""
    pieces = instance.distinct_pieces
    polygons = np.fromiter([piece.polygon for piece in pieces], object, len(pieces))
    holes = shapely.get_num_interior_rings(polygons)
    rings = shapely.get_rings(polygons) if holes.any() else polygons
    drawn = shapely.get_coordinates(rings)
    settings: dict[TurnSetting, int] = {}
    setting_of = [settings.setdefault((piece.rotations, piece.mirror), len(settings)) for piece in pieces]
    first_turns, orientations, turns, turned = _turns(tuple(settings))
    sheet = (*instance.usable_sheet, instance.spacing, turned, instance.use_concavities, len(pieces), 0, 0, 0, 0, 0)
    block = Block(
        Outlines(
            sheet=np.array([sheet], SHEET),
            drawn=drawn,
            sizes=shapely.get_num_coordinates(rings),
            holes=holes,
            setting_of=np.array(setting_of, np.int64),
            first_turns=first_turns,
            turns=turns,
            rings=np.empty(len(drawn), RING),
            points=np.empty(4 * len(drawn) + SIMPLIFY_FROM, POINT),  # n points make at most n − 2 triangles
            plans=np.empty(len(pieces), PLAN),
            plan_of=np.empty(len(pieces), np.int64),
            spare=np.zeros(_SLOTS_PER_PIECE * len(pieces) + 2 * SIMPLIFY_FROM, np.int64),
        )
    )
    if _plan(block.address):
        block = Block(with_intricate_parts(block.tables, instance))
    return block, orientations


@lru_cache(maxsize=64)
def _turns(settings: tuple[TurnSetting, ...]) -> tuple[np.ndarray, list[Orientation], np.ndarray, bool]:
    """Where each setting's rows start, each row's orientation and matrix, and whether any is no quarter turn."""
    lists = [list_orientations(*setting) for setting in settings]
    orientations = [orientation for own in lists for orientation in own]
    matrices = np.array([turn_matrix(*orientation).ravel() for orientation in orientations])
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, orientations, matrices, any(angle % 90 for angle, _ in orientations)


@entry
def _plan(outlines_address: int) -> bool:
    """Write one plan for all pieces of one outline and one set of turns. Give whether any still lacks its parts."""
    outlines = open_outlines(outlines_address)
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
    return unfinished


@inlined
def _first_like(outlines: Outlines, plan: Row) -> int:
    """The index of the first plan with the hash of the newest. `outlines.spare` starts with a table of (hash, index + 1)."""
    key = mix(0, plan.first_turn)
    for number in range(plan.first_ring, plan.last_ring):
        ring = outlines.rings[number]
        key = mix(key, ring.last - ring.first)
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
