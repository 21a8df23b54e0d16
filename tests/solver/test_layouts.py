"""What the solver makes of plain sheets and rolls."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from polygons import CROSS, awkward_instance, box, seeds, star
from shapely import affinity
from stock_judge import assert_cuttable

from binpack2d import Instance, Piece, generate_job, pack, pretrained, verify_layout
from binpack2d.packing.datasets.large_jobs import enlarge_job
from binpack2d.packing.job_solver.incumbent import Incumbent
from binpack2d.packing.job_solver.moves import MOVES
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.shapes.outlines import coarsened
from binpack2d.packing.job_solver.tuning import Tuning
from binpack2d.packing.job_solver.workers import Workers

DISC = shapely.Point(0, 0).buffer(5, 32)
RING = DISC.difference(affinity.scale(DISC, 0.8, 0.8))


def packed(instance, agent="fast", **options):
    layout = pack(instance, agent, **options)
    assert_cuttable(layout)
    verify_layout(layout)
    return layout


@given(seeds)
def test_every_move_gives_a_valid_layout(seed):
    instance, move = awkward_instance(seed), MOVES[seed % 6].name
    packed(replace(instance, sheet=(math.inf, instance.sheet[1])) if seed % 5 == 0 else instance, move, seed=seed)


@settings(max_examples=60)
@given(seeds)
@example(260)  # two edges are extended to a corner that does not lie over the edge between them
def test_a_coarse_outline_covers_the_true_one_within_its_tolerance(seed):
    rng = np.random.default_rng(seed)
    polygon = star(rng, 1, 200).buffer(rng.uniform(0, 0.1)).difference(star(rng, 0.3, 40))
    tolerance = rng.choice([0.01, 1e9])
    (coarse,) = coarsened(np.array([polygon]), 10 ** rng.uniform(-5, -1), 20, tolerance)
    assert coarse.is_valid and coarse.buffer(1e-9).covers(polygon) and polygon.buffer(tolerance * 1.01).covers(coarse)
    assert shapely.get_num_coordinates(coarse) < shapely.get_num_coordinates(polygon)


def test_the_result_depends_on_the_seed_but_not_on_the_workers_or_on_where_parts_are_drawn():
    instance = Instance.from_polygons([CROSS, DISC, box(7, 2)], (41, 27), quantities=[9, 5, 7], spacing=0.1)
    layout = packed(instance, workers=1)
    assert layout == pack(instance, "fast", workers=2) == pack(instance, "fast", workers=5)
    assert layout != pack(instance, "fast", seed=1)
    moved = [Piece(affinity.translate(piece.polygon, 64 * index, -32)) for index, piece in enumerate(instance.pieces)]
    assert pack(replace(instance, pieces=moved), "fast") == layout


@pytest.mark.parametrize("sheet", [(100.01, 79.3), (79.3, 105.01)])
def test_discs_that_fit_only_in_a_hexagonal_pattern_take_one_sheet(sheet):
    count = 86 if sheet[0] > sheet[1] else 90
    assert count > (sheet[0] // 10) * (sheet[1] // 10)
    assert len(packed(Instance([Piece(DISC)] * count, sheet), "balanced").bins) == 1


def test_triangles_are_paired_and_a_good_sheet_is_repeated():
    layout = packed(Instance.from_polygons([[(0, 0), (10, 0), (0, 5)]], (100, 50), quantities=[1050]), "PATTERN")
    assert layout.sheets_used <= 5.3 + 1e-6
    assert len({tuple(placement[1:] for placement in placements) for placements in layout.bins}) == 2


def test_parts_that_fit_exactly_do_so_also_with_spacing_and_margins():
    instance = Instance.from_polygons([box(1 / 3, 0.7)], (1.4, 1.7), quantities=[6], spacing=0.1, margin=0.1)
    assert len(packed(instance).bins) == 1


@pytest.mark.parametrize(("options", "barred", "sheets"), [({}, (), 1), ({"use_holes": False}, (), 2), ({}, (0,), 2)])
def test_small_parts_go_into_holes_unless_that_is_forbidden(options, barred, sheets):
    pieces = [Piece(RING, barred_holes=barred), Piece(box(5.5, 5.5))]
    assert len(packed(Instance(pieces, (10, 10), **options)).bins) == sheets


def test_bays_stay_empty_on_request():
    pieces = [Piece(box(10, 10).difference(shapely.box(2, 2, 11, 8))), Piece(box(5, 5))]
    assert [len(packed(Instance(pieces, (10, 10), use_concavities=use)).bins) for use in (True, False)] == [1, 2]


def test_free_rotation_takes_any_angle_and_a_list_keeps_to_its_own():
    slat = affinity.rotate(box(30, 3), 7)
    free = packed(Instance([Piece(slat, rotations="free")] * 4, (math.inf, 12.01)))
    stepped = packed(Instance([Piece(slat, rotations=range(0, 360, 15))] * 4, (math.inf, 12.01)))
    assert free.density > 0.99 > stepped.density
    assert len(packed(Instance([Piece(box(11.4, 0.3), rotations="free")], (10, 6.3))).bins) == 1


def test_a_crowded_roll_is_shortened_in_stretches():
    rng = np.random.default_rng(0)
    instance = Instance([Piece(star(rng, 5, 5)) for _ in range(400)], (math.inf, 40), spacing=0.2, margin=1)
    assert packed(instance, "PUSH1").length < packed(instance, "STOP").length


def test_crowded_sheets_hand_parts_on_in_stretches():
    rng = np.random.default_rng(0)
    instance = Instance([Piece(star(rng, rng.uniform(2, 6), 5)) for _ in range(450)], (125, 80), spacing=0.2)
    first, pushed = (packed(instance, move) for move in ("STOP", "PUSH1"))
    assert len(first.bins[0]) > 260 and pushed.utilisation[0] > first.utilisation[0]


@pytest.mark.parametrize("side", [1e4, 1e8, 1e12])
def test_small_parts_on_a_vast_sheet_do_not_overlap(side):
    shapes = pack(Instance([Piece(CROSS)] * 8, (side, side)), "fast").polygons()[0]
    assert shapely.union_all(shapes).area == pytest.approx(8 * CROSS.area)


def test_a_preset_starts_from_the_rules_layout_whatever_the_workers():
    job = enlarge_job(generate_job(4, "garment"), 2)
    shown = []
    layout = pack(job, "fast", workers=2)
    pack(job, "fast", workers=1, callback=shown.append)
    assert shown[-1].bins == layout.bins
    problems = make_problems(job, Tuning(rule=pretrained("rule")[0].blocks))
    by_rule = Incumbent(job, problems)
    by_fill = Incumbent(job, make_problems(job))
    for incumbent in (by_rule, by_fill):
        incumbent.construct(Workers(0))
        verify_layout(incumbent.layout)
    assert by_rule.waste < by_fill.waste - 0.005
