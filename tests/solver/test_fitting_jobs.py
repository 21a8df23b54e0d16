"""A job that fits is never refused, and too little stock is claimed only where it is proved."""

import math

import numpy as np
import pytest
import shapely
from fitting_jobs import fitting_job
from hypothesis import given, settings
from polygons import seeds
from shapely import affinity
from stock_judge import assert_cuttable

from binpack2d import InputError, Instance, Piece, Sheet, StockError, pack, verify_layout


def box(length, width):
    return shapely.box(0, 0, length, width)


def disc(radius, x=0, y=0):
    return shapely.Point(x, y).buffer(radius, 32)


def packed(pieces, agent="STOP", **job):
    layout = pack(Instance(pieces, **job), agent, workers=1)
    assert_cuttable(layout)
    verify_layout(layout)
    return layout


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_a_job_that_fits_by_construction_is_not_refused(seed):
    assert_cuttable(pack(fitting_job(seed), "STOP"))


def test_finding_room_does_not_depend_on_the_workers():
    for seed in (3, 8):
        instance = fitting_job(seed, 0.95)
        assert pack(instance, "STOP", workers=1).bins == pack(instance, "STOP", workers=2).bins


def test_useless_offcuts_hide_neither_full_sheets_nor_a_useful_offcut():
    corners = [Sheet(box(900 + size, 900).difference(shapely.box(50, 50, 999, 999)), "", 0, 1) for size in range(12)]
    stock = [*corners, Sheet((850, 850), "full", 80)]
    assert packed([Piece(box(500, 500))], stock=stock).cost == 80
    assert packed([Piece(box(500, 500))] * 2, stock=[*stock, Sheet((510, 510), "useful", 0, 1)]).cost == 80


def test_each_material_leaves_the_other_a_large_sheet():
    pieces = [Piece(box(size, size), material=material) for material in ("oak", "ash") for size in (900, 450, 450)]
    stock = [Sheet((1000, 1000), price=1, quantity=2), Sheet((500, 500), price=2, quantity=4)]
    assert packed(pieces, stock=stock).cost == 10


def test_the_only_long_sheet_is_kept_for_the_long_part():
    pieces = [Piece(box(1990, 60)), *[Piece(box(490, 490))] * 4]
    stock = [Sheet((2000, 500), price=1, quantity=1), Sheet((500, 500), price=2, quantity=4)]
    assert packed(pieces, stock=stock).cost == 9


@pytest.mark.parametrize("margin", [0, 5])
def test_a_flaw_may_lie_in_a_hole(margin):
    offcut = box(420, 420).difference(disc(10, 210, 210))
    packed([Piece(disc(200).difference(disc(60)))], stock=[Sheet(offcut, quantity=1)], margin=margin)


def test_flaws_may_cross_the_edge_and_each_other():
    flaws = [shapely.box(40, -5, 50, 10), shapely.box(60, 20, 80, 40), shapely.box(70, 30, 90, 45), disc(3, -20, 0)]
    sheet = Sheet(shapely.Polygon(box(100, 50).exterior, [flaw.exterior for flaw in flaws]))
    assert sheet.polygon.equals(box(100, 50).difference(shapely.union_all(flaws)))


def test_both_halves_of_a_sheet_that_a_crack_divides_are_used():
    sheet = Sheet(shapely.Polygon(box(100, 50).exterior, [shapely.box(48, -5, 52, 55).exterior]), quantity=1)
    assert len(packed([Piece(box(45, 45))] * 2, stock=[sheet], margin=1).bins) == 1


def test_a_sheet_that_is_all_flaw_is_refused():
    with pytest.raises(InputError, match="'hide': its flaws cover all of it"):
        Sheet(shapely.Polygon(box(9, 9).exterior, [disc(99).exterior]), "hide")


@pytest.mark.parametrize("seed", range(6))
def test_a_part_that_fits_only_at_one_angle_is_packed(seed):
    rng = np.random.default_rng(seed)
    angle = rng.uniform(10, 80)
    strip = box(rng.uniform(1000, 3000), rng.uniform(20, 300))
    x0, y0, x1, y1 = affinity.rotate(strip, angle).bounds
    size = (x1 - x0 + 0.01, y1 - y0 + 0.01)
    piece = Piece(strip, rotations="free", mirror=seed > 3, grain=[None, 2 - angle][seed % 2])
    packed([piece], grain_tolerance=4, **({"sheet": size} if seed % 3 else {"stock": [Sheet(size, quantity=1)]}))


def test_a_strip_is_laid_along_a_slanting_offcut():
    offcut = affinity.rotate(box(1004, 103), 37.3)
    packed([Piece(box(1000, 100), rotations="free")], stock=[Sheet(offcut, quantity=1)])


@pytest.mark.parametrize(("spacing", "margin"), [(3, 10), (8, 0), (0, 25)])
def test_a_grid_keeps_the_spacing_whatever_the_margin(spacing, margin):
    sheet = (4 * 600 + 3 * spacing + 2 * margin + 1, 3 * 400 + 2 * spacing + 2 * margin + 1)
    assert len(packed([Piece(box(600, 400))] * 12, sheet=sheet, spacing=spacing, margin=margin).bins) == 1


GUESTS = {
    "disc": disc(100),
    "oval": affinity.scale(disc(100), 1, 0.6),
    "rounded": box(160, 90).buffer(20),
    "cee": disc(100).difference(shapely.box(40, -30, 200, 30)),
}


@pytest.mark.parametrize(("rotations", "drawn_at"), [((0,), 0), ((0, 90, 180, 270), 90), ("free", 33.3)])
@pytest.mark.parametrize("guest", GUESTS)
def test_a_part_goes_into_a_curved_hole_that_it_only_just_fits(guest, rotations, drawn_at):
    hole = GUESTS[guest].buffer(2.3)
    host = affinity.translate(box(260, 260), hole.centroid.x - 133, hole.centroid.y - 128).difference(hole)
    pieces = [Piece(shape, "", rotations, mirror=True) for shape in (host, affinity.rotate(GUESTS[guest], drawn_at))]
    assert len(packed(pieces * 3, sheet=(262, 262), spacing=2).bins) == 3


def test_rings_lie_in_each_other_and_count_in_full():
    rings = [Piece(disc(radius).difference(disc(radius - 20))) for radius in (100, 77.7, 55.4)]
    pieces = [*[rings[0]] * 3, *[rings[1]] * 2, rings[2], Piece(disc(33.1))]
    layout = packed(pieces, "PUSH1", sheet=(math.inf, 200), spacing=2)
    assert layout.sheets[0].size[0] < 3 * 200 + 2 * 2 + 3


def test_a_guest_keeps_its_grain_and_stays_out_of_barred_holes():
    ring = disc(100).difference(disc(80))
    guest = Piece(disc(77.7), grain=90)
    assert len(packed([Piece(ring), guest], sheet=(200, 200), spacing=2).bins) == 1
    assert len(packed([Piece(ring, barred_holes=(0,)), guest], sheet=(200, 200), spacing=2).bins) == 2
    assert len(packed([Piece(ring), guest], sheet=(200, 200), spacing=2, use_holes=False).bins) == 2


@pytest.mark.parametrize(
    ("sides", "quantity", "message"),
    [
        ({"oak": 9, "ash": 9}, 1, "not enough stock: there is no room for 2 materials"),
        ({"oak": 9, "ash": 9, "Oak": 9, "Ash": 9}, 3, "not enough stock: the materials that share sheets"),
    ],
)
def test_a_shortage_among_materials_is_proved(sides, quantity, message):
    pieces = [Piece(box(side, side), material=material) for material, side in sides.items()]
    with pytest.raises(StockError, match=message):
        pack(Instance(pieces, stock=[Sheet((10, 10), quantity=quantity)]))


def test_a_failed_search_does_not_claim_that_stock_is_short():
    corner = Sheet(box(100, 100).difference(shapely.box(20, 20, 100, 100)), quantity=1)
    with pytest.raises(StockError, match=r"^no layout was found .* 'plate'") as caught:
        pack(Instance([Piece(box(40, 40), "plate")], stock=[corner]), "STOP")
    assert "not enough stock" not in str(caught.value)
