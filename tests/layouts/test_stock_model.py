"""Sheets, materials and grain in the model, in verification and in the measures of a layout."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
import shapely
from shapely import affinity

from binpack2d import InputError, Instance, Layout, Piece, Placement, Sheet, verify_layout
from binpack2d.packing.model.materials import Material, grain_error, material_of, orientations_on, serves
from binpack2d.packing.model.verify import InvalidLayoutError

SQUARE = shapely.box(0, 0, 10, 10)


def changed(layout, index, **changes):
    bins = tuple(tuple(p._replace(**changes) if p.piece == index else p for p in one) for one in layout.bins)
    return dataclasses.replace(layout, bins=bins)


def test_the_measures_of_a_layout_on_mixed_stock(workshop):
    verify_layout(workshop)
    assert [sheet.size for sheet in workshop.sheets] == [(1000, 700)] * 2 + [(700, 500), pytest.approx((450, 600))]
    assert (workshop.cost, workshop.length, workshop.left_over) == (pytest.approx(169), pytest.approx(450), [4])
    assert workshop.sheets_used == pytest.approx(3 + 210 * 500 / 299_100)
    assert pickle.loads(pickle.dumps(workshop)).sheets == workshop.sheets


@pytest.mark.parametrize(
    ("index", "changes", "cause"),
    [
        (5, {"x": 50}, "bin 3, piece 6 .* lies off the sheet, or on a flaw"),
        (5, {"x": 480, "y": 280}, "lies off the sheet"),
        (5, {"x": 20.01}, "is 9.99 from an edge or flaw"),
        (6, {"angle": 92.5}, "the grain of piece 7 .* is 2.5° off"),
        (3, {"angle": 90}, "bin 2, the grain of piece 4 .* is 90° off"),
        (7, {"y": 95}, "under the margin"),
    ],
)
def test_flaws_grain_and_the_edges_of_a_roll_are_verified(workshop, index, changes, cause):
    with pytest.raises(InvalidLayoutError, match=cause):
        verify_layout(changed(workshop, index, **changes))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stock": (0, 0, 0, 2)}, "'full' 3 times, of 2 in stock"),
        ({"stock": (0, 2, 1, 0)}, "bin 2, .* is of birch, 18 thick, which the 600 wide roll"),
        ({"stock": ()}, "does not say of each bin"),
        ({"stock": (0, 0, 1, 3)}, "does not say of each bin"),
        ({"partial": False}, "piece 5 .* is not placed"),
    ],
)
def test_the_use_of_stock_is_verified(workshop, changes, cause):
    with pytest.raises(InvalidLayoutError, match=cause):
        verify_layout(dataclasses.replace(workshop, **changes))


def test_a_flaw_may_lie_in_the_hole_of_a_piece(workshop):
    verify_layout(changed(workshop, 5, x=145))


def test_two_materials_never_share_a_sheet():
    instance = Instance((Piece(SQUARE, material="oak"), Piece(SQUARE, material="ash")), (50, 50))
    with pytest.raises(InvalidLayoutError, match="is of ash, beside pieces of oak"):
        verify_layout(Layout(instance, ((Placement(0, 0, 0), Placement(1, 20, 0)),)))


@pytest.mark.parametrize("spacing", [0, 1])
def test_only_a_barred_hole_stays_empty(spacing):
    plate = shapely.Polygon(
        shapely.box(0, 0, 50, 20).exterior, [shapely.box(x, 2, x + 16, 18).exterior for x in (2, 30)]
    )
    instance = Instance((Piece(plate, barred_holes=np.array([1])), Piece(SQUARE)), (50, 50), spacing=spacing)
    verify_layout(Layout(instance, ((Placement(0, 0, 0), Placement(1, 5, 5)),)))
    with pytest.raises(InvalidLayoutError, match="in a hole"):
        verify_layout(Layout(instance, ((Placement(0, 0, 0), Placement(1, 33, 5)),)))


@pytest.mark.parametrize("spacing", [0, 1.5])
def test_verification_agrees_with_a_check_of_every_pair(spacing):
    """Copies lie on a coarse grid, so that many pairs are alike and only one of them is judged."""
    random, verdicts = np.random.default_rng(0), set()
    shapes = [shapely.Polygon([(0, 0), (9, 1), (2, 7)]), shapely.Point(0, 0).buffer(8) - shapely.Point(0, 0).buffer(7)]
    instance = Instance.from_polygons(shapes, (80, 80), quantities=[4, 2], rotations="free", spacing=spacing)
    for _ in range(150):
        spots = tuple(Placement(n, *(6.1 * random.integers(0, 10, 2)), random.choice([0, 33.0])) for n in range(6))
        layout = Layout(instance, (spots,))
        polygons = np.array(layout.polygons()[0])
        valid = (shapely.distance(polygons[:, None], polygons)[np.triu_indices(6, 1)] > spacing).all()
        verdicts.add(valid)
        if valid:
            verify_layout(layout)
        else:
            with pytest.raises(InvalidLayoutError):
                verify_layout(layout)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("piece", "stock", "material"),
    [
        ({}, [("Oak", 18)], ("oak", 18)),
        ({"material": " OAK "}, [("oak", 18), ("ash", 12)], ("oak", 18)),
        ({"thickness": 12}, [("oak", 18), ("ash", 12)], ("ash", 12)),
        ({"material": "oak"}, [("", 18)], ("oak", 18)),
        ({"thickness": 18}, [("oak", None)], ("oak", 18)),
        ({"material": "oak", "thickness": 0.75 * 25.4}, [("oak", 19.05)], ("oak", 19.05)),
    ],
)
def test_what_a_piece_leaves_unsaid_comes_from_the_stock(piece, stock, material):
    sheets = [Sheet((20, 20), material=name, thickness=thickness) for name, thickness in stock]
    assert material_of(Piece(SQUARE, **piece), sheets) == material
    assert any(serves(sheet, Material(*material)) for sheet in sheets)


def test_a_choice_of_materials_is_never_guessed():
    sheets = [Sheet((20, 20), material=name) for name in ("oak", "ash")]
    assert not any(serves(sheet, material_of(Piece(SQUARE), sheets)) for sheet in sheets)


def test_the_orientations_of_a_free_piece_lay_its_grain_along_the_sheets():
    """Judged by a thin bar that is drawn along the grain."""
    piece = Piece(affinity.rotate(shapely.box(0, 0, 10, 1e-6), 20), rotations="free", mirror=True, grain=20)
    sheet = Sheet((50, 50), grain=90)
    turns = orientations_on(piece, sheet, 0)
    assert len(turns) == 4 and all(grain_error(piece, sheet, *turn) < 1e-9 for turn in turns)
    layout = Layout(Instance((piece,), stock=[sheet]), ())
    assert all(layout.polygon(Placement(0, 0, 0, *turn)).bounds[2] < 1e-5 for turn in turns)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Sheet("2440x1220"), "must be a positive"),
        (lambda: Sheet((10, math.inf)), "must be a positive"),
        (lambda: Sheet((10, 10), "a", -1), "sheet 'a': the price"),
        (lambda: Sheet((10, 10), quantity=1.5), "quantity"),
        (lambda: Sheet([(0, 0), (2, 2), (2, 0), (0, 2)]), "crosses"),
        (lambda: Piece(SQUARE, barred_holes=3), "barred_holes"),
        (lambda: Piece(SQUARE, barred_holes=[0]), "barred_holes"),
        (lambda: Piece(SQUARE, rotations=[10**400]), "rotations"),
        (lambda: Piece(SQUARE, grain=math.nan), "grain"),
        (lambda: Instance((Piece(SQUARE),), (9, 9), stock=[Sheet((20, 20))]), "not both"),
        (lambda: Instance((Piece(SQUARE, "a", grain=45),), (50, 50)), "none of its rotations"),
    ],
)
def test_nonsense_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_margin_may_use_up_the_largest_sheet_if_another_is_left():
    assert Instance((Piece(SQUARE),), stock=[Sheet((1000, 10)), Sheet((30, 30))], margin=5).sheet == (1000, 10)


def test_the_fingerprint_knows_the_grain_tolerance():
    pieces = (Piece(SQUARE, grain=0),)
    assert Instance(pieces, (50, 50)).fingerprint != Instance(pieces, (50, 50), grain_tolerance=5).fingerprint
