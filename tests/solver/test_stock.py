"""Packing onto stock of several sizes, shapes, prices and materials."""

import math

import pytest
import shapely
from hypothesis import given, settings
from polygons import CROSS, box, seeds
from stock_judge import assert_cuttable, random_stock_job

from binpack2d import InputError, Instance, Piece, Sheet, pack, verify_layout
from binpack2d.packing.job_solver.construction.sheet_by_sheet import build
from binpack2d.packing.job_solver.improvement.stock_choice import downsized
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.workers import Worker
from binpack2d.packing.model.errors import StockError


def packed(pieces, *stock, agent="fast", partial=False, **settings):
    layout = pack(Instance(pieces, stock=stock, **settings), agent, partial=partial)
    assert_cuttable(layout, complete=not partial)
    verify_layout(layout)
    return layout


def names(layout):
    return sorted(sheet.name for sheet in layout.sheets)


@settings(max_examples=30)
@given(seeds)
def test_random_stock_gives_a_layout_that_can_be_cut(seed):
    layout = pack(random_stock_job(seed), ["STOP", "PATTERN", "PUSH1"][seed % 3], partial=True, seed=seed)
    assert_cuttable(layout, complete=not layout.partial)
    verify_layout(layout)
    assert layout.partial == bool(layout.left_over)


@pytest.mark.parametrize(
    ("count", "cheapest"),
    [(1, "s"), (4, "m"), (5, "ms"), (8, "l"), (9, "l"), (10, "ls"), (12, "lm"), (13, "lm"), (17, "ll"), (49, "lllllm")],
)
def test_the_cheapest_set_of_sheets_is_found(count, cheapest):
    stock = Sheet((30, 30), "l", 8), Sheet((20, 20), "m", 4.2), Sheet((10, 10), "s", 1.5)
    assert "".join(names(packed([Piece(box(9.9, 9.9))] * count, *stock))) == cheapest


def test_parts_that_end_within_a_cheaper_sheet_move_onto_it_as_they_lie():
    stock = Sheet((40, 10), "long", 4), Sheet((20, 10), "short", 3), Sheet((19, 10), "too short", 1)
    (problem,) = make_problems(Instance([Piece(box(10, 10))] * 2, stock=stock))
    solution = build(problem, {0: 1}, Worker(0))
    assert [downsized(solution, {0: 1, 1: count, 2: 1}).cost for count in (1, 0)] == [3, 4]


@settings(max_examples=10)
@given(seeds)
def test_a_time_limit_on_random_stock_gives_a_layout_that_can_be_cut(seed):
    layout = pack(random_stock_job(seed), "STOP", partial=True, time_limit=0.6)
    assert_cuttable(layout, complete=not layout.partial)


def test_two_dearer_sheets_beat_a_cheap_one_and_a_remainder():
    stock = Sheet((50, 10), "five", 5), Sheet((30, 10), "three", 3.3)
    assert names(packed([Piece(box(9.9, 9.9))] * 6, *stock)) == ["three", "three"]


def test_free_offcuts_go_first_and_only_as_often_as_they_exist():
    offcut = Sheet(shapely.Polygon([(0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20)]), "offcut", 0, 2)
    layout = packed([Piece(box(10, 10))] * 10, Sheet((20, 20), "full", 5), offcut)
    assert (names(layout), layout.cost) == (["full", "offcut", "offcut"], 5)


def test_the_margin_holds_around_a_flaw():
    sheet = Sheet(shapely.Polygon(box(34, 12).exterior, [shapely.box(16, 5, 18, 7).exterior]))
    assert len(packed([Piece(box(14, 10))] * 2, sheet, margin=1).bins) == 1
    with pytest.raises(StockError, match="no room"):
        packed([Piece(box(14.1, 10))], sheet, margin=1)


def test_materials_never_share_a_sheet_and_share_a_limited_stock():
    pieces = [Piece(CROSS, material=name, thickness=thick) for name, thick in (("ply", 3), ("ply", 6), ("MDF", 3))]
    assert len(packed(pieces, Sheet((50, 50))).bins) == 3
    with pytest.raises(StockError, match="no room"):
        packed(pieces, Sheet((50, 50), quantity=2))
    with pytest.raises(StockError, match="no stock of mdf, 3 thick"):
        packed(pieces, Sheet((50, 50), material="Ply"))


def test_grain_follows_each_sheet():
    slat = Piece(box(18, 4), grain=0)
    layout = packed([slat] * 10, Sheet((20, 20), "along", 1, 1), Sheet((20, 20), "across", 1, 1, grain=90))
    assert {
        (sheet.name, p.angle % 180) for sheet, held in zip(layout.sheets, layout.bins, strict=True) for p in held
    } == {
        ("along", 0),
        ("across", 90),
    }
    skew = Piece(box(18, 4), rotations="free", grain=37)
    assert {round(p.angle % 180) for p in packed([skew] * 3, Sheet((math.inf, 30))).bins[0]} == {143}


def test_a_roll_is_bought_by_the_length_where_that_is_cheaper():
    stock = Sheet((math.inf, 10), "roll", 0.15), Sheet((100, 10), "sheet", 10)
    assert [names(packed([Piece(box(10, 10))] * count, *stock)) for count in (3, 9, 12)] == [
        ["roll"],
        ["sheet"],
        ["roll", "sheet"],
    ]


def test_a_partial_layout_takes_priority_first_and_then_area():
    pieces = [Piece(box(7, 10), "large"), *[Piece(box(5, 10), "half")] * 2, Piece(box(4, 10), "urgent", priority=1)]
    sheet = Sheet((10, 10), quantity=1)
    with pytest.raises(StockError, match=r"area of 210, and their stock of only 100.*--partial"):
        packed(pieces, sheet)
    for given_pieces, kept in ((pieces, ["half", "urgent"]), (pieces[:3], ["half", "half"])):
        layout = packed(given_pieces, sheet, partial=True)
        assert sorted(given_pieces[p.piece].name for p in layout.bins[0]) == kept and layout.partial


def test_a_piece_that_fits_nowhere_is_named_or_left_over():
    pieces = [Piece(box(70, 70), "table"), Piece(box(5, 5))]
    with pytest.raises(StockError, match="no sheet holds 'table'"):
        packed(pieces, Sheet((50, 50)), Sheet((80, 20)))
    assert packed(pieces, Sheet((50, 50)), partial=True).left_over == [0]
    assert packed(pieces, Sheet((50, 50), quantity=0), partial=True).left_over == [0, 1]


def test_the_papers_heuristics_refuse_stock_by_name():
    with pytest.raises(InputError, match="several kinds of stock"):
        pack(Instance([Piece(CROSS)], stock=[Sheet((9, 9)), Sheet((5, 5))]), "BFD+CAD")
