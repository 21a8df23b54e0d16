"""Cut lists: the rectangles of cabinets, the facets of a folded shell, and steel stiffeners by the thousand."""

from .chance import Chance
from .furniture import PLYWOOD_BOARDS
from .kit import Design, Kit, pick_gaps, pick_rotations
from .pen import Ring, rectangle

HEAVY_PLATES = ((3000.0, 1500.0), (6000.0, 2000.0), (12000.0, 2500.0), (15000.0, 3000.0))  # as mills roll them
MOST_STIFFENERS = 6000  # a building's worth


def cut_list_kit(chance: Chance) -> Kit:
    return chance.pick(_cabinets, _cabinets, _facets, _facets, _stiffeners, _stiffeners)(chance)


def _cabinets(chance: Chance) -> Kit:
    """Units of one depth and a few heights, so that many panels share a side. Some stand under a sloping roof."""
    depth = chance.pick(300, 400, 560, 600)
    board = chance.pick(16, 18, 19)
    heights = [chance.pick(360, 600, 720, 900, 1400, 2000) for _ in range(2)]
    designs = []
    for unit in range(1, chance.count(1, 8) + 1):
        height = chance.pick(*heights)
        width = 50 * chance.whole(6, 20)
        inside = width - 2 * board
        drawers = chance.pick(0, 0, 2, 3, 4)
        side = rectangle(height, depth)
        if chance.happens(0.2):
            side[2] = (round(height * chance.between(0.55, 0.85)), depth)
        panels = [("side", 2, side), ("bottom", 1, rectangle(inside, depth)), ("rail", 2, rectangle(inside, 100))]
        if drawers:
            front = min(height // drawers, 280) - 4
            panels += [("drawer front", drawers, rectangle(width - 4, front))]
            panels += [("drawer side", 2 * drawers, rectangle(depth - 50, front - 30))]
        else:
            doors = 1 if width <= 600 else 2
            panels += [("door", doors, rectangle(height - 4, width // doors - 4))]
            panels += [("shelf", 1 + height // 600, rectangle(inside - 2, depth - 20))]
        designs += [Design(f"{name} {unit}", copies, outline) for name, copies, outline in panels]
    return Kit(designs, PLYWOOD_BOARDS, pick_rotations(chance, 2, 3, 5, 0), *pick_gaps(chance, 0.7, 3, 10))


def _facets(chance: Chance) -> Kit:
    largest = chance.size(500, 1800)
    designs = []
    for number in range(1, chance.count(8, 60) + 1):
        length = largest * chance.size(0.15, 1)
        width = min(length, largest * chance.size(0.06, 0.35))
        near, far = (min(width, length / 2.5) * chance.between(-0.5, 1) for _ in range(2))
        outline: Ring = chance.pick(
            [(0, 0), (length, 0), (length * chance.between(0, 1.1), width)],
            [(0, 0), (length, 0), (length - far, width), (near, width)],
            [(0, 0), (length, 0), (length - far, width * chance.between(0.5, 1)), (near, width)],
            [(0, 0), (length, 0), (length, width * chance.between(0.4, 1)), (0, width)],
            [(0, 0), (length, 0), (length - far / 2, 0.6 * width), (length / 2, width), (near / 2, 0.7 * width)],
        )
        designs.append(Design(f"facet {number}", chance.pick(1, 2, 2, 2, 4), _whole(outline)))
    return Kit(designs, PLYWOOD_BOARDS, pick_rotations(chance, 3, 2, 3, 2), *pick_gaps(chance, 0.3, 2, 8))


def _stiffeners(chance: Chance) -> Kit:
    designs = []
    for number in range(1, chance.count(3, 36) + 1):
        length = 5 * chance.count(24, 130)
        width = 5 * round(length * chance.between(0.1, 0.2))
        snipe = chance.pick(15, 20)
        toe = width * chance.between(0.1, 0.4)
        stem = width * chance.between(0.25, 0.35)
        sniped: Ring = [(0, 0), (length - snipe, 0), (length, snipe), (length, width)]
        tee: Ring = [(0, stem), (length / 2, stem), (length / 2, 0), (length, 0), (length, width), (length / 2, width)]
        outline: Ring = chance.pick(
            [*sniped, (length - toe, width), (0, toe)],
            [*sniped, (length - toe, width), (0, toe)],
            [*sniped, (0, width)],
            [(0, 0), (length, 0), (length, width)],
            [(0, 0), (length, toe), (length, width - toe), (0, width)],
            [*tee, (length / 2, width - stem), (0, width - stem)],
        )
        designs.append(Design(f"stiffener {number}", chance.count(1, 12), _whole(outline)))
    most = chance.count(MOST_STIFFENERS // 6, MOST_STIFFENERS) if chance.happens(0.5) else None
    return Kit(designs, HEAVY_PLATES, pick_rotations(chance, 0, 1, 4, 1), *pick_gaps(chance, 0.5, 4, 15), most)


def _whole(outline: Ring) -> Ring:
    """A list gives whole mm."""
    return [(round(x), round(y)) for x, y in outline]
