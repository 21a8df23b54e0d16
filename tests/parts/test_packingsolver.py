"""PackingSolver's JSON through `read_instance`."""

import json
import math

import pytest
import shapely

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import InputWarning

BIN = {"type": "rectangle", "width": 100, "height": 50, "copies": -1}
ITEM = {"type": "rectangle", "width": 10, "height": 4}


def point(x, y):
    return {"x": x, "y": y}


def polygon(*points):
    return {"type": "polygon", "vertices": [point(*each) for each in points]}


def line(start, end):
    return {"type": "LineSegment", "start": point(*start), "end": point(*end)}


def arc(start, end, centre, orientation="Anticlockwise"):
    return line(start, end) | {"type": "CircularArc", "center": point(*centre), "orientation": orientation}


def general(*elements):
    return {"type": "general", "is_path": False, "elements": elements}


def turns(*ranges):
    return [dict(zip(("start", "end", "mirror"), each, strict=False)) for each in ranges]


def disc(radius, x=0, y=0):
    return shapely.Point(x, y).buffer(radius, quad_segs=1000)


@pytest.fixture
def job(save):
    def read(item=ITEM, bins=(BIN,), **more):
        document = {"objective": "bin-packing", "bin_types": bins, "item_types": [item], **more}
        return read_instance(save("a.json", json.dumps(document)))

    return read


def test_the_defaults_are_one_bin_and_one_item_that_does_not_turn(job):
    instance = job(ITEM | {"width": 90, "height": 40, "copies": 2}, [{"type": "rectangle", "width": 100, "height": 50}])
    assert [(sheet.size, sheet.quantity, sheet.price) for sheet in instance.stock] == [((100, 50), 1, None)]
    assert [piece.orientations for piece in job().pieces] == [[(0, False)]]


def test_spacings_costs_and_copies_are_read(job):
    bins = [BIN | {"cost": 7, "copies": 2, "id": "big"}, polygon((0, 0), (40, 0), (0, 40)) | {"copies": -1}]
    bins = [entry | {"item_bin_minimum_spacing": 1.5} for entry in bins]
    instance = job(ITEM | {"copies": 5, "id": 12}, bins, parameters={"item_item_minimum_spacing": 2})
    assert (len(instance), instance.pieces[0].name, instance.spacing, instance.margin) == (5, "12", 2, 1.5)
    assert [(sheet.name, sheet.price, sheet.quantity) for sheet in instance.stock] == [
        ("big", 7, 2),
        ("bin 1", 800, None),
    ]


BITTEN = (
    line((0, -5), (8, -5)),
    arc((8, -5), (8, 5), (8, 0), "Clockwise"),
    line((8, 5), (0, 5)),
    arc((0, 5), (0, -5), (0, 0)),
)
BITTEN_BACKWARDS = (
    arc((0, -5), (0, 5), (0, 0), "clockwise"),
    line((0, 5), (8, 5)),
    arc((8, 5), (8, -5), (8, 0), "A"),
    line((8, -5), (0, -5)),
)
CUSP = (
    arc((0, 0), (10, 0), (5, 0), "Clockwise"),
    line((10, 0), (10, -1)),
    line((10, -1), (-10, -1)),
    line((-10, -1), (-10, 0)),
    arc((-10, 0), (0, 0), (-5, 0), "Clockwise"),
)
TRUE_BITTEN = (disc(5) | shapely.box(0, -5, 8, 5)) - disc(5, 8)
SHAPES = {
    "circle": ({"type": "circle", "radius": 5, "x": 1, "y": 2}, disc(5, 1, 2)),
    "full arc": (general(arc((3, 4), (3, 4), (0, 0), "Full")), disc(5)),
    "bitten": (general(*BITTEN), TRUE_BITTEN),
    "backwards": (general(*BITTEN_BACKWARDS), TRUE_BITTEN),
    "cusp": (general(*CUSP), (disc(5, 5) | disc(5, -5)) & shapely.box(-10, 0, 10, 5) | shapely.box(-10, -1, 10, 0)),
}


@pytest.mark.parametrize(("shape", "true"), SHAPES.values(), ids=SHAPES)
def test_arcs_are_flattened_around_a_part_and_within_a_hole(job, shape, true):
    part = job(shape).pieces[0].polygon
    assert part.buffer(1e-5).covers(true)
    assert part.area == pytest.approx(true.area, rel=1e-3)
    assert part.bounds == pytest.approx(true.bounds, abs=1e-9)
    plate = {"type": "rectangle", "x": -20, "y": -20, "width": 40, "height": 40, "holes": [shape]}
    hole = shapely.Polygon(job({"shapes": [plate]}).pieces[0].polygon.interiors[0])
    assert true.buffer(1e-5).covers(hole)
    assert hole.area == pytest.approx(true.area, rel=1e-3)


def test_a_nearly_straight_arc_grows_a_part_no_more_than_a_round_one(job):
    bow = general(line((-40, 0), (40, 0)), arc((40, 0), (-40, 0), (0, -2000)))
    radius, sweep = math.hypot(40, 2000), 2 * math.atan(40 / 2000)
    true_area = radius**2 * (sweep - math.sin(sweep)) / 2
    assert 0 < job(bow).pieces[0].polygon.area - true_area < 80 * 0.004


def test_a_round_bin_lies_within_its_circle(job):
    (sheet,) = job(bins=[{"type": "circle", "radius": 30}]).stock
    assert disc(30.0001, 30, 30).covers(sheet.polygon)


def test_shapes_that_join_are_one_part(job):
    assert job({"shapes": [ITEM, ITEM | {"x": 10, "height": 8}]}).pieces[0].polygon.area == 120


def test_a_defect_keeps_its_own_spacing(job):
    defect = {"type": "circle", "radius": 3, "x": 50, "y": 25, "item_defect_minimum_spacing": 5, "defect_type": 0}
    instance = job(bins=[BIN | {"defects": [defect], "item_bin_minimum_spacing": 1}])
    flaw = shapely.Polygon(instance.stock[0].polygon.interiors[0])
    assert instance.margin == 1
    assert flaw.buffer(1e-9).covers(disc(7, 50, 25))
    assert flaw.area == pytest.approx(math.pi * 49, rel=1e-3)


@pytest.mark.parametrize(
    ("stated", "rotations", "mirror"),
    [
        ({"allowed_rotations": turns((0, 0), (-90, -90))}, (0, 270), False),
        ({"allowed_rotations": turns((0, 0), (180, 180)), "allow_mirroring": True}, (0, 180), True),
        ({"allowed_rotations": turns((90, 90, True), (90, 90, False))}, (90,), True),
        ({"allow_mirroring": True}, (0,), True),
    ],
)
def test_rotations_and_mirroring_are_read(job, stated, rotations, mirror):
    piece = job(ITEM | stated).pieces[0]
    assert (piece.rotations, piece.mirror) == (rotations, mirror)


def test_a_range_of_angles_is_free_or_else_sampled(job):
    assert job(ITEM | {"allowed_rotations": turns((0, 360))}).pieces[0].free_rotation
    with pytest.warns(InputWarning, match="range of angles"):
        assert job(ITEM | {"allowed_rotations": turns((-7, 6))}).pieces[0].rotations == (353, 355, 0, 5, 6)


def test_no_orientation_is_allowed_that_the_file_forbids(job):
    with pytest.warns(InputWarning, match="other angles"):
        piece = job(ITEM | {"allowed_rotations": turns((0, 0), (90, 90, True))}).pieces[0]
    assert piece.orientations == [(0, False)]
    with pytest.warns(InputWarning, match="only the mirror image"):
        piece = job(ITEM | {"allowed_rotations": turns((90, 90, True))}).pieces[0]
    assert (piece.orientations, piece.polygon.bounds) == ([(90, False)], (-10, 0, 0, 4))


def test_an_open_dimension_is_a_roll(job):
    assert job(objective="open-dimension-x").sheet == (math.inf, 50)
    with pytest.warns(InputWarning, match="turned a quarter"):
        instance = job(objective="OpenDimensionY")
    assert (instance.sheet, instance.pieces[0].rotations) == ((math.inf, 100), (270,))


def test_a_knapsack_has_priorities_and_as_many_copies_as_the_area_allows(job):
    with pytest.warns(InputWarning, match="--partial"):
        instance = job(ITEM | {"copies": -1, "profit": 80}, [BIN | {"copies": 1}], objective="knapsack")
    assert (len(instance), instance.pieces[0].priority) == (125, 2)


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ({"copies_min": 1}, "copies_min"),
        ({"fixed_items": [{"item_type_id": 0, "bl_corner": point(0, 0)}]}, "fixed_items"),
        ({"item_bin_minimum_spacing": 2}, "widest margin, 2"),
    ],
)
def test_what_cannot_be_honoured_is_told(job, more, told):
    with pytest.warns(InputWarning, match=told):
        job(bins=[BIN | more, BIN | {"width": 60}])


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (general(*BITTEN[:3]), r"open at \(0, 5\)"),
        (general(arc((1, 0), (0, 2), (0, 0))), r"elements\[0\]: .* not equally far"),
        (general(arc((1, 0), (0, 1), (0, 0), "left")), '"orientation" must be'),
        (
            general(line((0, 0), (9, 9)), line((9, 9), (9, 0)), arc((9, 0), (0, 9), (0, 0)), line((0, 9), (0, 0))),
            "cross",
        ),
        ({"shapes": [ITEM, ITEM | {"x": 20}]}, "separate"),
        ({"width": 3, "height": 2}, '"type" must be'),
        (ITEM | {"copies": -1}, "unlimited"),
        (ITEM | {"holes": [ITEM | {"width": "wide"}]}, r'holes\[0\]: "width" must be a number'),
    ],
    ids=range(8),
)
def test_a_bad_item_is_refused_with_its_place_and_cause(job, item, cause):
    with pytest.raises(InputError, match=rf"a.json: item_types\[0\]: .*{cause}"):
        job(item)
