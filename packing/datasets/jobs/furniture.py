"""Plywood furniture for a CNC router: tabs, slots and dog-bones, curved ribs, and frames with large cut-outs."""

import math
from typing import NamedTuple

from .chance import Chance
from .kit import Design, Kit, pick_gaps, pick_pen, pick_rotations
from .pen import CURVE, Corner, Pen, Ring, along, centres, joint, moved, polar, rectangle, symmetric, turned

PLYWOOD_BOARDS = ((2440.0, 1220.0), (2500.0, 1250.0), (2800.0, 2070.0), (3050.0, 1525.0), (1525.0, 1525.0))  # as sold
DEGREES_PER_RADIAN = 180 / math.pi


class Router(NamedTuple):
    """What all parts of a job share: the board's thickness, and the reach of the dog-bones that the cutter needs."""

    pen: Pen
    thickness: float
    relief: float

    def tabs(self, start: Corner, end: Corner, count: int, width: float) -> list[Corner]:
        return joint(start, end, count, width, self.thickness, self.relief)

    def slots(self, start: Corner, end: Corner, count: int, depth: float) -> list[Corner]:
        return joint(start, end, count, self.thickness, -depth, self.relief)

    def mortise(self, length: float, x: float, y: float, degrees: float = 0.0) -> Ring:
        return moved(turned(self.pen.box(length, self.thickness, -self.relief), degrees), x, y)

    def rail(self, name: str, copies: int, length: float, width: float, tabs: int = 1, slots: int = 0) -> Design:
        """A board with tabs on both ends, and halving slots along its top."""
        first, second, third, fourth = rectangle(length, width)
        tab = width / (2 * tabs)
        corners = [first, second, *self.tabs(second, third, tabs, tab), third]
        corners += [*self.slots(third, fourth, slots, width / 2), fourth, *self.tabs(fourth, first, tabs, tab)]
        return Design(name, copies, self.pen.outline(corners))


def furniture_kit(chance: Chance) -> Kit:
    router = Router(pick_pen(chance, 0.01, 0.6), chance.pick(12, 15, 18, 18), chance.pick(0, 4.2, 4.2, 5.6))
    products = chance.shuffled([_stool, _table, _shelves, _bench, _sculpture, _vault])[: chance.pick(1, 1, 1, 2, 2, 3)]
    designs = [design for product in products for design in product(chance, router)]
    return Kit(designs, PLYWOOD_BOARDS, pick_rotations(chance, 3, 3, 2, 2), *pick_gaps(chance, 0.6, 6, 22))


def _stool(chance: Chance, router: Router) -> list[Design]:
    pen = router.pen
    radius = chance.between(150, 210)
    height = chance.between(400, 740)
    legs = chance.pick(3, 4, 4)
    seat = chance.pick(pen.circle(radius), pen.box(2 * radius, 2 * radius, chance.between(20, 110)))
    mortises = [router.mortise(60, *polar(0.55 * radius, 360 * share), 360 * share) for share in centres(legs)]
    splay = chance.between(20, 90)
    width = chance.between(55, 80)
    outer = (height, 0)
    inner = (height, 0.85 * radius)
    leg = [(0, -splay, 8), outer, *router.tabs(outer, inner, 1, 60), inner, (height - width, inner[1])]
    leg += [(height - width, width, chance.between(10, 70)), (0, 0.6 * width - splay, 8)]
    designs = [Design("seat", 1, seat, mortises), Design("leg", legs, pen.outline(leg))]
    if height > 600:
        designs.append(Design("foot ring", 1, pen.circle(radius + 30), [pen.circle(radius - 25)]))
    return designs


def _table(chance: Chance, router: Router) -> list[Design]:
    pen = router.pen
    length = chance.between(800, 2000)
    width = chance.between(500, 900)
    height = chance.pick(420, 720, 720)
    leg = chance.between(60, 100)
    tabs = chance.whole(2, 4)
    span = width - 120
    splay = chance.between(0, 60)
    bend = chance.between(20, 160)
    mortises = [
        router.mortise(60, side * (length / 2 - 90), (share - 0.5) * span, 90)
        for side in (-1, 1)
        for share in centres(tabs)
    ]
    mortises += [
        router.mortise(90, (share - 0.5) * (length - 200), side * (span / 2 - 30))
        for side in (-1, 1)
        for share in centres(tabs)
    ]
    top = Design("top", 1, pen.box(length, width, chance.between(10, 90)), mortises)
    right, left = (span, height), (0, height)
    trestle = [(span + splay, 0, 8), right, *router.tabs(right, left, tabs, 60), left, (-splay, 0, 8)]
    trestle += [(0.7 * leg - splay, 0, 8), (leg, height - leg, bend), (span - leg, height - leg, bend)]
    trestle += [(span + splay - 0.7 * leg, 0, 8)]
    screws = [pen.circle(4, x, height - leg / 2) for x in (leg / 2, span / 2, span - leg / 2)]
    return [
        top,
        Design("trestle", chance.pick(2, 2, 3), pen.outline(trestle), screws),
        router.rail("apron", 2, length - 200, leg, slots=3),
        router.rail("bearer", 3, span - 60, 0.8 * leg),
        _knee(chance, router, "brace", 4),
    ]


def _shelves(chance: Chance, router: Router) -> list[Design]:
    pen = router.pen
    height = chance.between(700, 2000)
    depth = chance.between(250, 480)
    levels = max(2, int(height / chance.between(280, 420)))
    top = depth * chance.pick(1, 1, 0.7)
    side = [(0, 0), (height, 0, 20), (height, top, chance.between(20, 120)), (0, depth)]
    side += [(0, depth - 60), (45, depth - 70, 35), (45, 70, 35), (0, 60)]
    pitch = (height - 160) / (levels - 1)
    holes = [router.mortise(top / 4, 90 + level * pitch, y * top, 90) for level in range(levels) for y in (0.25, 0.65)]
    if chance.happens(0.6):
        bays = [90 + share * (height - 160) for share in centres(levels - 1)]
        holes += [pen.box(pitch - 110, top - 110, 40, x, top / 2) for x in bays]
    length = chance.between(400, 1000)
    wedge = pen.outline([(0, 0, 5), (90, 0, 5), (90, 32, 10), (0, 18, 5)])
    designs = [Design("side", 2, pen.outline(side), holes), router.rail("shelf", levels, length, top, tabs=2)]
    designs.append(router.rail("back rail", 2, length, chance.between(70, 140)))
    if chance.happens(0.5):
        designs.append(Design("wedge", 2 * levels, wedge))
    return designs


def _bench(chance: Chance, router: Router) -> list[Design]:
    """Hollow sections that change along the seat, bent ribs for its back, and the spacers between them."""
    pen = router.pen
    length = chance.between(650, 1700)
    height = chance.between(380, 480)
    wall = chance.between(45, 75)
    bend = chance.between(110, 170)
    dip = chance.between(0, 130)
    sections = chance.count(2, 10)
    copies = chance.pick(1, 2)
    designs = []
    for number, share in enumerate(centres(sections), 1):
        reach = length * (1 - 0.25 * share)
        rings = []
        for inset in (0, wall):
            low, high = inset, height - inset
            near, far = inset, reach - inset
            radius = bend - inset
            corners = [(near, low, radius), (far, low, radius), (far, high, radius)]
            corners += [(reach / 2, high - dip * (1 - share), reach / 5), (near, high, radius)]
            rings.append(pen.outline(corners))
        dowels = [pen.circle(5, reach * place, wall / 2) for place in (0.3, 0.5, 0.7)]
        designs.append(Design(f"section {number}", copies, rings[0], [rings[1], *dowels]))
        rise = height * (0.6 + 0.5 * share)
        path = [(0, rise), (30, 0, 1.5 * bend), (0.6 * reach, 0)]
        if number % 2:
            path[-1:] = [(0.8 * reach, 0, 1.5 * bend), (0.8 * reach + 30, rise)]
        designs.append(Design(f"rib {number}", copies, pen.stroke(path, 0.7 * wall)))
    spacer = Design("spacer", 2 * sections, pen.circle(0.45 * wall), [pen.circle(5)])
    return [*designs, spacer, router.rail("spine", 2, chance.between(700, 1400), 90, slots=sections * copies)]


def _sculpture(chance: Chance, router: Router) -> list[Design]:
    """Slices of a rounded body that slot into a pair of combs, and branches."""
    pen = router.pen
    size = chance.between(300, 750)
    slices = chance.whole(7, 20)
    slim = chance.between(0.3, 0.45)
    waist = chance.between(0.3, 0.7)
    half = router.thickness / 2
    designs = []
    for number, share in enumerate(centres(slices), 1):
        length = size * (1 - 0.7 * share) * chance.between(0.92, 1.08)
        width = length * slim + 20
        slot = 0.4 * length
        egg = [(slot, half, -router.relief), (0, half), (0, 0.7 * width, CURVE), (waist * length, 1.1 * width, CURVE)]
        corners = symmetric([*egg, (length, width * chance.between(0.3, 0.7), CURVE)])
        designs.append(Design(f"slice {number}", 1, pen.outline(corners)))
    length = slices * router.thickness * chance.between(2.4, 3.2)
    nose = (length, 0.25 * size)
    neck = (0, 0.25 * size)
    comb = [(0, -0.4 * size), (0.4 * length, -0.1 * size, CURVE), (length, -0.15 * size, 40), nose]
    designs.append(Design("comb", 2, pen.outline([*comb, *router.slots(nose, neck, slices, 0.2 * size), neck])))
    for number in range(1, chance.whole(1, 4)):
        reach = size * chance.between(0.6, 1.2)
        path = [(0, 0), (0.35 * reach, 0, CURVE), (0.6 * reach, reach * chance.between(0.3, 0.6), CURVE)]
        branch = Design(f"branch {number}", 1, pen.stroke([*path, (reach, 0.4 * reach)], size / 9, size / 30))
        designs += [branch, branch.mirrored()]
    return designs


def _vault(chance: Chance, router: Router) -> list[Design]:
    """The frame of a dome or a hull: notched arcs, drawn where they stand, and the stringers that cross them."""
    pen = router.pen
    depth = chance.between(50, 150)
    copies = chance.pick(2, 2, 4)
    in_place = chance.happens(0.5)
    designs = []
    for number in range(1, chance.count(3, 12) + 1):
        radius = chance.between(600, 1500)
        notches = chance.whole(2, 6)
        angle = min(chance.between(700, 1500) / radius * DEGREES_PER_RADIAN, 110)
        start = 90 - angle / 2
        gap = router.thickness / radius * DEGREES_PER_RADIAN / 2
        edge: list[Corner] = []
        bolts = []
        for share in centres(notches):
            middle = 90 + (share - 0.5) * angle
            edge += pen.arc(radius, start, middle - gap)
            edge += [(*polar(radius - 0.4 * depth, middle + side * gap), -router.relief) for side in (-1, 1)]
            bolts.append(pen.circle(4, *polar(radius - 0.6 * depth, middle + angle / notches / 3)))
            start = middle + gap
        edge += pen.arc(radius, start, 90 + angle / 2) + pen.arc(radius - depth, 90 + angle / 2, 90 - angle / 2)
        rib = Design(f"arc {number}", copies, pen.outline(edge), bolts)
        designs.append(rib.turned(chance.between(-35, 35)) if in_place else rib)
        designs.append(router.rail(f"stringer {number}", copies, chance.between(500, 2200), depth + 20, slots=notches))
    return [*designs, _knee(chance, router, "knee", 2 * copies)]


def _knee(chance: Chance, router: Router, name: str, copies: int) -> Design:
    size = chance.between(130, 300)
    corner = (0, 0)
    foot = (size, 0)
    head = (0, size)
    hollow = (*along(foot, head, 0.5, size * chance.between(0.05, 0.35)), CURVE)
    corners = [corner, *router.tabs(corner, foot, 1, size / 3), foot, (size, 30), hollow, (30, size), head]
    return Design(name, copies, router.pen.outline([*corners, *router.tabs(head, corner, 1, size / 3)]))
