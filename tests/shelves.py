"""Valid layouts without any search, for tests of what is done with a layout."""

import itertools

import numpy as np

from binpack2d import Layout, Placement


def on_shelves(instance, turns=((0.0, False),)):
    """The pieces' boxes in columns on the one kind of sheet. They take the (angle, mirrored) pairs in turn."""
    (length, width), gap, margin = instance.sheet, instance.spacing, instance.margin
    bins, sizes = [[]], {}
    x = y = right = margin
    for index, (piece, turn) in enumerate(zip(instance.pieces, itertools.cycle(turns))):
        if (id(piece), turn) not in sizes:
            sizes[id(piece), turn] = np.array(Layout(instance, ()).polygon(Placement(index, 0, 0, *turn)).bounds[2:])
        across, up = sizes[id(piece), turn].tolist()
        if y + up > width - margin:
            x, y = right + gap, margin
        if x + across > length - margin:
            bins.append([])
            x = y = right = margin
        bins[-1].append(Placement(index, x, y, *turn))
        y, right = y + up + gap, max(right, x + across)
    return Layout(instance, tuple(map(tuple, bins)))
