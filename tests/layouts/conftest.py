"""Small layouts that have everything."""

import math

import pytest
import shapely

from binpack2d.packing.model.instance import Instance
from binpack2d.packing.model.layout import Layout, Placement
from binpack2d.packing.model.piece import Piece
from binpack2d.packing.model.sheet import Sheet


@pytest.fixture
def layout():
    """A hole with a piece in it, copies, a turn, a mirror image and odd names."""
    frame = Piece(shapely.box(0, 0, 200, 200) - shapely.box(40, 40, 160, 160), "frame </text><b>&\x01")
    square = Piece(shapely.box(-50, 300, 50, 400), "$x^$ größe")
    wedge = Piece([(0, 0), (120, 0), (0, 60)], "wedge", (0, 30), mirror=True)
    instance = Instance((frame, square, wedge, square), (400, 250), "sample", spacing=3, margin=10, units="mm")
    first = Placement(0, 10, 10), Placement(1, 60, 60), Placement(2, 220, 10, 30, True)
    return Layout(instance, (first, (Placement(3, 10, 10, 90),)))


@pytest.fixture
def workshop():
    """A partial layout on mixed stock: a repeated full sheet, an offcut with a flaw, and a roll of another material."""
    door = Piece(shapely.box(0, 0, 400, 300), "door", material="Birch", thickness=18, grain=0)
    ring = shapely.box(0, 0, 200, 200) - shapely.box(30, 30, 170, 170)
    frame = Piece(ring, "=frame", material="birch", priority=2, barred_holes=(0,))
    sail = Piece([(0, 0), (500, 0), (0, 200)], "sail", "free", mirror=True, material="canvas", grain=90)
    offcut = shapely.Polygon([(0, 0), (700, 0), (700, 250), (300, 500), (0, 500)]) - shapely.box(230, 100, 260, 130)
    stock = (
        Sheet((1000, 700), "full", 80, 2, material="birch", thickness=18),
        Sheet(offcut, "old", 0, 1, material="birch", thickness=18, grain=None),
        Sheet((math.inf, 600), "bolt", 0.02, material="canvas"),
    )
    pieces = (door,) * 5 + (frame, sail, sail)
    instance = Instance(pieces, name="boat", stock=stock, spacing=4, margin=10, units="mm", grain_tolerance=2)
    bins = (
        (Placement(0, 10, 10), Placement(1, 414, 10, 180)),
        (Placement(2, 10, 10), Placement(3, 414, 10, 180)),
        (Placement(5, 10, 10),),
        (Placement(6, 10, 10, 91.5), Placement(7, 240, 10, 270, True)),
    )
    return Layout(instance, bins, (0, 0, 1, 2), partial=True)
