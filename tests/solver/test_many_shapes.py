"""Jobs of many distinct shapes: preparing them in batches, the shortcuts, and a limit that ends before a layout."""

import _thread
import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from polygons import CROSS, awkward_instance, box, seeds, star
from shapely import affinity
from stock_judge import assert_cuttable, random_stock_job

from binpack2d import Instance, Piece, Sheet, StockError, generate_job, pack, verify_layout
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.job_solver import placer, problem, settling, solve
from binpack2d.packing.job_solver.construction import sheet_by_sheet
from binpack2d.packing.job_solver.construction.bottom_left_fill import fill_sheet
from binpack2d.packing.job_solver.construction.box_columns import layout_in_columns
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.shapes import batches, snug_fits
from binpack2d.packing.job_solver.tuning import Tuning
from binpack2d.packing.job_solver.workers import Worker, Workers, thread_pool
from binpack2d.packing.model import fit
from binpack2d.packing.primitives.convex import convex_parts, cut_convex

SHORTCUTS = Tuning(shortcuts=True)


def stars(count, sheet, vertices=10, **options):
    rng = np.random.default_rng(0)
    return Instance.from_polygons([star(rng, rng.uniform(2, 10), vertices) for _ in range(count)], sheet, **options)


def first_fill(instance, tuning):
    (whole,) = make_problems(instance, tuning)
    worker = Worker(0)
    return sheet_by_sheet.build(whole, sheet_by_sheet.quota_beside(whole, []), worker), worker.work


def assert_sound(layout):
    assert_cuttable(layout)
    verify_layout(layout)


def contents(problems):
    found = []
    for each in problems:
        arrays = [*each.fine[:-1], *each.coarse[:-1], *each.exact[:-1], *each.traits, *each.rotations[:2]]
        found.append(([array.tobytes() for array in arrays], each.rotations[2:], each.pieces, each.work, each.cell))
    return found


@pytest.mark.parametrize("job", [*map(generate_job, range(5)), *map(random_stock_job, range(6))])
def test_batches_on_threads_give_the_same_shapes_bit_for_bit(job, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_VERTICES", 10**9)
    at_once = contents(make_problems(job))
    monkeypatch.setattr(batches, "_BATCH_VERTICES", 150)
    with thread_pool(3) as threads:
        assert contents(make_problems(job, workers=Workers(0, 3, threads))) == at_once


def test_polygons_are_cut_together_as_each_is_alone():
    rng = np.random.default_rng(0)
    crossing = shapely.Polygon([(0, 0), (9, 0), (9, 9), (0, 9)], [[(4, 4), (12, 4), (12, 5), (4, 5)]])
    polygons = [star(rng, 50, 12), crossing, shapely.Polygon(CROSS), shapely.Polygon(CROSS)]
    points, limits, owners = cut_convex(np.array(polygons))
    together = np.split(points, limits[1:-1])
    for number, polygon in enumerate(polygons):
        alone = convex_parts([shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon)])
        assert [part.tolist() for part in alone] == [together[row].tolist() for row in np.flatnonzero(owners == number)]


def test_the_best_fitting_angle_is_that_of_trying_each(monkeypatch):
    rng = np.random.default_rng(0)
    polygons = [shapely.box(0, 0, 30, 2), shapely.Point(0, 0).buffer(10), star(rng, 20, 9), star(rng, 20, 40)]
    angles = [fit.best_fitting_angle(polygon, (28, 21)) for polygon in polygons]
    monkeypatch.setattr(fit, "_nearly_best", lambda hull, room, angles: angles)
    assert angles == [fit.best_fitting_angle(polygon, (28, 21)) for polygon in polygons]


@pytest.mark.parametrize("sheet", [(math.inf, 100), (200, 100)])
def test_the_shortcuts_fill_as_densely_with_under_half_the_work(sheet):
    job = stars(300, sheet, spacing=0.1)
    plain, plain_work = first_fill(job, Tuning())
    quick, quick_work = first_fill(job, SHORTCUTS)
    assert quick_work < plain_work / 2
    assert quick.material_used < 1.02 * plain.material_used


def test_the_probes_of_the_shortcuts_lie_in_the_true_parts():
    (whole,) = make_problems(stars(300, (math.inf, 100), vertices=40), SHORTCUTS)
    for tables in (whole.filling, whole.placing):
        probes = shapely.points(tables.probes.view(float).reshape(len(whole.outlines), -1, 2))
        assert shapely.distance(whole.outlines[:, None], probes).max() < tables.cell / 2


def test_the_shortcuts_give_one_valid_layout_on_any_workers():
    job = stars(300, (60, 40), spacing=0.3, margin=1, rotations=(0, 180))
    layout = pack(job, "fast", workers=1)
    assert_sound(layout)
    assert pack(job, "fast", workers=3) == layout


def test_sheets_that_choose_from_samples_take_every_part_with_less_work(monkeypatch):
    job = stars(400, (40, 40), vertices=6)
    whole, whole_work = first_fill(job, SHORTCUTS)
    monkeypatch.setattr(sheet_by_sheet, "_SAMPLE_SHAPES", 50)
    monkeypatch.setattr(sheet_by_sheet, "_ALL_SAMPLES", 0)
    sampled, sampled_work = first_fill(job, SHORTCUTS)
    assert (sum(sheet.counts for sheet in sampled.sheets) == 1).all()
    assert sampled_work < whole_work and len(sampled.sheets) <= len(whole.sheets) + 1


@pytest.mark.parametrize("rotations", [(0,), "free"])
def test_among_many_shapes_parts_that_are_cut_to_fit_find_their_holes_without_a_search(rotations, monkeypatch):
    monkeypatch.setattr(problem, "_SNUG_SEARCHES", 0)
    monkeypatch.setattr(snug_fits, "_snug_fits", None)
    holes = [affinity.scale(shapely.Point(0, 0).buffer(20 + size), 1, 0.7) for size in range(55)]
    polygons = [hole.buffer(5).difference(hole) for hole in holes] + [hole.buffer(-2.05) for hole in holes]
    job = Instance.from_polygons(polygons, (900, 600), spacing=2, rotations=rotations)
    (whole,) = make_problems(job, SHORTCUTS)
    assert sum(len(group.guests) for group in whole.groups) == len(holes)
    verify_layout(pack(job, "fast", callback=lambda layout: True))


@given(seeds)
def test_columns_can_be_cut(seed):
    assert_sound(layout_in_columns(awkward_instance(seed)))
    layout = layout_in_columns(random_stock_job(seed))
    if layout is not None:
        assert_sound(layout)


@pytest.mark.parametrize(
    "stock",
    [
        [Sheet(shapely.Point(0, 0).buffer(40).difference(shapely.box(-3, 5, 4, 9)))],
        [Sheet((30, 30), price=1, quantity=2), Sheet((math.inf, 25), price=9)],
        [Sheet((50, 40), grain=90), Sheet((60, 30), price=1, quantity=1)],
    ],
)
def test_columns_keep_to_the_stock(stock):
    pieces = [replace(piece, grain=0) for piece in stars(60, (50, 50)).pieces]
    layout = layout_in_columns(Instance(pieces, stock=stock, spacing=0.5, margin=1))
    assert_sound(layout)
    assert set(layout.stock) == set(range(len(stock)))


def test_columns_hold_exact_fits_and_a_part_that_fits_only_aslant():
    assert len(layout_in_columns(Instance.from_polygons([box(0.1, 0.1)] * 9, (0.3, 0.3))).bins) == 1
    assert_sound(layout_in_columns(Instance.from_polygons([box(12, 1)] * 2, (10, 10), rotations="free")))


def stall_preparing(monkeypatch, on_arrival=lambda: None):
    """Make the preparation of shapes last until the search is halted. Give the event of that."""
    halted = threading.Event()

    def slow(*arguments, workers, **keywords):
        on_arrival()
        while not workers.halted:
            time.sleep(0.001)
        halted.set()
        return make_problems(*arguments, workers=workers, **keywords)

    pack(stars(2, (50, 50)), "fast")  # loading the engine is not to be stalled
    monkeypatch.setattr(solve, "make_problems", slow)
    monkeypatch.setattr(batches, "_BATCH_VERTICES", 150)
    return halted


@pytest.mark.parametrize("sheet", [(math.inf, 40), (60, 40)])
def test_a_limit_that_ends_while_shapes_are_prepared_gives_the_columns(sheet, monkeypatch):
    stall_preparing(monkeypatch)
    monkeypatch.setattr(solve, "_FIRST_LAYOUT_SECONDS", 0)
    monkeypatch.setattr(sheet_by_sheet, "fill_sheet", None)
    job = stars(50, sheet, spacing=0.2)
    seen = []
    with pytest.warns(InputWarning, match="plain columns"):
        layout = pack(job, time_limit=0.01, callback=seen.append)
    assert_sound(layout)
    assert seen == [layout] and layout.density >= layout_in_columns(job).density - 1e-9


def test_a_limit_that_ends_in_the_first_fill_keeps_the_sheets_that_are_filled(monkeypatch):
    job = stars(150, (40, 40), spacing=0.2)
    fills = []

    def fill_three(whole, stock, copies, options, worker):
        fills.append(whole.instance)
        if fills.count(job) > 3:
            worker.halt[0] = 1
        return fill_sheet(whole, stock, copies, options, worker)

    monkeypatch.setattr(sheet_by_sheet, "fill_sheet", fill_three)
    with pytest.warns(InputWarning, match="plain columns"):
        layout = pack(job, time_limit=1e6)
    assert_sound(layout)
    assert min(layout.utilisation[:2]) > max(layout_in_columns(job).utilisation)


@settings(max_examples=20)
@given(seeds)
def test_columns_go_on_from_any_part_of_a_solution(seed):
    job = random_stock_job(seed) if seed % 2 else stars(30, (math.inf, 30), spacing=0.3, margin=1)
    begun = []
    for each in make_problems(job)[:1]:
        copies = each.copies * (np.arange(len(each.copies)) % 2 == 0)
        begun.append(sheet_by_sheet.build(each, sheet_by_sheet.quota_beside(each, []), Worker(0), copies=copies))
    layout = layout_in_columns(job, begun)
    assert layout is not None or job.stock
    if layout is not None:
        assert_sound(layout)


def test_where_boxes_do_not_fit_the_stock_the_limit_waits_for_the_fill(monkeypatch):
    monkeypatch.setattr(solve, "_FIRST_LAYOUT_SECONDS", 0)
    triangle = Piece([(0, 0), (10, 0), (0, 10)])
    job = Instance([triangle] * 2, stock=[Sheet((11, 11), quantity=1)])
    assert layout_in_columns(job) is None
    assert_sound(pack(job, time_limit=1e-6))
    with pytest.raises(StockError):
        pack(replace(job, pieces=[triangle] * 3), time_limit=1e-6)


def test_ctrl_c_while_shapes_are_prepared_ends_the_search(monkeypatch):
    ended = stall_preparing(monkeypatch, on_arrival=_thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        pack(stars(50, (60, 40)))
    assert ended.wait(20)


def test_a_halt_ends_the_preparation():
    with pytest.raises(batches.HaltedError):
        make_problems(stars(400, (60, 40)), workers=Workers(0, halt=np.ones(1, np.int64)))


def test_what_the_limit_leaves_no_time_to_prepare_is_left_out(monkeypatch):
    monkeypatch.setattr(placer, "_SECONDS_PER_SHAPE", 1)
    monkeypatch.setattr(placer, "prepare_job", None)
    monkeypatch.setattr(settling, "_SECONDS_PER_PIECE", 1)
    settling.load_settling()
    monkeypatch.setattr(settling, "_Outlines", None)
    with pytest.warns(InputWarning, match="the default preset packs"):
        assert_sound(pack(stars(20, (60, 40)), "rule", time_limit=0.01))
