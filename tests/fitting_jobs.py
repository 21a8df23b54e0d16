"""Jobs that fit by construction: parts are laid on sheets first, and the stock is then just those sheets."""

import numpy as np
import shapely
from polygons import star
from shapely import affinity

from binpack2d import Instance, Piece, Sheet


def fitting_job(seed, fill=0.8):
    """Each part takes up to `fill` of either side of its cell. Flaws lie in empty cells and in the holes of parts."""
    rng = np.random.default_rng(seed)
    unit = 10.0 ** rng.uniform(-1, 2)
    spacing, margin = (rng.choice([0, rng.uniform(0, 2)]) for _ in range(2))
    materials = ["oak", "ash", "elm"][: rng.integers(1, 4)]
    pieces = []
    stock = []
    for number in range(rng.integers(1, 7)):
        material = str(rng.choice(materials))
        size = rng.uniform(40, 200, 2)
        cells = _cells(rng, (0, 0, *size), rng.integers(4))
        flaws = []
        laid = []
        for index, cell in enumerate(cells):
            if index and rng.random() < 0.2:
                flaws += _flaws(rng, cell)
                continue
            part = _part(rng, shapely.box(*cell).buffer(-max(spacing / 2, margin)).bounds, fill)
            if part.interiors and rng.random() < 0.5:
                hole = shapely.Polygon(part.interiors[0]).buffer(-margin)
                flaws += [] if hole.is_empty else [affinity.scale(hole, 0.4, 0.4, origin=hole.centroid)]
            laid.append(part)
        outline = shapely.box(0, 0, *size)
        if rng.random() < 0.3:  # an offcut, a little larger than its parts
            outline = shapely.union_all(laid).convex_hull.buffer(margin + 3, join_style="mitre").intersection(outline)
        shape = shapely.Polygon(outline.exterior, [flaw.exterior for flaw in flaws])
        quantity = int(rng.choice([1, 1, 1, 2]))
        named = material if rng.random() < 0.3 else ""
        price = float(rng.choice([0, rng.uniform(1, 9)]))
        stock.append(Sheet(_scaled(shape, unit), str(number), price, quantity, material=named))
        for part in laid:
            pieces += [_piece(rng, _scaled(part, unit), material)] * quantity
    for _ in range(rng.integers(7)):  # free offcuts that hold next to nothing
        corner = shapely.box(0, 0, 210, 210).difference(shapely.box(3, 3, 210, 210))
        stock.append(Sheet(_scaled(corner, unit * rng.uniform(0.9, 1.1)), "scrap", 0, 1))
    rng.shuffle(pieces)
    rng.shuffle(stock)
    return Instance(pieces, stock=stock, spacing=spacing * unit, margin=margin * unit)


def _cells(rng, box, depth):
    x0, y0, x1, y1 = box
    if depth == 0 or max(x1 - x0, y1 - y0) < 40:
        return [box]
    share = rng.uniform(0.3, 0.7)
    if x1 - x0 > y1 - y0:
        x = x0 + share * (x1 - x0)
        halves = (x0, y0, x, y1), (x, y0, x1, y1)
    else:
        y = y0 + share * (y1 - y0)
        halves = (x0, y0, x1, y), (x0, y, x1, y1)
    return [cell for half in halves for cell in _cells(rng, half, depth - 1)]


def _part(rng, box, fill):
    disc = shapely.Point(0, 0).buffer(1, 12)
    ring = disc.difference(affinity.scale(disc, 0.6, 0.6))
    ell = shapely.box(0, 0, 2, 2).difference(shapely.box(1, 1, 2, 2))
    shape = [shapely.box(0, 0, 1, 1), disc, ring, ell, star(rng, 1, 7)][rng.integers(5)]
    return _stretched(shape, affinity.scale(shapely.box(*box), *rng.uniform(fill - 0.1, fill, 2)).bounds)


def _flaws(rng, cell):
    """Two that may cross each other, and the edge of an offcut."""
    x0, y0, x1, y1 = cell
    x, y = (x0 + x1) / 2, (y0 + y1) / 2
    boxes = (x0, y0, (x + x1) / 2, y), ((x0 + x) / 2, (y0 + y) / 2, x1, y1)
    return [_stretched(star(rng, 1, 6), box) for box in boxes]


def _stretched(shape, box):
    x0, y0, x1, y1 = shape.bounds
    scale = np.array([(box[2] - box[0]) / (x1 - x0), (box[3] - box[1]) / (y1 - y0)])
    return shapely.transform(shape, lambda points: (points - (x0, y0)) * scale + box[:2])


def _scaled(shape, factor):
    return shapely.transform(shape, lambda points: points * factor)


def _piece(rng, polygon, material):
    """It is handed over turned, as far as its rotations can undo that."""
    choices = [((0,), 0), ((0, 90, 180, 270), 90 * rng.integers(4)), ("free", rng.uniform(0, 360))]
    rotations, angle = choices[rng.integers(3)]
    return Piece(affinity.rotate(polygon, angle), rotations=rotations, material=material)
