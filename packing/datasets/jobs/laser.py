"""Work for a laser cutter: boxes with finger joints, cases of stacked plates, mechanisms and lettering."""

from .chance import Chance
from .kit import Design, Kit, pick_gaps, pick_pen, pick_rotations
from .metal import gear, hook, lever, link
from .pen import CURVE, Corner, Pen, Ring, centres, distance, joint, moved, rectangle, turned

LASER_BEDS = ((300.0, 200.0), (400.0, 300.0), (500.0, 300.0), (600.0, 400.0), (900.0, 600.0), (1200.0, 900.0))  # usual
KEY_PITCH = 19.0  # of a keyboard's switches
KEY_HOLE = 14.0  # the square cut-out of one

_STROKES: dict[str, list[Corner]] = {
    "C": [(0.7, 0.9), (0.4, 1.05, CURVE), (0, 0.9, CURVE), (0, 0.1, CURVE), (0.4, -0.05, CURVE), (0.7, 0.1)],
    "J": [(0.5, 1), (0.5, 0, 0.25), (0, 0, 0.25), (0, 0.32)],
    "L": [(0, 1), (0, 0), (0.6, 0)],
    "M": [(0, 0), (0.12, 0.85), (0.55, 0.25), (0.98, 0.85), (1.1, 0)],
    "N": [(0, 0), (0, 0.85), (0.7, 0.15), (0.7, 1)],
    "S": [(0.6, 1), (0, 1, 0.25), (0, 0.5, 0.25), (0.65, 0.5, 0.25), (0.65, 0, 0.25), (0, 0)],
    "U": [(0, 1), (0, 0, 0.33), (0.66, 0, 0.33), (0.66, 1)],
    "V": [(0, 1), (0.4, 0.1), (0.8, 1)],
    "Z": [(0, 1), (0.6, 1), (0.05, 0), (0.7, 0)],
}
"""The letters that one stroke draws, at a height of 1."""


def laser_kit(chance: Chance) -> Kit:
    pen = pick_pen(chance, 0.01, 0.15)
    thickness = chance.pick(3, 3, 4, 6)
    product = chance.pick(_box, _box, _box, _box, _box, _case, _case, _mechanism, _sign)
    count = chance.count(1, 4) if product is _box else 1
    designs = []
    for number in range(1, count + 1):
        designs += [design._replace(name=f"{design.name} {number}") for design in product(chance, pen, thickness)]
    return Kit(designs, LASER_BEDS, pick_rotations(chance, 1, 2, 5, 2), *pick_gaps(chance, 0.7, 0.5, 4))


def _box(chance: Chance, pen: Pen, thickness: float) -> list[Design]:
    length = thickness * chance.size(22, 95)
    width = max(length * chance.between(0.45, 1), 12 * thickness)
    height = max(length * chance.between(0.2, 0.7), 12 * thickness)
    finger = thickness * chance.between(1.8, 4)
    closed = chance.happens(0.5)
    relief = chance.pick(0, 0, 0, thickness / 10)  # eases the inner corners, where acrylic would crack

    def panel(across: float, up: float, *edges: int) -> Ring:
        """Anticlockwise from the bottom, each edge has fingers (1), the gaps for them (−1), or neither."""
        ends = rectangle(across, up)
        corners: list[Corner] = []
        for start, end, edge in zip(ends, ends[1:] + ends[:1], edges, strict=True):
            count = max(1, int(distance(start, end) / (2 * finger + 2 * thickness)))
            corners.append(start)
            if edge:
                corners += joint(start, end, count, finger, edge * thickness, relief)
        return pen.outline(corners)

    dividers = chance.pick(0, 0, 1, 2, 4)
    top = -1 if closed else 0
    slots = [pen.box(thickness, height / 6, 0, x * length, y * height) for x in centres(dividers) for y in (0.3, 0.7)]
    handle = [pen.box(0.4 * width, height / 5, height / 10, width / 2, 0.68 * height)] if chance.happens(0.4) else []
    designs = [
        Design("base", 1, panel(length, width, 1, 1, 1, 1)),
        Design("side", 2, panel(length, height, -1, -1, top, -1), slots),
        Design("end", 2, panel(width, height, -1, 1, top, 1), handle),
    ]
    if closed:
        window = pen.box(0.7 * length, 0.65 * width, width / 10, length / 2, width / 2)
        designs.append(Design("lid", 1, designs[0].outline, [window] if chance.happens(0.5) else []))
    if dividers:
        first, second, third, fourth = rectangle(width, height - thickness)
        corners = [first, second, *joint(second, third, 2, height / 6, thickness), third]
        corners += [*joint(third, fourth, 1, thickness, -height / 2), fourth]
        corners += joint(fourth, first, 2, height / 6, thickness)
        designs.append(Design("divider", dividers, pen.outline(corners)))
    return designs


def _case(chance: Chance, pen: Pen, thickness: float) -> list[Design]:
    """The layers of a keyboard: a plate full of switch holes, hollow spacers, a bottom and feet."""
    columns = chance.whole(5, 14)
    rows = chance.whole(3, 5)
    wall = chance.between(7, 12)
    length, width = columns * KEY_PITCH, rows * KEY_PITCH + 8
    thumb = chance.pick(0, chance.between(20, 45))
    reach = chance.between(2, 8)

    def edge(out: float) -> Ring:
        corners = [(-out, -out)]
        if thumb:
            corners += [(0.55 * length, -out), (length, -thumb - 1.5 * out), (length + 25 + 1.4 * out, -thumb / 2)]
            corners.append((length + out, 15))
        else:
            corners.append((length + out, -out))
        corners += [(length + out, width + out), (-out, width + out)]
        return pen.outline([(*corner, reach) for corner in corners])

    stagger = [chance.between(0, 6) if thumb else 4 for _ in range(columns)]
    keys = [
        pen.box(KEY_HOLE, KEY_HOLE, 0, (column + 0.5) * KEY_PITCH, (row + 0.5) * KEY_PITCH + stagger[column])
        for column in range(columns)
        for row in range(rows)
    ]
    if thumb:
        keys.append(moved(turned(pen.box(KEY_HOLE, KEY_HOLE), -30), length - 1, -thumb / 2))
    places = [(x * length, y) for x in (0.05, 0.45) for y in (-wall / 2, width + wall / 2)]
    screws = [pen.circle(1.3, *place) for place in (*places, (0.95 * length, width + wall / 2))]
    designs = [
        Design("switch plate", 1, edge(wall), keys + screws),
        Design("spacer", chance.whole(1, 3), edge(wall), [edge(0), *screws]),
        Design("bottom", 1, edge(wall), screws),
    ]
    if thumb:
        designs += [design.mirrored() for design in designs]
    return [*designs, Design("foot", chance.pick(2, 4), pen.circle(3 * thickness), [pen.circle(1.3)])]


def _mechanism(chance: Chance, pen: Pen, thickness: float) -> list[Design]:
    """A kit of many small, different parts, and the chassis that holds them."""
    size = chance.between(110, 260)
    corners = [(0, -0.35 * size), (size, -0.2 * size), (size, 0.2 * size), (0, 0.35 * size)]
    holes = [pen.box(0.3 * size, 0.2 * size, 0, 0.4 * size)]
    holes += [pen.box(size / 12, thickness, 0, x * size, y * size) for x in (0.2, 0.45, 0.7) for y in (-0.17, 0.17)]
    designs = [Design("chassis", 2, pen.outline([(*corner, size / 6) for corner in corners]), holes)]
    for letter in "abcdefghijklmnopqrstuvwx"[: chance.whole(8, 24)]:
        length = size * chance.size(0.2, 0.9)
        copies = chance.pick(1, 1, 2)
        if chance.happens(0.25):
            teeth = gear(pen, length / 3, max(9, int(length / 4)))
            designs.append(Design(f"gear {letter}", copies, teeth, [pen.circle(length / 30)]))
        elif chance.happens(0.3):
            first, second, third, fourth = rectangle(length / 2, length / 3)
            mount = [first, *joint(first, second, 2, length / 10, thickness), second, third, fourth]
            window = pen.box(length / 4, length / 8, 0, length / 4, length / 6)
            designs.append(Design(f"mount {letter}", copies, pen.outline(mount), [window]))
        else:
            designs.append(Design(f"arm {letter}", copies, *chance.pick(link, link, lever, hook)(chance, pen, length)))
    return designs


def _sign(chance: Chance, pen: Pen, thickness: float) -> list[Design]:
    """Lines of cut-out letters, each line of its own height."""
    weight = chance.between(0.12, 0.22)
    slant = chance.pick(0, 0, 0.2)
    designs = []
    for line in "abc"[: chance.whole(1, 3)]:
        height = thickness * chance.size(14, 50)
        bar = weight * height
        for letter in chance.shuffled([*_STROKES, "O"])[: chance.whole(5, 10)]:
            if letter == "O":
                rings = [pen.box(0.7 * height + side, height + side, CURVE) for side in (bar, -bar)]
            else:
                rings = [pen.stroke([tuple(height * value for value in corner) for corner in _STROKES[letter]], bar)]
            outline, *holes = ([(x + slant * y, y) for x, y in ring] for ring in rings)
            designs.append(Design(f"letter {letter} {line}", chance.count(1, 3), outline, holes))
    return designs
