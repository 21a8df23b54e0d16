"""More angles, or more kinds of stock, must not cost more."""

import math
from dataclasses import replace

import numpy as np
import pytest
from polygons import box
from shapely import Polygon, affinity

from binpack2d import Instance, Piece, Sheet, generate_job, pack, verify_layout
from binpack2d.packing.job_solver.problem import make_problems
from binpack2d.packing.job_solver.squared import squared
from binpack2d.packing.job_solver.tuning import Tuning

QUARTER_TURNS = (0, 90, 180, 270)


def packed(instance, agent="fast", **options):
    layout = pack(instance, agent, **options)
    verify_layout(layout)
    return layout


def with_rotations(job, rotations):
    return replace(job, pieces=[replace(piece, rotations=rotations) for piece in job.pieces])


@pytest.mark.parametrize(("seed", "rotations"), [(10, range(0, 360, 15)), (24, range(0, 360, 5)), (20, "free")])
def test_more_angles_pack_no_looser_than_quarter_turns(seed, rotations):
    job = generate_job(seed)
    assert packed(with_rotations(job, rotations)).density > packed(with_rotations(job, QUARTER_TURNS)).density - 0.002


@pytest.mark.parametrize("time_limit", [None, 0.5])
def test_parts_that_were_drawn_at_a_slant_are_turned_straight(time_limit):
    slats = [Piece(affinity.rotate(box(30, 3), 30), rotations=range(0, 360, 15))] * 4
    assert packed(Instance(slats, (math.inf, 20)), time_limit=time_limit).density > 0.6


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("drawn_at", [0, 17, 45, 200.5])
def test_a_free_part_is_square_where_its_box_is_smallest_however_it_was_drawn(drawn_at, mirror):
    piece = Piece(affinity.rotate(Polygon([(0, 0), (4, 0), (0, 3)]), drawn_at), rotations="free", mirror=mirror)
    (problem,) = make_problems(Instance([piece], (20, 20)), Tuning(squares_first=True))
    rotations = problem.rotations.table[squared(problem).suits(problem.stock[0])]
    sizes = np.sort([rotations["x1"] - rotations["x0"], rotations["y1"] - rotations["y0"]], axis=0).T * problem.unit
    assert sizes == pytest.approx(np.array([(3, 4)] * (8 if mirror else 4)))


def test_a_part_that_fits_the_cheaper_sheet_only_at_a_slant_goes_there():
    stock = Sheet((10, 10), price=1), Sheet((20, 10), price=3)
    assert packed(Instance([Piece(box(12, 1), rotations=range(0, 360, 15))], stock=stock)).cost == 1


@pytest.mark.parametrize(("seed", "length", "sheets"), [(5, 1270, 2), (1, 6000, 1), (1, 2940, 2)])
def test_sheets_that_only_just_hold_the_parts_are_found_among_others(seed, length, sheets):
    job = generate_job(seed)
    width = job.sheet[1]
    others = Sheet((1.7 * length, 1.2 * width), price=2.15), Sheet((0.6 * length, 0.7 * width), price=0.48)
    mixed = replace(job, sheet=None, stock=(Sheet((length, width), price=1), *others))
    assert packed(mixed).cost <= sheets


def test_the_choice_of_stock_and_angles_does_not_depend_on_the_workers():
    job = with_rotations(generate_job(3), "free")
    mixed = replace(job, sheet=None, stock=(Sheet((400, 300), price=1), Sheet((310, 300), price=0.7)))
    assert packed(mixed, workers=1).bins == packed(mixed, workers=3).bins
