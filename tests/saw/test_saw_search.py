"""`pack` with a saw: every sheet comes apart by cuts from edge to edge, whatever the job."""

import math
import random
import time
import warnings
from dataclasses import replace
from itertools import pairwise

import gymnasium
import pytest
import shapely
from shapely import affinity

import binpack2d
from binpack2d import InputError, Instance, Piece, Sheet, StockError, pack, verify_layout
from binpack2d.packing.datasets.cabinets import cabinet_job
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.model.bounds import least_sheets
from binpack2d.packing.saw_search import rival


def panel(length, width, name="", **details):
    return Piece(shapely.box(0, 0, length, width), name, **details)


def comes_apart(boxes, kerf, stages, axis):
    """A judge that sees only the parts' boxes. A single part may still be trimmed."""
    if len(boxes) == 1 or stages == 0:
        return len(boxes) == 1
    for edge in sorted(box[axis + 2] for box in boxes):
        near = [box for box in boxes if box[axis + 2] <= edge + 1e-6]
        far = [box for box in boxes if box[axis] >= edge + kerf - 1e-6]
        if far and len(near) + len(far) == len(boxes):
            return comes_apart(near, kerf, stages - 1, 1 - axis) and comes_apart(far, kerf, stages, axis)
    return comes_apart(boxes, kerf, stages - 1, 1 - axis)


def assert_sawn(layout):
    verify_layout(layout)
    instance = layout.instance
    for polygons in layout.polygons():
        boxes = [polygon.bounds for polygon in polygons]
        assert any(comes_apart(boxes, instance.spacing, instance.stages, axis) for axis in (0, 1))


def random_job(seed):
    """Any mix of materials, grain, priorities, shapes and stock."""
    chance = random.Random(seed)
    scale = chance.choice([1, 1, 1 / 25.4, 1e-3])
    materials = chance.choice([[""], ["oak", "mdf"]])
    pieces = []
    for number in range(chance.randint(1, 12)):
        shape = shapely.box(0, 0, chance.choice([300, 564, chance.uniform(20, 1200)]), chance.randint(2, 60) * 10)
        if chance.random() < 0.15:
            shape = affinity.rotate(shapely.Polygon(shape.exterior.coords[:3]), chance.choice([0, 17]))
        piece = Piece(
            affinity.scale(shape, scale, scale),
            f"part {number}",
            chance.choice([(0, 90, 180, 270), "free", (0,), (90, 30)]),
            material=chance.choice(materials),
            grain=chance.choice([None, None, 0, 90]),
            priority=chance.choice([0, 0, 1, 5]),
        )
        pieces += [piece] * chance.choice([1, 2, 7])
    stock = [
        Sheet(
            (chance.choice([2440, 1220, 700]) * scale, chance.choice([1220, 2070, 400]) * scale),
            price=chance.choice([0, 30, 55]),
            quantity=chance.choice([None, 0, 1, 3]),
            material=chance.choice(["", *materials]),
            grain=chance.choice([0, 0, 90, None]),
        )
        for _ in range(chance.randint(1, 4))
    ]
    gaps = {"spacing": chance.choice([0, 3.2]) * scale, "margin": chance.choice([0, 2, 10]) * scale}
    return Instance(tuple(pieces), stock=tuple(stock), saw=chance.choice([2, 3]), **gaps)


@pytest.mark.filterwarnings("ignore:.*cut as its box")
@pytest.mark.parametrize("seed", range(16))
def test_any_job_gives_sheets_that_can_be_sawn(seed):
    assert_sawn(pack(random_job(seed), "fast", partial=True, workers=1))


@pytest.mark.parametrize(("saw", "spare"), [(True, 0), (2, 1)])
def test_cabinets_come_near_the_bound(saw, spare):
    job = cabinet_job(80, 1, saw)
    layout = pack(job, "fast")
    assert_sawn(layout)
    assert len(layout.bins) <= least_sheets(job) + spare


def test_a_third_stage_is_used_only_where_it_is_allowed():
    upright = {"rotations": (0,)}
    pieces = (panel(10, 2, **upright), panel(6, 8, **upright), *[panel(4, 4, **upright)] * 2)
    assert [len(pack(Instance(pieces, (10, 10), saw=saw), "fast").bins) for saw in (True, 3, 2)] == [1, 1, 2]


def test_an_exact_fit_needs_no_kerf_at_the_edges():
    pieces = (panel(96, 3),) * 3 + (panel(96, 38.625),)
    layout = pack(Instance(pieces, (96, 48), spacing=0.125, saw=2), "fast")
    assert_sawn(layout)
    assert [cut.fence for cut in layout.cuts[0]] == [38.625, 3, 3]


def test_a_seed_repeats_with_any_number_of_workers():
    job = cabinet_job(40, 2)
    layouts = [pack(job, "fast", seed=seed, workers=workers) for seed, workers in ((1, 1), (1, 3), (2, 1))]
    assert layouts[0] == layouts[1] != layouts[2]
    assert layouts[0].cuts == layouts[1].cuts


def test_the_cheapest_stock_is_chosen_and_a_free_offcut_goes_first():
    stock = (Sheet((2000, 1000), price=50), Sheet((1000, 1000), price=30), Sheet((1000, 500), price=0, quantity=1))
    layout = pack(Instance((panel(990, 490),) * 7, stock=stock, spacing=4, saw=True), "fast")
    assert (layout.cost, sorted(layout.stock)) == (80, [0, 1, 2])


def test_materials_share_limited_stock_so_that_all_fits():
    pieces = (panel(40, 40, material="oak"),) * 2 + (panel(90, 90, material="mdf"),)
    stock = (Sheet((100, 100), price=1, quantity=1), Sheet((45, 45), price=5, quantity=2))
    assert_sawn(pack(Instance(pieces, stock=stock, saw=True), "fast"))


def test_short_stock_is_refused_or_goes_to_the_highest_priority():
    pieces = (panel(100, 100, "large"), *[panel(45, 45, "urgent", priority=1)] * 3, panel(50, 50), panel(20, 20))
    job = Instance(pieces, stock=(Sheet((100, 100), quantity=1),), spacing=2, saw=True)
    with pytest.raises(StockError, match="not enough stock"):
        pack(job, "fast")
    assert pack(job, "fast", partial=True).left_over == [0, 5]


def sawn_up(seed, sheets, slack):
    """Parts that were cut from so many sheets in three stages, and stock that is only a little larger."""
    chance = random.Random(seed)

    def split(length, most):
        edges = sorted(chance.sample(range(100, length - 99, 50), chance.randrange(most) if length > 400 else 0))
        return [end - start for start, end in pairwise([0, *edges, length])]

    pieces = [
        panel(length - 4, width - 4, priority=chance.randrange(3))
        for _ in range(sheets)
        for strip in split(1200, 4)
        for length in split(2400, 5)
        for width in split(strip, 3)
    ]
    return Instance(tuple(pieces), stock=(Sheet((2396 + slack, 1196 + slack), quantity=sheets),), spacing=4, saw=True)


@pytest.mark.parametrize("seed", range(3))
def test_stock_that_is_just_enough_is_not_refused(seed):
    assert_sawn(pack(sawn_up(seed, sheets=2, slack=10), "fast"))


def test_a_part_that_fits_no_sheet_is_named():
    job = Instance((panel(300, 10, "long"), panel(5, 5)), stock=(Sheet((100, 100), price=1),), saw=True)
    with pytest.raises(StockError, match="no sheet holds 'long'"):
        pack(job)
    assert pack(job, "fast", partial=True).left_over == [0]


def test_a_part_that_is_no_rectangle_is_cut_as_its_box_with_a_note():
    ring = Piece(shapely.box(0, 0, 60, 60) - shapely.box(5, 5, 55, 55), "ring")
    slanted = Piece(affinity.rotate(shapely.box(0, 0, 40, 20), 33), "drawn at a slant", "free")
    with pytest.warns(InputWarning, match="cut as its box.*: 'ring'$"):
        layout = pack(Instance((ring, slanted), (60, 60), saw=True), "fast")
    assert_sawn(layout)
    assert len(layout.bins) == 2


def test_a_part_that_fits_only_at_a_slant_is_cut_as_that_box():
    with pytest.warns(InputWarning, match="cut as its box"):
        assert_sawn(pack(Instance((panel(120, 5, rotations="free"),), (100, 100), saw=True), "fast"))


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ((math.inf, 50), "roll 'old' cannot be sawn"),
        ([(0, 0), (90, 0), (90, 40), (0, 70)], "'old' cannot be sawn, since it is no rectangle"),
        (shapely.box(0, 0, 90, 90) - shapely.box(5, 5, 9, 9), "has flaws"),
    ],
)
def test_stock_that_cannot_be_sawn_is_refused(shape, cause):
    with pytest.raises(InputError, match=cause):
        Instance((panel(5, 5),), stock=(Sheet((50, 50)), Sheet(shape, "old")), saw=True)


@pytest.mark.parametrize("saw", [1, 4, 2.5, "yes"])
def test_other_stages_are_refused(saw):
    with pytest.raises(InputError, match="2 or 3"):
        Instance((panel(5, 5),), (9, 9), saw=saw)


@pytest.mark.filterwarnings("ignore:.*out of date")
def test_what_nests_freely_refuses_a_job_for_the_saw():
    job = Instance((panel(5, 5),) * 4, (10, 10), saw=True)
    assert job.fingerprint not in (replace(job, saw=False).fingerprint, replace(job, saw=2).fingerprint)
    for agent in ("BFD+CAD", 3, "PUSH4", "rule", binpack2d.SingleHeuristic("BFD+CAD")):
        with pytest.raises(InputError, match="only a preset"):
            pack(job, agent)
    for name in ("BinPacking2D-v0", "BinPacking2DExtended-v0", "BinPacking2DExtended-v1", "BinPacking2DPlacement-v0"):
        with pytest.raises(InputError, match="is for a saw"):
            gymnasium.make(name).reset(options={"instance": job})


def test_progress_is_shown_and_the_search_can_be_stopped():
    job = cabinet_job(120, 3)
    seen = []
    final = pack(job, time_limit=0.4, callback=seen.append)
    assert seen[-1] is final
    assert [layout.cost for layout in seen] == sorted((layout.cost for layout in seen), reverse=True)
    assert_sawn(seen[0])

    def interrupt(layout):
        raise KeyboardInterrupt

    start = time.monotonic()
    for stop in (lambda layout: True, interrupt):
        assert_sawn(pack(job, time_limit=3600, callback=stop))
    assert time.monotonic() - start < 600


def test_rectangles_without_a_saw_start_from_its_search(monkeypatch):
    job = cabinet_job(100, 2, saw=False)
    with warnings.catch_warnings(action="error"):
        layout = pack(job, "fast")
    verify_layout(layout)
    assert layout.cuts == ()
    monkeypatch.setattr(rival, "has_only_rectangles", lambda instance: False)
    assert layout.sheets_used < pack(job, "fast").sheets_used


@pytest.mark.parametrize("seed", range(4))
def test_that_start_keeps_to_materials_grain_and_stock(seed):
    job = random_job(seed)
    boxed = {id(piece): replace(piece, polygon=piece.polygon.envelope) for piece in job.distinct_pieces}
    job = replace(job, pieces=tuple(boxed[id(piece)] for piece in job.pieces), saw=False)
    verify_layout(pack(job, "fast", partial=True))
