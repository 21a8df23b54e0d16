"""From an instance's polygons to drafts of shapes in grid cells: tidy, without duplicates, and cut into parts."""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np
import shapely

from ..compiler.decorators import entry, inlined
from ..compiler.tables import NONE, Arena, PinnedTables, Row
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.piece import Piece, list_orientations, turn_matrix
from ..primitives.hashing import mix
from .grid import SUBCELLS, THINNEST, fit_grid
from .intricate import SIMPLIFY_FROM, with_intricate_parts
from .outlines import RING_POINT, TRANSFORM, Outlines, open_outlines
from .rings import tidy_rings
from .splitting import split_ring

Orientation = tuple[float, bool]
RotationSetting = tuple[tuple[float, ...], bool]
"""A piece's rotations, and whether it may be mirrored."""

_SLOTS_PER_PIECE = 2  # the hash table of drafts is at most half full
_polygon_of = attrgetter("polygon")
_setting_of = attrgetter("rotations", "mirror")


def draft_shapes(instance: Instance) -> tuple[PinnedTables[Outlines], list[Orientation]]:
    """Choose the grid and put the instance's pieces on it. Also gives the (angle, mirrored) of each transform."""
    pieces = instance.distinct_pieces
    polygons = np.fromiter(map(_polygon_of, pieces), object, len(pieces))
    holes = shapely.get_num_interior_rings(polygons)
    has_holes = np.count_nonzero(holes)
    rings = shapely.get_rings(polygons) if has_holes else polygons
    drawn = shapely.get_coordinates(rings).view(RING_POINT)
    settings, setting_of = _settings(pieces)
    first_transforms, orientations, transforms, oblique = _transforms(settings)
    outlines = Arena(
        Outlines,
        drawn,
        shapely.get_num_coordinates(rings),
        holes,
        setting_of,
        first_transforms,
        transforms,
        sheet=1,
        rings=len(drawn),
        points=4 * len(drawn) + SIMPLIFY_FROM,  # n points make at most n − 2 triangles
        drafts=len(pieces),
        draft_of=len(pieces),
        slots=_SLOTS_PER_PIECE * len(pieces),
        unsplit=SIMPLIFY_FROM,
        part_vertices=SIMPLIFY_FROM,
    )
    if has_holes:
        first_holes = np.cumsum(holes + 1) - holes
        barred = [first + hole for first, piece in zip(first_holes, pieces, strict=True) for hole in piece.barred_holes]
        outlines.tables.rings["barred"][barred] = True
    width, height, spacing = map(float, (*instance.usable_sheet, instance.spacing))
    use_concavities = bool(instance.use_concavities)
    unfinished, thinnest = _draft(outlines.address, width, height, spacing, oblique, use_concavities, len(pieces))
    if thinnest < THINNEST:
        raise _too_thin(instance)
    if unfinished:
        return PinnedTables(with_intricate_parts(outlines.tables, instance)), orientations
    return outlines, orientations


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


def _settings(pieces: Sequence[Piece]) -> tuple[tuple[RotationSetting, ...], np.ndarray]:
    """The distinct settings, and the index of each piece's."""
    own = list(map(_setting_of, pieces))
    if own.count(own[0]) == len(own):  # the usual case, without hashing every list of angles
        return (own[0],), np.zeros(len(own), np.int64)
    numbers: dict[RotationSetting, int] = {}
    setting_of = np.array([numbers.setdefault(setting, len(numbers)) for setting in own], np.int64)
    return tuple(numbers), setting_of


@lru_cache(maxsize=64)
def _transforms(settings: tuple[RotationSetting, ...]) -> tuple[np.ndarray, list[Orientation], np.ndarray, bool]:
    """Where each setting's rows start, each row's orientation and matrix, and whether any is no multiple of 90°."""
    lists = [list_orientations(*setting) for setting in settings]
    orientations = [orientation for own in lists for orientation in own]
    matrices = np.array([turn_matrix(*orientation).ravel() for orientation in orientations]).view(TRANSFORM)
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, orientations, matrices, any(angle % 90 for angle, _ in orientations)


@entry
def _draft(
    outlines_address: int,
    width: float,
    height: float,
    spacing: float,
    oblique: bool,
    use_concavities: bool,
    pieces: int,
) -> tuple[bool, float]:
    """Write one draft for all pieces of one outline and one setting. The arguments are fields of SHEET_DRAFT.

    Give whether any draft still lacks its parts, and the sheet's `thinnest`.
    """
    outlines = open_outlines(outlines_address)
    sheet = outlines.sheet
    sheet.width, sheet.height = width, height
    sheet.spacing = spacing
    sheet.oblique = oblique
    sheet.use_concavities = use_concavities
    sheet.pieces = pieces
    farthest = tidy_rings(outlines)
    fit_grid(outlines, farthest)
    first_ring = 0
    unfinished = False
    for piece in range(pieces):
        setting = outlines.setting_of[piece]
        draft = outlines.drafts[sheet.drafts]
        draft.first_transform = outlines.first_transforms[setting]
        draft.last_transform = outlines.first_transforms[setting + 1]
        draft.first_ring = first_ring
        draft.last_ring = first_ring + outlines.holes[piece] + 1
        first_ring = draft.last_ring
        outlines.draft_of[piece] = _first_like(outlines, draft)
        if outlines.draft_of[piece] == sheet.drafts:  # it is new
            _measure(outlines, draft)
            _find_parts(outlines, draft)
            sheet.drafts += 1
            if draft.first_part == NONE:
                unfinished = True
    return unfinished, sheet.thinnest


@inlined
def _first_like(outlines: Outlines, draft: Row) -> int:
    """The index of the first draft with the same hash as this one, which is the newest."""
    key = mix(0, draft.first_transform)
    for number in range(draft.first_ring, draft.last_ring):
        ring = outlines.rings[number]
        key = mix(mix(key, ring.last - ring.first), ring.barred)
        for index in range(ring.first, ring.last):
            point = outlines.points[index]
            key = mix(mix(key, int(point.x * SUBCELLS)), int(point.y * SUBCELLS))
    size = _SLOTS_PER_PIECE * outlines.sheet.pieces
    row = key % size
    while outlines.slots[row].drafts and outlines.slots[row].key != key:
        row = (row + 1) % size
    slot = outlines.slots[row]
    if slot.drafts == 0:
        slot.key = key
        slot.drafts = outlines.sheet.drafts + 1
    return slot.drafts - 1


@inlined
def _measure(outlines: Outlines, draft: Row) -> None:
    outline = outlines.rings[draft.first_ring]
    scale = outlines.sheet.cells / max(outlines.sheet.width, outlines.sheet.height)
    area = outline.area
    for hole in range(draft.first_ring + 1, draft.last_ring):
        area -= outlines.rings[hole].area
    draft.area = area * scale * scale
    draft.width, draft.height = outline.width * scale, outline.height * scale
    draft.concavity = outline.concavity
    draft.tolerance = draft.shortest_side = 0.0


@inlined
def _find_parts(outlines: Outlines, draft: Row) -> None:
    """Give the draft its convex parts, or leave them NONE for `with_intricate_parts`."""
    outline = outlines.rings[draft.first_ring]
    draft.first_part = draft.last_part = NONE
    if draft.last_ring - draft.first_ring > 1 or outline.last - outline.first >= SIMPLIFY_FROM:
        return
    first = outlines.sheet.rings
    if not outline.reflex:
        draft.first_part, draft.last_part = draft.first_ring, draft.last_ring
    elif outlines.sheet.use_concavities and split_ring(outlines, outline):
        draft.first_part, draft.last_part = first, outlines.sheet.rings
