"""Sheet-metal parts: brackets, flanges, discs, gussets and covers, with their bolt holes."""

import math

from .chance import Chance
from .kit import Design, Kit, pick_gaps, pick_pen, pick_rotations
from .pen import CURVE, Corner, Pen, Ring, centres, joint, polar, rectangle, symmetric

PLATES = ((1000.0, 500.0), (2000.0, 1000.0), (2500.0, 1250.0), (3000.0, 1500.0), (6000.0, 2000.0))  # as sold
COILS = [(math.inf, width) for width in (600.0, 1000.0, 1250.0, 1500.0)]

Drawn = tuple[Ring, list[Ring]]
"""An outline and its holes."""


def metal_kit(chance: Chance) -> Kit:
    """A production run of one to three shapes, a mixed order, or a day's one-off parts."""
    pen = pick_pen(chance, 0.01, 0.8)
    drilled = chance.happens(0.65)
    # The least and most shapes, the most copies of one, and the smallest as a share of the largest.
    run = (1, 3, 2, 0.5)
    mixed = (4, 30, 8, 0.18)
    one_offs = (25, 140, 1, 0.12)
    least_shapes, most_shapes, most_copies, smallest = chance.pick(*[run] * 3, *[mixed] * 4, one_offs)
    largest = chance.size(220, 1100)
    designs = []
    for number in range(1, chance.count(least_shapes, most_shapes) + 1):
        shape = chance.pick(*_SHAPES)
        outline, holes = shape(chance, pen, largest * chance.size(smallest, 1))
        name = f"{shape.__name__.strip('_').replace('_', ' ')} {number}"
        copies = chance.count(1, most_copies)
        if not drilled and shape not in (_flange, _frame):
            holes = []
        designs.append(Design(name, copies, outline, holes))
    stock = COILS if chance.happens(0.25) else PLATES
    return Kit(designs, stock, pick_rotations(chance, 1, 1, 5, 3), *pick_gaps(chance, 0.6, 2, 12))


def gear(pen: Pen, radius: float, teeth: int) -> Ring:
    """`radius` is that of the tips."""
    pitch = 360 / teeth
    root = radius * (1 - 4.2 / (teeth + 2))
    flank = ((root, 0), (radius, 0.27), (radius, 0.5), (root, 0.77))
    reach = (radius - root) / 5
    return pen.outline([(*polar(at, (tooth + share) * pitch), reach) for tooth in range(teeth) for at, share in flank])


def link(chance: Chance, pen: Pen, size: float) -> Drawn:
    """A bar with an eye at each end, which may have a waist."""
    big = size * chance.between(0.07, 0.17)
    small = big * chance.pick(1, 0.6)
    waist = chance.pick(1, 0.3)
    half = [(0, big, big), (2 * big, big, big / 2), (size / 2, waist * small, size / 5)]
    half += [(size - 2 * small, small, small / 2), (size, small, small)]
    return pen.outline(symmetric(half)), [pen.circle(0.45 * big, big), pen.circle(0.45 * small, size - small)]


def hook(chance: Chance, pen: Pen, size: float) -> Drawn:
    width = size * chance.between(0.08, 0.15)
    throat = size * chance.between(0.3, 0.5)
    path = [(0, 0), (size, 0, throat / 2), (size, throat, throat / 2), (size * chance.between(0.45, 0.7), throat)]
    return pen.stroke(path, width, 0.6 * width), [pen.circle(width / 5, x * width) for x in (0.6, 1.8)]


def lever(chance: Chance, pen: Pen, size: float) -> Drawn:
    """A bell crank: two arms at an obtuse angle."""
    half = size * chance.between(0.05, 0.09)
    rise = size * chance.between(0.15, 0.4)
    knee = chance.between(0.3, 0.6)
    corners = [(0, -half, half), (knee * size, -2 * half, 3 * half), (size, rise - half, half)]
    corners += [(size - half, rise + half, half), (knee * size - half, 1.5 * half, 3 * half), (0, half, half)]
    return pen.outline(corners), [pen.circle(0.4 * half, 1.2 * half), pen.circle(0.6 * half, knee * size - half / 2)]


def _angle_bracket(chance: Chance, pen: Pen, size: float) -> Drawn:
    height = size * chance.between(0.45, 1)
    arm = height * chance.between(0.1, 0.42)
    reach = arm * chance.pick(0, 0.15, 0.5)
    inner = arm * chance.pick(0, 0.3, 0.8)
    corners = [(0, 0, reach), (size, 0, reach), (size, arm, reach), (arm, arm, inner), (arm, height, reach)]
    places = ((arm / 2, arm / 2), (size - arm / 2, arm / 2), (size / 2, arm / 2), (arm / 2, height - arm / 2))
    return pen.outline([*corners, (0, height, reach)]), [pen.circle(_bolt(arm), *place) for place in places]


def _channel(chance: Chance, pen: Pen, size: float) -> Drawn:
    """A U, an E or a comb."""
    height = size * chance.between(0.25, 0.7)
    bays = chance.pick(1, 1, 2, 3)
    web = height * chance.between(0.25, 0.45)
    reach = size * chance.pick(0, 0.015)
    first, second, third, fourth = rectangle(size, height)
    notches = joint(third, fourth, bays, size / bays * chance.between(0.5, 0.75), web - height)
    corners = [(x, y, reach) for x, y, *_ in (first, second, third, *notches, fourth)]
    return pen.outline(corners), [pen.circle(_bolt(web), share * size, web / 2) for share in centres(bays + 1)]


def _tee(chance: Chance, pen: Pen, size: float) -> Drawn:
    """A T or a cross."""
    stem = size * chance.between(0.1, 0.2)
    bar = size * chance.between(0.2, 0.4)
    span = size * chance.between(0.3, 0.5)
    at = chance.pick(0, (size - bar) / 2)
    reach = size * chance.pick(0, 0.03)
    half = [(at, span), (at + bar, span), (at + bar, stem), (size, stem)]
    if at:
        half = [(0, stem), (at, stem), *half]
    places = ((at + bar / 2, span - bar / 2), (at + bar / 2, bar / 2 - span), (size - stem, 0))
    outline = pen.outline(symmetric([(*corner, reach) for corner in half]))
    return outline, [pen.circle(_bolt(bar / 2), *place) for place in places]


def _gusset(chance: Chance, pen: Pen, size: float) -> Drawn:
    height = size * chance.between(0.5, 1)
    toe = height * chance.between(0.08, 0.25)
    snipe = height * chance.between(0.04, 0.12)
    hollow = [(0.4 * size, 0.4 * height, CURVE)] if chance.happens(0.3) else []
    corners = [(snipe, 0), (size, 0), (size, toe), *hollow, (toe, height), (0, height), (0, snipe)]
    holes = [pen.circle(_bolt(height / 6), x * size, y * height) for x, y in ((0.65, 0.1), (0.1, 0.65))]
    return pen.outline(corners), [*holes, pen.circle(0.11 * height, 0.26 * size, 0.26 * height)]


def _flange(chance: Chance, pen: Pen, size: float) -> Drawn:
    radius = size / 2
    bore = radius * chance.between(0.45, 0.85)
    outline = pen.box(size, size, size / 8) if chance.happens(0.2) else pen.circle(radius)
    bolts = pen.bolt_circle(chance.pick(0, 4, 6, 8, 12, 16), (radius + bore) / 2, _bolt(0.8 * (radius - bore)))
    return outline, [pen.circle(bore), *bolts]


def _disc(chance: Chance, pen: Pen, size: float) -> Drawn:
    return pen.circle(size / 2), [pen.circle(size * chance.between(0.02, 0.1))]


def _half_disc(chance: Chance, pen: Pen, size: float) -> Drawn:
    cut = chance.pick(0, 0, 20, -20)
    return pen.arc(size / 2, cut, 180 - cut), [pen.circle(_bolt(size / 8), 0, 0.33 * size)]


def _ring_segment(chance: Chance, pen: Pen, size: float) -> Drawn:
    angle = chance.pick(45, 60, 90, 120, 180, 270)
    outer = size / 2 / polar(1, min(angle, 180) / 2)[1]
    width = size * (chance.between(0.08, 0.22) if angle < 180 else chance.between(0.1, 0.35))
    places = [polar(outer - width / 2, 90 + (share - 0.5) * angle) for share in centres(chance.whole(2, 5))]
    return pen.sector(outer - width, outer, angle), [pen.circle(_bolt(0.6 * width), *place) for place in places]


def _saddle(chance: Chance, pen: Pen, size: float) -> Drawn:
    """The cradle of a pipe."""
    radius = size * chance.between(0.3, 0.46)
    base = size * chance.between(0.12, 0.3)
    foot = size / 2 * chance.pick(1, 0.75)
    outline = [(-size / 2, 0), (-foot, -radius - base), (foot, -radius - base), (size / 2, 0)]
    holes = [pen.circle(_bolt(base), side * 0.6 * foot, -radius - base / 2) for side in (-1, 1)]
    return [*outline, *pen.arc(radius, 0, -180)], holes


def _sprocket(chance: Chance, pen: Pen, size: float) -> Drawn:
    windows = pen.bolt_circle(chance.pick(0, 5, 6), 0.23 * size, 0.08 * size)
    return gear(pen, size / 2, chance.whole(14, 48)), [pen.circle(0.07 * size), *windows]


def _cover(chance: Chance, pen: Pen, size: float) -> Drawn:
    """The flat pattern of a tray, with its corners notched for folding, and vents or fan holes."""
    width = size * chance.between(0.4, 0.8)
    fold = width * chance.between(0.08, 0.2)
    half = [(0, width / 2 - fold), (fold, width / 2 - fold), (fold, width / 2)]
    corners: list[Corner] = [*half, *((size - x, y) for x, y in reversed(half))]
    count = chance.pick(1, 2, 3, 8, 14)
    inside = size - 3 * fold
    opening = min(0.7 * inside / count, width - 3 * fold)
    height = opening if count <= 3 else (width - 3 * fold) / 2
    holes = [pen.box(opening, height, opening / 2, 1.5 * fold + share * inside) for share in centres(count)]
    rows = [(fold + share * (size - 2 * fold), side * (width - fold) / 2) for share in centres(3) for side in (-1, 1)]
    return pen.outline(symmetric(corners)), holes + [pen.circle(_bolt(fold), *place) for place in rows]


def _frame(chance: Chance, pen: Pen, size: float) -> Drawn:
    width = size * chance.between(0.5, 1)
    wall = width * chance.between(0.08, 0.2)
    reach = wall * chance.pick(0, 0.5)
    places = [(x * (size - wall) / 2, y * (width - wall) / 2) for x in (-1, 0, 1) for y in (-1, 1)]
    bolts = [pen.circle(_bolt(wall), *place) for place in places]
    return pen.box(size, width, reach), [pen.box(size - 2 * wall, width - 2 * wall, reach), *bolts]


def _base_plate(chance: Chance, pen: Pen, size: float) -> Drawn:
    width = size * chance.between(0.25, 1)
    edge = width / 6
    stretch = chance.pick(1, 2)
    bolt = _bolt(edge)
    places = [(x * (size / 2 - edge), y * (width / 2 - edge)) for x in (-1, 1) for y in (-1, 1)]
    slots = [pen.box(2 * bolt * stretch, 2 * bolt, bolt, *place) for place in places]
    return pen.box(size, width, edge * chance.pick(0, 0.5)), slots


def _bolt(land: float) -> float:
    """The radius of a hole in a strip of this width: at most that for an M20 bolt."""
    return min(land / 5, 11)


_SHAPES = (
    *(_angle_bracket, _angle_bracket, _channel, _tee, _gusset, _gusset, _flange, _flange, _disc, _half_disc),
    *(_ring_segment, _ring_segment, _saddle, _sprocket, _cover, _frame, _base_plate, link, hook, lever),
)
