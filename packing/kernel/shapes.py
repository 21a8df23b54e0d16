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
def _plan(outlines: int) -> bool:
    """Write one plan for all pieces of one outline and one set of turns. Give whether any still lacks its parts."""
    d = open_outlines(outlines)
    fit_grid(d, tidy_rings(d))
    first_ring, unfinished = 0, False
    for piece in range(d.sheet.pieces):
        plan = d.plans[d.sheet.plans]
        plan.first_ring, plan.last_ring = first_ring, first_ring + d.holes[piece] + 1
        plan.first_turn, plan.last_turn = d.first_turns[d.setting_of[piece]], d.first_turns[d.setting_of[piece] + 1]
        first_ring = plan.last_ring
        d.plan_of[piece] = _first_like(d, plan)
        if d.plan_of[piece] == d.sheet.plans:
            _measure(d, plan)
            _find_parts(d, plan)
            d.sheet.plans, unfinished = d.sheet.plans + 1, unfinished or plan.first_part == NONE
    return unfinished


@inlined
def _first_like(d: Outlines, plan: Row) -> int:
    """The index of the first plan with the hash of the newest. `d.spare` starts with a table of (hash, index + 1)."""
    key = mix(0, plan.first_turn)
    for number in range(plan.first_ring, plan.last_ring):
        ring = d.rings[number]
        key = mix(key, ring.last - ring.first)
        for index in range(ring.first, ring.last):
            key = mix(mix(key, int(d.points[index].x * SUBCELLS)), int(d.points[index].y * SUBCELLS))
    slots = _SLOTS_PER_PIECE // 2 * d.sheet.pieces
    slot = key % slots
    while d.spare[2 * slot + 1] and d.spare[2 * slot] != key:
        slot = (slot + 1) % slots
    if not d.spare[2 * slot + 1]:
        d.spare[2 * slot], d.spare[2 * slot + 1] = key, d.sheet.plans + 1
    return d.spare[2 * slot + 1] - 1


@inlined
def _measure(d: Outlines, plan: Row) -> None:
    outline, scale = d.rings[plan.first_ring], d.sheet.cells / max(d.sheet.width, d.sheet.height)
    area = outline.area
    for hole in range(plan.first_ring + 1, plan.last_ring):
        area -= d.rings[hole].area
    plan.area, plan.width, plan.height = area * scale * scale, outline.width * scale, outline.height * scale
    plan.concavity, plan.tolerance, plan.shortest_side = outline.concavity, 0.0, 0.0


@inlined
def _find_parts(d: Outlines, plan: Row) -> None:
    outline = d.rings[plan.first_ring]
    plan.first_part = plan.last_part = NONE
    if plan.last_ring - plan.first_ring > 1 or outline.last - outline.first >= SIMPLIFY_FROM:
        return
    first = d.sheet.rings
    if not outline.reflex:
        plan.first_part, plan.last_part = plan.first_ring, plan.last_ring
    elif d.sheet.use_concavities and split_ring(d, outline, _SLOTS_PER_PIECE * d.sheet.pieces):
        plan.first_part, plan.last_part = first, d.sheet.rings
