"""An independent judge of layouts. It sees only `layout.polygons()` and the input, and shares no code with the package.

Where the package's verifier trusts placements and measures the depth of an overlap, the judge finds each piece by its
shape and measures areas.
"""

from collections import Counter

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from shapely import affinity


def assert_valid(layout, tolerance=1e-8):
    """Each piece once, congruent in an allowed orientation, inside its bin's margin, no overlap, gaps ≥ spacing.

    `tolerance` is a fraction of the sheet's longer side.
    """
    instance = layout.instance
    slack = tolerance * max(instance.sheet)
    bins = layout.polygons()
    _assert_same_pieces([shape for shapes in bins for shape in shapes], instance.pieces, slack)
    inset = instance.margin - slack
    room = shapely.box(inset, inset, instance.sheet[0] - inset, instance.sheet[1] - inset)
    for number, shapes in enumerate(bins, 1):
        assert shapes, f"bin {number} is empty"
        assert shapely.covers(room, shapes).all(), f"a piece is outside bin {number} or its margin"
        _assert_apart(np.array(shapes), instance.spacing, slack, number)


def _assert_same_pieces(shapes, pieces, slack):
    assert len(shapes) == len(pieces), f"{len(shapes)} shapes are placed for {len(pieces)} pieces"
    copies = Counter(pieces)
    kinds = list(copies)
    areas, lengths = (np.array([getattr(kind.polygon, size) for kind in kinds]) for size in ("area", "length"))
    congruent = np.zeros((len(shapes), len(kinds)), bool)
    for row, shape in enumerate(shapes):
        for column in np.flatnonzero(np.abs(areas - shape.area) <= slack * lengths):
            congruent[row, column] = _congruent(shape, kinds[column], slack)
    congruent = np.repeat(congruent, list(copies.values()), axis=1)
    matched = congruent[linear_sum_assignment(congruent, maximize=True)]
    assert matched.all(), f"{(~matched).sum()} placed shapes are not congruent to a piece of their own"


def _congruent(shape, piece, slack):
    target = _at_origin(shape)
    for flip in (1, -1) if piece.mirror else (1,):
        source = piece.polygon if flip == 1 else affinity.scale(piece.polygon, -1, 1, origin=(0, 0))
        for angle in piece.rotations:
            turned = _at_origin(affinity.rotate(source, angle, origin=(0, 0)) if angle else source)
            if turned.equals_exact(target, slack):
                return True
    return False


def _at_origin(shape):
    return shapely.transform(shape, lambda points: points - points.min(axis=0))


def _assert_apart(shapes, spacing, slack, number):
    boxes = shapely.box(*(shapely.bounds(shapes) + spacing * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(shapes).query(boxes)
    first, second = shapes[first[first < second]], shapes[second[first < second]]
    assert (shapely.distance(first, second) >= spacing - slack).all(), f"a gap in bin {number} is under the spacing"
    shared = shapely.intersection(first, second, grid_size=slack / 100)  # a fixed grid makes the overlay robust
    assert (shapely.area(shared) <= slack * shapely.length(shared)).all(), f"pieces overlap in bin {number}"
