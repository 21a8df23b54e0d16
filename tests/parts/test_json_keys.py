"""The current files of sparrow and jagua-rs, and that no reader of JSON passes over a key in silence."""

import copy
import json
import math

import pytest
import shapely

from binpack2d import InputError, Instance, Layout, Piece, Placement, Sheet, read_instance, read_layout
from binpack2d.packing.formats.base.parts import InputWarning, collected_warnings
from binpack2d.packing.model.piece import turn_matrix
from support import STORED

TRIANGLE, SQUARE = [[0, 0], [9, 0], [0, 4]], [[0, 0], [30, 0], [30, 30], [0, 30]]
SHAPE = {"type": "simple_polygon", "data": TRIANGLE}
BOX = {"type": "rectangle", "data": {"x_min": 0, "y_min": 0, "width": 90, "height": 60}}
CORNERS = [{"x": x, "y": y} for x, y in TRIANGLE]
ENDS = {"start": {"x": 9, "y": 8}, "end": {"x": 9, "y": 8}, "center": {"x": 8, "y": 8}}
DOCUMENTS = {
    "job": {"name": "a", "sheet": [90, 60], "margin": None, "parts": [{"name": "a", "outline": TRIANGLE, "copies": 2}]},
    "sparrow": {
        "name": "a",
        "min_item_separation": 0.0,
        "strip_height": 60,
        "items": [
            {
                "id": 0,
                "demand": 1,
                "min_quality": None,
                "shape": SHAPE,
                "orientation": {"rotation": {"mode": "stepped", "step": 90}, "reflection_axes": [0]},
            }
        ],
    },
    "jagua-rs bins": {
        "items": [{"id": 0, "dxf": "a.dxf", "shape": {"type": "multi_polygon", "data": [{"outer": SQUARE}]}}],
        "bins": [{"id": 0, "cost": 1, "stock": 1, "shape": BOX, "zones": [{"quality": 0, "shape": SHAPE}]}],
    },
    "PackingSolver": {
        "objective": "BinPacking",
        "parameters": {"leftover_mode": "BottomLeft", "open_dimension_xy_aspect_ratio": -1},
        "bin_types": [
            {
                "type": "rectangle",
                "width": 90,
                "height": 60,
                "copies_min": 0,
                "defects": [{"type": "general", "elements": [{"type": "CircularArc", "orientation": "Full", **ENDS}]}],
            }
        ],
        "item_types": [
            {
                "profit": 1,
                "copies_min": 1,
                "allowed_rotations": [{"start": 0, "end": 0, "mirror": False}],
                "shapes": [{"type": "circle", "radius": 20, "holes": [{"type": "polygon", "vertices": CORNERS}]}],
            }
        ],
    },
}


def objects_in(value, place=""):
    """Every object of a document, with the start of the places of its keys."""
    if isinstance(value, dict):
        yield place, value
        for key, inner in value.items():
            yield from objects_in(inner, f"{place}{key}.")
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from objects_in(inner, f"{place[:-1]}[{index}].")


def check_a_stray_key_is_named_anywhere(document, read, save):
    read(save("a.json", json.dumps(document)))  # a warning would fail the test
    for place, entry in list(objects_in(document)):
        entry["kerf"] = {"inner": 1}
        with collected_warnings() as told:
            read(save("a.json", json.dumps(document)))
        del entry["kerf"]
        assert [message.rpartition(": ")[2] for message in told] == [f"{place}kerf"]


@pytest.mark.parametrize("name", DOCUMENTS)
def test_an_unknown_key_of_a_job_is_named_at_any_depth(save, name):
    check_a_stray_key_is_named_anywhere(json.loads(json.dumps(DOCUMENTS[name])), read_instance, save)


@pytest.mark.parametrize("stock", [[Sheet((20, 20))], [Sheet(SQUARE), Sheet((math.inf, 9))], []])
def test_an_unknown_key_of_a_layout_is_named_at_any_depth(save, tmp_path, stock):
    instance = Instance((Piece(TRIANGLE, "a"),), None if stock else (20, 20), stock=stock)
    Layout(instance, ((Placement(0, 1, 1),),), (0,) if stock else ()).save(tmp_path / "layout.json")
    check_a_stray_key_is_named_anywhere(json.loads((tmp_path / "layout.json").read_text()), read_layout, save)


def test_stored_layouts_have_no_unknown_keys():
    assert [read_layout(path) for path in STORED.glob("layout*.json")]


def test_a_misspelt_key_is_named_once_with_its_likely_meaning(save):
    parts = [{"outline": TRIANGLE, "Rotation": [0]}] * 3
    with pytest.warns(InputWarning, match=r'parts\[0\].Rotation \(is it "rotations"\?\) and 2 more like it$'):
        read_instance(save("a.json", json.dumps({"sheet": [20, 20], "parts": parts})))


def test_a_key_that_another_overrules_is_named(save):
    text = json.dumps({"sheet": [20, 20], "parts": [{"outline": TRIANGLE, "copies": 2}]})
    with pytest.warns(InputWarning, match=r"parts\[0\].quantity"):
        assert len(read_instance(save("a.json", text.replace('"copies"', '"quantity": 3, "copies"')))) == 2
    with pytest.warns(InputWarning, match=r"twice.*parts\[0\].copies"):
        assert len(read_instance(save("a.json", text.replace('"copies"', '"copies": 3, "copies"')))) == 2


@pytest.fixture
def strip(save):
    def read(item, options=(), **more):
        document = {"strip_height": 25, "items": [{"shape": SHAPE} | item], **more}
        return read_instance(save("a.json", json.dumps(document)), **dict(options))

    return read


def turning(mode, axes=None, **values):
    return {"orientation": {"rotation": {"mode": mode, **values}, "reflection_axes": axes}}


@pytest.mark.parametrize(
    ("item", "rotations", "mirror"),
    [
        (turning("discrete", angles=[0, -90]), (0, 270), False),
        (turning("discrete", angles=[]), (0,), False),
        (turning("stepped", step=120), (0, 120, 240), False),
        (turning("stepped", [], step=360), (0,), False),
        (turning("stepped", [0], step=90), (0, 90, 180, 270), True),
        (turning("discrete", [90], angles=[0]), (0,), True),
        ({"shape": TRIANGLE, "allowed_orientations": None, "rotation_step": 180, "reflection_axis": 0}, (0, 180), True),
    ],
)
def test_every_dialect_keeps_its_orientations(strip, item, rotations, mirror):
    piece = strip(item, {"rotations": "free"}).pieces[0]
    assert (piece.rotations, piece.mirror) == (rotations, mirror)


def test_continuous_rotation_is_free_whatever_the_option_says(strip):
    piece = strip(turning("continuous", [33]), {"rotations": "0"}).pieces[0]
    assert (piece.free_rotation, piece.mirror) == (True, True)


@pytest.mark.parametrize("axis", [0, 22.5, 30, 45, 90, 135])
@pytest.mark.parametrize("angles", [[0], [0, 180], [0, 90], [0, 90, 180, 270], [30, 90, 150, 210, 270, 330]])
def test_a_part_is_mirrored_only_as_its_axis_allows_and_a_loss_is_told(strip, axis, angles):
    reflection = turn_matrix(axis) @ [[1, 0], [0, -1]] @ turn_matrix(-axis)
    matrices = [turn_matrix(angle) for angle in angles]
    allowed = {tuple(matrix.round(6).flat) for matrix in [*matrices, *(turn @ reflection for turn in matrices)]}
    with collected_warnings() as told:
        piece = strip(turning("discrete", [axis], angles=angles)).pieces[0]
    offered = {tuple(turn_matrix(*orientation).round(6).flat) for orientation in piece.orientations}
    assert offered <= allowed
    assert bool(told) == (offered != allowed)


def test_the_separation_holds_between_items_and_towards_the_edge(strip):
    instance = strip({}, min_item_separation=2, solution={"strip_width": 9})
    assert (instance.spacing, instance.margin) == (2, 2)


@pytest.mark.parametrize(
    ("item", "cause"),
    [(turning("spiral"), "mode"), (turning("stepped", step=0), "step"), (turning("continuous", 0), "reflection_axes")],
)
def test_a_bad_orientation_is_refused(strip, item, cause):
    with pytest.raises(InputError, match=f"a.json: item '0': .*{cause}"):
        strip(item)


FLAWS = [shapely.box(70, -2, 80, 10), shapely.box(20, 20, 30, 30), shapely.box(25, 25, 35, 35)]


@pytest.mark.parametrize("kind", ["inner", "zones", "defects"])
def test_flaws_may_cross_the_edge_and_each_other(save, kind):
    rings = [flaw.exterior.coords[:-1] for flaw in FLAWS]
    outer = shapely.box(0, 0, 90, 60).exterior.coords[:-1]
    document = copy.deepcopy(DOCUMENTS["PackingSolver" if kind == "defects" else "jagua-rs bins"])
    if kind == "inner":
        document["bins"] = [{"shape": {"type": "polygon", "data": {"outer": outer, "inner": rings}}}]
    elif kind == "zones":
        document["bins"][0]["zones"] = [{"shape": {"type": "simple_polygon", "data": ring}} for ring in rings]
    else:
        vertices = [[{"x": x, "y": y} for x, y in ring] for ring in rings]
        document["bin_types"][0]["defects"] = [{"type": "polygon", "vertices": each} for each in vertices]
    with collected_warnings():
        (sheet,) = read_instance(save("a.json", json.dumps(document))).stock
    assert sheet.area == 90 * 60 - 100 - 175


def test_a_poor_border_all_round_leaves_the_middle(save):
    border = {"outer": [[-1, -1], [99, -1], [99, 99], [-1, 99]], "inner": [[[5, 5], [50, 5], [5, 45]]]}
    document = {
        "items": [{"shape": SHAPE}],
        "bins": [{"shape": BOX, "zones": [{"shape": {"type": "polygon", "data": border}}]}],
    }
    assert read_instance(save("a.json", json.dumps(document))).stock[0].area == 900


@pytest.mark.parametrize("name", DOCUMENTS)
def test_any_value_of_the_wrong_type_gives_an_instance_or_an_input_error(save, name):
    document = json.loads(json.dumps(DOCUMENTS[name]))
    for _, entry in list(objects_in(document)):
        for key, value in list(entry.items()):
            for junk in (None, True, -1, 0, 1e149, math.nan, "x", [], [[1]], [{}], {"a": 1}, 10**400):
                entry[key] = junk
                try:
                    with collected_warnings():
                        read_instance(save("a.json", json.dumps(document)))
                except InputError as error:
                    assert "a.json" in str(error)
            entry[key] = value
