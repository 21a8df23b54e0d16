"""A judge of layouts on any stock, which shares no code with the package's verifier or solver, and random such jobs."""

import itertools
import math
from collections import Counter

import numpy as np
import shapely
from polygons import star
from shapely import affinity

from binpack2d import Instance, Piece, Sheet


def assert_cuttable(layout, complete=True):
    instance = layout.instance
    placed = [placement.piece for placements in layout.bins for placement in placements]
    assert len(set(placed)) == len(placed)
    assert not complete or len(placed) == len(instance)
    for kind, count in Counter(layout.stock).items():
        assert count <= (math.inf if instance.stock[kind].quantity is None else instance.stock[kind].quantity)
    for placements, sheet in zip(layout.bins, layout.sheets, strict=True):
        pieces = [instance.pieces[placement.piece] for placement in placements]
        shapes = [_put(piece.polygon, placement) for piece, placement in zip(pieces, placements, strict=True)]
        slack = 1e-8 * max(max(sheet.size), instance.extent)
        assert len({piece.material for piece in pieces}) == 1 and sheet.material in ("", pieces[0].material)
        for piece, shape, (_, _, _, angle, mirrored) in zip(pieces, shapes, placements, strict=True):
            assert piece.mirror or not mirrored
            assert piece.free_rotation or min(abs((angle - each + 180) % 360 - 180) for each in piece.rotations) < 1e-9
            if piece.grain is not None and sheet.grain is not None:
                stray = (180 - piece.grain if mirrored else piece.grain) + angle - sheet.grain
                assert abs(math.sin(math.radians(stray))) <= math.sin(math.radians(instance.grain_tolerance + 1e-6))
            assert shapely.difference(shape, sheet.polygon, grid_size=slack / 100).area <= slack * shape.length
            assert shape.distance(sheet.polygon.boundary) >= instance.margin - slack
        near = shapely.STRtree(shapes).query(shapes, "dwithin", instance.spacing + slack)
        for one, other in ((shapes[one], shapes[other]) for one, other in near.T if one < other):
            assert one.distance(other) >= instance.spacing - slack
            shared = shapely.intersection(one, other, grid_size=slack / 100)
            assert shared.area <= slack * shared.length


def _put(polygon, placement):
    polygon = affinity.translate(polygon, -polygon.bounds[0], -polygon.bounds[1])
    polygon = affinity.scale(polygon, -1 if placement.mirrored else 1, 1, origin=(0, 0))
    polygon = affinity.rotate(polygon, placement.angle, origin=(0, 0))
    return affinity.translate(polygon, placement.x - polygon.bounds[0], placement.y - polygon.bounds[1])


def random_stock_job(seed):
    """Sheets of any shape with flaws, rolls, prices, quantities, materials, grain, spacing and margins, in any unit."""
    rng = np.random.default_rng(seed)
    unit, materials = 10.0 ** rng.uniform(-2, 3), [[""], ["ply"], ["ply", "acrylic"]][rng.integers(3)]
    stock = []
    for material, number in itertools.product(materials, range(rng.integers(1, 4))):
        size = rng.uniform(60, 130, 2)
        shape = [shapely.box(0, 0, *size), star(rng, 90, rng.choice([5, 12, 60]))][rng.integers(2)]
        for _ in range(rng.integers(4)):
            flaw = affinity.translate(star(rng, rng.uniform(1, 14), 7), *rng.uniform(*np.reshape(shape.bounds, (2, 2))))
            shape = max(shapely.get_parts(shape.difference(flaw)), key=lambda part: part.area)
        shape = (math.inf, size[1] * unit) if rng.random() < 0.15 else affinity.scale(shape, unit, unit, origin=(0, 0))
        price, quantity = [None, 0, rng.uniform(1, 9)][rng.integers(3)], [None, 1, 2][rng.integers(3)]
        named, grain = material if rng.random() < 0.8 else "", [0.0, 90.0, None, 30.0][rng.integers(4)]
        stock.append(Sheet(shape, str(number), price, quantity, material=named, grain=grain))
    pieces = []
    for number in range(rng.integers(1, 7)):
        polygon = star(rng, rng.uniform(5, 28), rng.choice([3, 4, 6, 9, 70]))
        holed = shapely.Polygon(polygon.exterior, [affinity.scale(polygon, 0.7, 0.7, origin=(0, 0)).exterior])
        polygon = affinity.scale(holed if holed.is_valid and rng.random() < 0.3 else polygon, unit, unit, origin=(0, 0))
        rotations = [(0,), (0, 90, 180, 270), "free", "free"][rng.integers(4)]
        grain = [None, None, 0.0, rng.uniform(0, 180)][rng.integers(4)]
        kind = {"material": str(rng.choice(materials)), "grain": grain, "priority": int(rng.integers(2))}
        pieces += [Piece(polygon, str(number), rotations, bool(rng.integers(2)), **kind)] * rng.choice([1, 2, 3, 12])
    spacing, margin = (rng.choice([0, 1, rng.uniform(0, 3)]) * unit for _ in range(2))
    return Instance(pieces, stock=stock, spacing=spacing, margin=margin, grain_tolerance=rng.choice([0, 5]))
