"""Cut lists of cabinets, for the saw: carcasses, shelves, doors and drawers in the usual sizes."""

from collections import Counter
from collections.abc import Iterator

import shapely

from ..model.instance import Instance
from ..model.piece import Piece
from .jobs.chance import Chance

_Panel = tuple[str, int, int]
"""A name, a length along the grain, and a width, in mm."""

_BOARDS = ((2440, 1220), (2440, 1220), (2500, 1250), (2800, 2070))
_WIDTHS = (300, 400, 450, 500, 600, 600, 800, 900, 1000)
_GAP = 3  # around a door or a drawer's front


def cabinet_job(panels: int, seed: int = 0, saw: bool | int = True) -> Instance:
    """So many panels of one material. Some jobs have grain, and some are made to measure, with few equal panels."""
    chance = Chance(f"cabinets {panels} {seed}")
    board = chance.pick(*_BOARDS)
    grain = chance.pick(0.0, None)
    odd_share = chance.pick(0.0, 0.3, 1.0)
    thickness = chance.pick(16, 18, 19)
    listed: list[_Panel] = []
    while len(listed) < panels:
        width = chance.whole(280, 1100) if chance.happens(odd_share) else chance.pick(*_WIDTHS)
        extra_depth = chance.whole(-60, 30) if chance.happens(odd_share / 2) else 0
        listed += list(_cabinet(chance, width, extra_depth, thickness)) * chance.pick(1, 1, 2, 3)
    pieces: list[Piece] = []
    for (name, length, width), copies in Counter(listed[:panels]).items():
        pieces += [Piece(shapely.box(0, 0, length, width), name, grain=grain)] * copies
    kerf = chance.pick(3.0, 3.2, 4.0, 4.4)
    trim = chance.pick(0.0, 10.0, 10.0, 15.0)
    return Instance(tuple(pieces), board, f"cabinets-{panels}-{seed}", kerf, trim, units="mm", generated=True, saw=saw)


def _cabinet(chance: Chance, width: int, extra_depth: int, thickness: int) -> Iterator[_Panel]:
    kind, height, depth, shelves = chance.pick(
        ("base", 720, 560, 1),
        ("base", 720, 560, 1),
        ("drawers", 720, 560, 0),
        ("wall", 720, 320, 2),
        ("wall", 900, 320, 2),
        ("tall", 2100, 580, 4),
        ("bookcase", 1800, 300, 4),
    )
    depth += extra_depth
    inside = width - 2 * thickness
    yield from [(f"{kind} side", height, depth)] * 2
    yield f"{kind} bottom", inside, depth
    if kind in ("base", "drawers"):
        yield from [("rail", inside, 100)] * 2
    else:
        yield f"{kind} top", inside, depth
    yield from [(f"{kind} shelf", inside - 2, depth - 30)] * shelves
    if kind == "drawers":
        for _ in range(3):
            yield "drawer front", width - _GAP, height // 3 - _GAP
            yield from [("drawer side", depth - 60, 150), ("drawer end", inside - 58, 150)] * 2
    elif kind != "bookcase":
        doors = 1 if width <= 600 else 2
        yield from [("door", height - _GAP, width // doors - _GAP)] * doors
