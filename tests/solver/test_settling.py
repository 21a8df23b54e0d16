"""Settling: the parts of `pack`'s layouts rest towards the lower left corner."""

import _thread
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from polygons import CROSS, awkward_instance, box, seeds
from shapely import affinity
from stock_judge import assert_cuttable, random_stock_job

from binpack2d import Instance, Layout, Piece, Placement, Sheet, generate_job, pack, verify_layout
from binpack2d.packing.anytime import AnytimeRun
from binpack2d.packing.job_solver.settling import settle

DISC = shapely.Point(0, 0).buffer(5, 32)
RING = DISC.difference(affinity.scale(DISC, 0.8, 0.8))
PANELS = [box(600, 400), box(720, 560), box(500, 300), box(800, 350), box(450, 450)]
CROSSES = Instance.from_polygons([CROSS, DISC, box(7, 2)], (41, 27), quantities=[9, 5, 7], spacing=0.4)


def laid(polygons, corners, sheet=(100, 100), **options):
    instance = Instance.from_polygons(polygons, sheet, **options)
    layout = Layout(instance, (tuple(Placement(piece, x, y) for piece, (x, y) in enumerate(corners)),))
    verify_layout(layout)
    return layout


def corners_after(layout):
    settled = settle(layout)
    verify_layout(settled)
    return np.array([(each.x, each.y) for each in settled.bins[0]])


def sliding(layout):
    """How many parts have room a thousandth of the sheet's width to the left, or below."""
    instance = layout.instance
    step = instance.sheet[1] / 1000
    slack = 1e-8 * instance.extent
    count = 0
    for parts, sheet in zip(layout.polygons(), layout.sheets, strict=True):
        outside = sheet.polygon.envelope.buffer(9 * step, quad_segs=1).difference(sheet.polygon)
        for number, part in enumerate(parts):
            others = [outside, *parts[:number], *parts[number + 1 :]]
            gaps = [instance.margin] + [instance.spacing] * (len(parts) - 1)
            core = part.buffer(-slack)
            moved = [affinity.translate(core, -step, 0), affinity.translate(core, 0, -step)]
            count += any((shapely.distance(each, others) > gaps).all() for each in moved)
    return count


@pytest.mark.parametrize(("spacing", "margin"), [(0, 0), (3.2, 10)])
@pytest.mark.parametrize("sheet", [(2440, 1220), (math.inf, 1220)])
def test_five_panels_line_up(sheet, spacing, margin):
    layout = pack(Instance.from_polygons(PANELS, sheet, spacing=spacing, margin=margin), "fast")
    verify_layout(layout)
    boxes = shapely.bounds(layout.polygons()[0])
    for axis in (0, 1):
        supports = np.array([margin, *(boxes[:, axis + 2] + spacing)])
        assert np.abs(boxes[:, [axis]] - supports).min(axis=1).max() < 1e-4
    assert sliding(layout) == 0


@settings(max_examples=25)
@given(seeds)
def test_a_settled_layout_is_valid_and_no_worse_on_any_stock(seed):
    instance = random_stock_job(seed) if seed % 2 else awkward_instance(seed)
    before = pack(instance, "STOP", partial=True, workers=1)
    after = settle(before)
    assert_cuttable(after, complete=False)
    verify_layout(after)
    assert (after.left_over, after.stock, after.partial) == (before.left_over, before.stock, before.partial)
    assert after.cost <= before.cost * (1 + 1e-12)
    assert after.sheets_used <= before.sheets_used + 1e-12
    assert after.density >= before.density - 1e-12


def test_the_parts_of_a_job_rest_on_their_true_outlines():
    before = pack(generate_job(6), "PUSH1")
    assert sliding(before) > 2
    assert sliding(settle(before)) == 0


def test_a_staircase_becomes_a_row_with_exact_gaps():
    layout = laid([box(10, 20)] * 3, [(5, 9), (20, 18), (40, 7)], spacing=2, margin=1)
    assert corners_after(layout).tolist() == [[1, 1], [13, 1], [25, 1]]


def test_the_spacing_is_round_at_a_corner():
    layout = laid([box(10, 10), box(10, 10)], [(0, 0), (20, 13)], (100, 23), spacing=5)
    assert corners_after(layout)[1] == pytest.approx([14, 13])


def test_a_part_slides_along_one_that_it_overlaps_by_rounding():
    layout = laid([box(50, 10), box(10, 10)], [(0, 0), (30, 10 - 1e-7)])
    assert corners_after(layout)[1] == pytest.approx([0, 10])


def test_a_part_does_not_sink_into_a_slope_of_many_nearly_level_edges():
    top = np.linspace((90, 10), (0, 10 + 2e-5), 400)
    layout = laid([[(0, 0), (90, 0), *top], box(10, 10)], [(0, 0), (80, 10 + 1e-5)])
    assert corners_after(layout)[1, 0] > 40


def test_parts_that_hold_each_other_move_as_one():
    frame = box(30, 30).difference(shapely.box(10, 10, 20, 20))
    assert corners_after(laid([frame, box(10, 10)], [(40, 50), (50, 60)])).tolist() == [[0, 0], [10, 10]]
    tail = [(0, 0), (10, 0), (10, 4), (14, 2), (14, 8), (10, 6), (10, 10), (0, 10)]
    socket = shapely.box(10, 0, 20, 10).difference(shapely.Polygon(tail))
    assert corners_after(laid([tail, socket], [(40, 50), (50, 50)])) == pytest.approx(np.array([[0, 0], [10, 0]]))


def test_a_flaw_stops_a_part_at_the_margin_also_from_inside_its_hole():
    sheet = Sheet(box(200, 34).difference(shapely.box(50, 15, 52, 17)))
    frame = box(30, 30).difference(shapely.box(5, 5, 25, 25))
    layout = laid([frame, box(10, 30)], [(40, 2), (85, 2)], None, stock=[sheet], margin=2)
    assert corners_after(layout).tolist() == [[29, 2], [59, 2]]


@pytest.mark.parametrize(("use_concavities", "x"), [(True, 5), (False, 20)])
def test_a_part_enters_a_bay_only_if_it_may(use_concavities, x):
    bracket = box(20, 20).difference(shapely.box(5, 2, 20, 15))
    layout = laid([bracket, box(10, 10)], [(0, 0), (21, 3)], use_concavities=use_concavities)
    assert corners_after(layout)[1, 0] == pytest.approx(x)


def test_a_remnant_on_the_left_of_an_irregular_sheet_is_kept():
    sheet = Sheet(box(100, 20).difference(shapely.box(75, 2, 76, 3)))
    layout = laid([box(10, 8), box(10, 8)], [(80, 1), (85, 11)], None, stock=[sheet])
    assert corners_after(layout).tolist() == [[80, 0], [80, 8]]


def test_repeated_sheets_stay_the_same_even_if_their_parts_were_drawn_apart():
    pieces = [Piece(affinity.translate(RING, 0.1 * index, 0.7 * index)) for index in range(40)]
    layout = pack(Instance(pieces, (35, 24), spacing=0.3), "fast")
    full = [tuple(each[1:] for each in placements) for placements in layout.bins[:-1]]
    assert len(full) > 2 and len(set(full)) == 1
    assert sliding(layout) == 0


def test_past_its_deadline_settling_leaves_the_layout_as_it_is():
    layout = laid([box(10, 10)], [(5, 5)])
    assert settle(layout, deadline=-math.inf) == layout != settle(layout)


@pytest.mark.parametrize("agent", ["fast", "BFD+CAD", "PUSH1", "rule"])
def test_a_time_limit_settles_any_agents_layout(agent):
    layout = pack(CROSSES, agent, time_limit=1e6, workers=1, callback=lambda layout: True)
    assert sliding(layout) == 0 < sliding(pack(CROSSES, "PUSH1"))


def test_the_callback_sees_settled_layouts_and_changes_no_result():
    seen = []
    layout = pack(CROSSES, "fast", callback=seen.append)
    assert layout == seen[-1] == pack(CROSSES, "fast")
    assert not any(map(sliding, seen))


def test_ctrl_c_gives_a_settled_layout():
    assert sliding(pack(CROSSES, "best", workers=1, callback=lambda layout: _thread.interrupt_main())) == 0


def test_a_time_limit_keeps_the_secured_layout_if_that_settles_better():
    stacked = laid([box(10, 10)] * 2, [(0, 0), (15, 10)], (math.inf, 20))
    shorter = laid([box(10, 10)] * 2, [(0, 0), (12, 0)], (math.inf, 20))
    run = AnytimeRun(1e6, settle)

    def search():
        run.publish(lambda: stacked)
        run.secure()
        run.publish(lambda: shorter)

    assert run.result_of(search, None).length == 10 < settle(shorter).length
