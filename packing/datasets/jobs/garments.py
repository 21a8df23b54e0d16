"""Markers: the pattern pieces of a garment in graded sizes, on a roll of cloth. The grain runs along x."""

import math
from collections.abc import Callable

from ...model.piece import QUARTER_TURNS
from .chance import Chance
from .kit import HALF_TURNS, NO_TURNS, Design, Kit, pick_gaps
from .pen import CURVE, Corner, Pen, along, rectangle, symmetric

ROLLS = [(math.inf, width) for width in (1120.0, 1400.0, 1500.0, 1600.0, 1800.0)]  # usual widths of cloth
GIRTH_STEP = 0.05  # from one size to the next
LENGTH_STEP = 0.02  # people differ less in height than in girth
SMALLEST_SIZE = 34  # only names the sizes, which go up in twos

SewingPattern = list[tuple[str, int, list[Corner]]]
"""The name, copies and corners of each piece, in the smallest size."""


def garment_kit(chance: Chance) -> Kit:
    pattern = chance.pick(*_GARMENTS)(chance)
    pen = Pen(chance.pick(chance.size(3, 12), chance.size(0.03, 1)))  # digitised by hand, or exported from CAD
    handed = chance.happens(0.5)  # cut from single plies, so a pair is a left and a right
    designs = []
    for size in range(chance.count(1, 7)):
        garments = chance.pick(1, 1, 1, 2)
        for name, copies, corners in pattern:
            graded = [(x * (1 + LENGTH_STEP * size), y * (1 + GIRTH_STEP * size), *reach) for x, y, *reach in corners]
            design = Design(f"{name} {SMALLEST_SIZE + 2 * size}", copies * garments, pen.outline(graded))
            if handed and copies == 2 and not _is_symmetric(corners):
                design = design._replace(copies=garments)
                designs.append(design.mirrored())
            designs.append(design)
    rotations = chance.pick(*[HALF_TURNS] * 6, NO_TURNS, QUARTER_TURNS)  # cloth with a nap, and cloth without a grain
    return Kit(designs, ROLLS, rotations, pick_gaps(chance, 0.25, 2, 8)[0])


def _is_symmetric(corners: list[Corner]) -> bool:
    return {(x, -y, *reach) for x, y, *reach in corners} == set(corners)


def _shirt(chance: Chance) -> SewingPattern:
    length = chance.between(640, 820)
    chest = chance.between(240, 310)
    body = _body(chance, length, chest)
    pattern = [("back", 1, symmetric(body(25))), ("front", 2, [(0, -30), *body(85), (length - 85, -30)])]
    pattern += [("sleeve", 2, _sleeve(chance, chance.pick(250, 560, 620), 0.75 * chest))]
    yoke = [(0, 0.85 * chest), (60, 0.88 * chest), (110, 75), (75, 60, CURVE), (75, 0)]
    trims: SewingPattern = [
        ("yoke", 2, [(y, x, *reach) for x, y, *reach in symmetric(yoke)]),
        ("cuff", chance.pick(2, 4), [(0, 0), (250, 0), (250, 75, 25), (0, 75, 25)]),
        ("placket", 2, [(0, 0), (150, 0), (170, 22), (150, 44), (0, 44)]),
        ("pocket", chance.pick(1, 2), _pocket(chance, 140)),
    ]
    return pattern + _collar(chance, 1.6 * chest) + [trim for trim in trims if chance.happens(0.75)]


def _top(chance: Chance) -> SewingPattern:
    length = chance.between(520, 780)
    chest = chance.between(200, 300)
    sleeved = chance.happens(0.7)
    body = _body(chance, length, chest, 0.82 if sleeved else 0.55)
    pattern = [("back", 1, symmetric(body(30))), ("front", 1, symmetric(body(chance.between(80, 170))))]
    if sleeved:
        pattern.append(("sleeve", 2, _sleeve(chance, chance.between(200, 620), 0.72 * chest)))
    if sleeved and chance.happens(0.4):
        hood = [(0, 0), (390, 0), (390, 280, 190), (50, 250), (55, 130, CURVE), (5, 80, CURVE)]
        pouch = symmetric([(0, 170), (70, 180), (100, 115, CURVE), (200, 105)])
        return [*pattern, ("hood", 2, hood), ("pouch", 1, pouch), ("cuff", 2, [*rectangle(130, 180)])]
    return [*pattern, ("binding", 1 if sleeved else 3, [*rectangle(1.9 * chest, 40)])]


def _jacket(chance: Chance) -> SewingPattern:
    length = chance.between(650, 1050)
    chest = chance.between(250, 320)
    body = _body(chance, length, chest)
    arm = chance.between(580, 660)
    lapel = chance.between(50, 90)
    front = [(0, -20, 70), *body(70)[:-1], (length - 110, -lapel), (0.5 * length, -20)]
    facing = [(0, -20, 70), (0, 70), (0.6 * length, 70, CURVE), (length - 20, 130), (length, 80), *front[-2:]]
    upper = [(0, 0), (0.5 * arm, -40, CURVE), (arm - 90, 0), (arm + 50, 170, CURVE), (arm - 160, 270)]
    under = [(0, 0), (0.5 * arm, -35, CURVE), (arm - 90, 0), (arm - 190, 70, CURVE), (arm - 165, 160)]
    side = [(0, 0), (0.45 * length, 25, CURVE), (length - 190, 0), (length - 270, 60, CURVE), (length - 240, 150)]
    return [
        ("back", 2, [(0, 0), *body(25)]),
        ("front", 2, front),
        ("facing", 2, facing),
        ("side", 2, [*side, (0.45 * length, 125, CURVE), (0, 165)]),
        ("upper sleeve", 2, [*upper, (0.5 * arm, 215, CURVE), (20, 185)]),
        ("under sleeve", 2, [*under, (0.5 * arm, 125, CURVE), (15, 125)]),
        ("flap", 4, [(0, 0), (165, 0), (165, 65, 20), (0, 65, 20)]),
        *_collar(chance, 1.5 * chest)[:1],
    ]


def _trousers(chance: Chance) -> SewingPattern:
    length = chance.pick(chance.between(450, 620), chance.between(920, 1100), chance.between(920, 1100))
    hip = chance.between(115, 155)
    rise = chance.between(230, 300)
    darted = chance.happens(0.5)
    hem = hip * (chance.between(0.6, 1) if length > 700 else 1)

    def leg(extra: float, crotch: float, tilt: float) -> list[Corner]:
        knee = 0.6 * (length - rise)
        side = (length, 20 - hip - extra)
        centre = (length + tilt, hip - 15 - tilt)
        dart = []
        if darted and tilt:
            dart = [along(side, centre, 0.44), along(side, centre, 0.5, 90), along(side, centre, 0.56)]
        outseam = [(0, -hem - extra), (knee, -hem - extra, CURVE), (length - 0.7 * rise, -hip - extra - 20, CURVE)]
        inseam = [(length - 0.95 * rise, hip, CURVE), (length - rise, hip + crotch), (knee, hem + extra, CURVE)]
        return [*outseam, side, *dart, centre, *inseam, (0, hem + extra)]

    trims: SewingPattern = [
        ("fly", 2, [(0, 0), (190, 0), (190, 55), (0, 55, 50)]),
        ("pocket", 2, _pocket(chance, 160)),
        ("pocket bag", 2, [(0, 0, 60), (270, 0), (270, 90), (190, 100, CURVE), (180, 170), (0, 170, 90)]),
        ("yoke", 2, [(0, 0), (2 * hip - 20, 0), (2 * hip - 30, 85), (5, 45)]),
        ("belt loops", 1, [*rectangle(420, 32)]),
    ]
    band: list[Corner] = [*rectangle(chance.pick(3.2, 6.2) * hip, chance.between(50, 95))]
    pattern = [("front", 2, leg(0, 45, 0)), ("back", 2, leg(18, 115, 30)), ("waistband", 2, band)]
    return pattern + [trim for trim in trims if chance.happens(0.7)]


def _dress(chance: Chance) -> SewingPattern:
    chest = chance.between(210, 270)
    length = chance.between(450, 950)
    gores = chance.pick(2, 4, 6, 8)
    waist = 1.7 * chest / gores
    hem = min(waist * chance.between(1.5, 3.2), 400)
    sweep = hem * (hem - waist) / length
    gore = symmetric([(0, hem / 2, CURVE), (sweep, hem), (length, waist), (length - sweep / 3, waist / 2, CURVE)])
    body = _body(chance, chance.between(380, 450), chest, chance.pick(0.6, 0.8))
    pattern = [("gore", gores, gore), ("front", 1, symmetric(body(130))), ("back", 2, [(0, 0), *body(50)])]
    flounce = symmetric([(0, 260, CURVE), (260, 260), (260, 150), (110, 150, CURVE)])
    trims = [("sleeve", 2, _sleeve(chance, chance.between(190, 550), 0.7 * chest)), ("flounce", 3, flounce)]
    return pattern + [trim for trim in trims if chance.happens(0.5)]


def _swimwear(chance: Chance) -> SewingPattern:
    hip = chance.between(170, 230)
    rise = chance.between(220, 290)
    cup = chance.between(130, 180)

    def brief(cover: float) -> list[Corner]:
        return [(0, 40), (0.35 * rise, 35, CURVE), (0.6 * rise, cover * hip, CURVE), (0.75 * rise, hip)]

    def suit(cover: float, neck: float) -> list[Corner]:
        top = rise + 430
        strap = [(top - 190, hip - 10), (top - 170, 115, CURVE), (top, 125), (top, 90), (top - neck, 85, CURVE)]
        return symmetric([*brief(cover), (rise + 90, 0.72 * hip, CURVE), *strap, (top - neck, 0)])

    waist: list[Corner] = [(rise, hip - 12), (rise - 25, hip / 2, CURVE)]
    pattern: SewingPattern = [
        ("brief front", 1, symmetric([*brief(0.35), *waist])),
        ("brief back", 1, symmetric([*brief(0.8), *waist])),
        ("gusset", 1, symmetric([(0, 42), (70, 28, CURVE), (150, 55), (165, 25, CURVE)])),
        ("cup", 4, [(0, 0), (cup / 2, -0.35 * cup, CURVE), (cup, 0), (0.9 * cup, 0.5 * cup, CURVE), (cup / 2, cup)]),
        ("wing", 2, [(0, 0), (140, 15, CURVE), (270, -10), (250, 100), (150, 45, CURVE), (0, 35)]),
    ]
    suits = [("suit front", 1, suit(0.35, 150)), ("suit back", 1, suit(0.8, chance.between(200, 330)))]
    if chance.happens(0.65):
        pattern += suits
    return pattern


def _body(chance: Chance, length: float, chest: float, shoulder: float = 0.85) -> Callable[[float], list[Corner]]:
    """Half a bodice from hem to neck, for any depth of neck, so that the seams of front and back agree."""
    hem = chest * chance.between(0.95, 1.12)
    waist = chest * chance.between(0.8, 1)
    tail = chance.pick(0, 0, 25, 60)
    armpit = length - chest * chance.between(0.8, 0.95)
    side: list[Corner] = [(0, 0.6 * hem, CURVE), (tail, hem)] if tail else [(0, hem)]
    side += [(0.6 * armpit, waist, CURVE), (armpit, chest), (armpit + 15, (shoulder - 0.1) * chest, CURVE)]
    side += [(length - 45 * shoulder, shoulder * chest), (length, 0.32 * chest)]
    return lambda neck: [*side, (length - neck, 0.29 * chest, CURVE), (length - neck, 0)]


def _sleeve(chance: Chance, length: float, width: float) -> list[Corner]:
    cap = chance.between(80, 150)
    cuff = width * (1 - length / chance.between(1300, 2000))
    crown = [(length - 0.85 * cap, 0.65 * width, CURVE), (length, 0.35 * width, CURVE), (length, 0)]
    return symmetric([(0, cuff), (length - cap, width), *crown])


def _collar(chance: Chance, neck: float) -> SewingPattern:
    point = chance.between(10, 35)
    height = chance.between(60, 90)
    leaf = [(0, 0), (neck / 2, 25, CURVE), (neck, 0), (neck + point, height + 12), (neck / 2, height - 5, CURVE)]
    stand = [(0, 18), (neck / 2, -18, CURVE), (neck + 40, 18), (neck + 35, 55, 25), (neck / 2, 30, 150), (5, 55, 25)]
    return [("collar", 2, [*leaf, (-point, height + 12)]), ("collar stand", 2, stand)]


def _pocket(chance: Chance, depth: float) -> list[Corner]:
    half = depth * chance.between(0.42, 0.5)
    return symmetric(chance.pick([(0, 0), (25, half), (depth, half)], [(0, half, 30), (depth, half)]))


_GARMENTS = (_shirt, _shirt, _top, _top, _jacket, _trousers, _trousers, _dress, _swimwear)
