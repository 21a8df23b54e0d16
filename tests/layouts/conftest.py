"""A small layout that has everything: a hole with a piece in it, copies, a turn, a mirror image and odd names."""

import pytest
import shapely

from binpack2d.packing.model.instance import Instance
from binpack2d.packing.model.layout import Layout, Placement
from binpack2d.packing.model.piece import Piece


@pytest.fixture
def layout():
    frame = Piece(shapely.box(0, 0, 200, 200) - shapely.box(40, 40, 160, 160), "frame </text><b>&\x01")
    square = Piece(shapely.box(-50, 300, 50, 400), "$x^$ größe")
    wedge = Piece([(0, 0), (120, 0), (0, 60)], "wedge", (0, 30), mirror=True)
    instance = Instance((frame, square, wedge, square), (400, 250), "sample", spacing=3, margin=10, units="mm")
    first = Placement(0, 10, 10), Placement(1, 60, 60), Placement(2, 220, 10, 30, True)
    return Layout(instance, (first, (Placement(3, 10, 10, 90),)))
