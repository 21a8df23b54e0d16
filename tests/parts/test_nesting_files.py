"""ESICUP XML, jagua-rs JSON and Terashima text through `read_instance`."""

import json
import math
import subprocess
import sys

import pytest

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import collected_warnings

SQUARE, TRIANGLE, SMALL = [[0, 0], [9, 0], [9, 9], [0, 9]], [[0, 0], [4, 0], [0, 3]], [[1, 1], [2, 1], [1, 2]]
BOX = {"type": "rectangle", "data": {"x_min": 0, "y_min": 0, "width": 30, "height": 20}}
ITEM = {"id": 7, "demand": 2, "allowed_orientations": [0, 180], "shape": {"type": "simple_polygon", "data": TRIANGLE}}


def esicup(boards='<piece id="b" quantity="1"><component idPolygon="square"/></piece>', extra=""):
    polygons = "".join(
        f'<polygon id="{name}"><lines>'
        + "".join(
            f'<segment n="{n + 1}" x0="{x}" y0="{y}" x1="{u}" y1="{v}"/>'
            for n, ((x, y), (u, v)) in enumerate(zip(ring, ring[1:] + ring[:1], strict=True))
        )
        + "</lines></polygon>"
        for name, ring in {"square": SQUARE, "triangle": TRIANGLE, "small": SMALL}.items()
    )
    piece = (
        '<piece id="t" quantity="3"><orientation><enumeration angle="0"/><enumeration angle="180"/></orientation>'
        f'<component idPolygon="triangle" type="0" xOffset="0" yOffset="0"/>{extra}</piece>'
    )
    return (
        '<nesting xmlns="http://www.fe.up.pt/~esicup/nesting.xsd">'
        f"<problem><boards>{boards}</boards><lot>{piece}</lot></problem><polygons>{polygons}</polygons></nesting>"
    )


@pytest.mark.parametrize(
    ("name", "text"), [("a.xml", esicup()), ("a.json", json.dumps({"items": [ITEM], "strip_height": 9}))]
)
def test_a_strip_file_is_a_roll_unless_a_sheet_is_given(save, name, text):
    assert read_instance(save(name, text)).sheet == (math.inf, 9)
    instance = read_instance(save(name, text.encode("utf-16")), sheet="10 x 20", quantity=50, rotations=[90])
    assert instance.sheet == (10, 20)
    assert len(instance) in (2, 3)
    assert (instance.pieces[0].polygon.area, instance.pieces[0].rotations) == (6, (0, 180))


def test_several_equal_boards_give_the_sheet_and_negative_components_are_holes(save):
    boards = '<piece id="b" quantity="9"><component idPolygon="square"/></piece>'
    hole = '<component idPolygon="small" type="-1" xOffset="-0.5" yOffset="-0.5"/>'
    instance = read_instance(save("a.xml", esicup(boards, hole)))
    assert (instance.sheet, instance.pieces[0].polygon.area) == ((9, 9), 5.5)


def test_jagua_bins_give_the_sheet_and_items_their_rotations(save):
    holed = {"id": 1, "demand": 1, "shape": {"type": "polygon", "data": {"outer": SQUARE, "inner": [SMALL]}}}
    items = [holed, ITEM | {"demand": 1, "allowed_orientations": []}]
    path = save("a.json", json.dumps({"items": items, "bins": [{"id": 0, "shape": BOX, "stock": 5, "zones": []}]}))
    instance = read_instance(path)
    free, fixed = instance.pieces
    assert (instance.sheet, free.polygon.area, fixed.rotations) == ((30, 20), 80.5, (0,))
    assert sorted(free.rotations) == list(range(0, 360, 15))
    assert read_instance(path, rotations="0,90").pieces[0].rotations == (0, 90)


def test_jagua_bins_of_any_shape_are_stock_with_flaws_quantities_and_costs(save):
    bins = [
        {"id": 3, "shape": BOX, "stock": 1, "cost": 7},
        {"id": 4, "shape": ITEM["shape"], "stock": 2, "cost": 1},
        {"id": 5, "shape": {"type": "polygon", "data": {"outer": SQUARE, "inner": [SMALL]}}, "cost": 2},
        {"id": 6, "shape": BOX, "cost": 6, "zones": [{"quality": 1, "shape": ITEM["shape"]}]},
    ]
    path = save("a.json", json.dumps({"items": [ITEM], "bins": bins}))
    found = [(sheet.name, sheet.area, sheet.quantity, sheet.price) for sheet in read_instance(path).stock]
    assert found == [("3", 600, 1, 7), ("4", 6, 2, 1), ("5", 80.5, None, 2), ("6", 594, None, 6)]
    assert read_instance(path, sheet=(50, 50)).stock == ()
    assert read_instance(save("a.json", json.dumps({"items": [ITEM], "bins": bins[:1]}))).stock[0].quantity == 1


def test_an_irregular_board_is_stock(save):
    board = '<piece id="hide"><component idPolygon="square"/><component idPolygon="small" type="-1"/></piece>'
    (hide,) = read_instance(save("a.xml", esicup(board))).stock
    assert (hide.name, hide.area, hide.quantity) == ("hide", 80.5, 1)


def test_a_flaw_may_cross_the_edge_of_a_board(save):
    flaw = '<component idPolygon="triangle" type="-1" xOffset="-1" yOffset="7.5"/>'
    board = f'<piece id="hide"><component idPolygon="square"/>{flaw}</piece>'
    (hide,) = read_instance(save("a.xml", esicup(board))).stock
    assert hide.area == pytest.approx(81 - 3)


@pytest.mark.parametrize(
    ("origin", "bounds", "angle"),
    [("down-left", (0, 0, 4, 3), 90), ("up-left", (0, -3, 4, 0), 270), ("up-right", (-4, -3, 0, 0), 90)],
)
def test_the_origin_of_coordinates_is_followed(save, origin, bounds, angle):
    text = esicup().replace("<problem>", f"<coordinatesOrigin>{origin}</coordinatesOrigin><problem>")
    piece = read_instance(save("a.xml", text.replace('"180"', '"90"'))).pieces[0]
    assert (piece.polygon.bounds, piece.rotations) == (bounds, (0, angle))


def test_a_job_states_its_sheet_and_its_gaps_unless_the_options_do(save):
    parts = [{"copies": 2, "rotations": "free", "outline": SQUARE, "holes": [SMALL]}, {"outline": TRIANGLE}]
    path = save("job.json", json.dumps({"sheet": [None, 20], "spacing": 1, "margin": 2, "parts": parts}))
    job = read_instance(path)
    assert (job.sheet, job.spacing, job.margin) == ((math.inf, 20), 1, 2)
    assert [(piece.polygon.area, piece.free_rotation) for piece in job.pieces] == [(80.5, True)] * 2 + [(6, False)]
    other = read_instance(path, sheet="30x30", spacing=0)
    assert (other.sheet, other.spacing, other.margin) == ((30, 30), 0, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (esicup(extra='<component idPolygon="gone"/>'), "'gone', which the file does not define"),
        (esicup().replace('x1="4"', 'x1="5"'), r"open at \(5, 0\)"),
        (esicup().replace('x0="4"', 'x0="four"'), "not a number"),
        (esicup()[:300], "corrupt or truncated"),
        ("<html/>", "not an ESICUP"),
    ],
    ids=range(5),
)
def test_bad_xml_is_refused_with_its_cause(save, text, cause):
    with pytest.raises(InputError, match=f"a.xml: .*{cause}"):
        read_instance(save("a.xml", text), sheet=(50, 50))


@pytest.mark.parametrize(
    "junk", [None, True, -1, 1.5, "x", [], [1], [[1]], [None] * 3, {}, {"a": 1}, 10**400], ids=range(12)
)
@pytest.mark.parametrize(
    "place", ["items", "bins", "demand", "allowed_orientations", "shape", "data", "inner", "width"]
)
def test_json_of_the_wrong_type_gives_an_instance_or_an_input_error(save, place, junk):
    shapes = {
        "data": {"type": "simple_polygon", "data": junk},
        "inner": {"type": "polygon", "data": {"outer": SQUARE, "inner": junk}},
        "width": {"type": "rectangle", "data": {"width": junk, "height": 2}},
    }
    item = ITEM | {place: junk} | ({"shape": shapes[place]} if place in shapes else {})
    path = save("a.json", json.dumps({"items": [item], place: junk}))
    try:
        with collected_warnings():  # of the keys that are out of place
            assert len(read_instance(path, sheet=(50, 50))) in (1, 2)
    except InputError as error:
        assert "a.json" in str(error)


def test_options_apply_to_terashima_files_and_void_their_optimum(save):
    path = save("TA001.txt", "1\n10 10\n3 0 0 4 0 0 3\n")
    save("OpTA001.txt", "1 1\n10 10\n3 0 0 4 0 0 3\n")
    assert read_instance(path).optimum == read_instance(path, use_holes=False).optimum == 1
    changed = read_instance(path, quantity=3, spacing=1)
    assert (len(changed), changed.spacing, changed.optimum, changed.sheet) == (3, 1, None, (10, 10))
    assert len(read_instance([path, save("b.csv", "name,width,height\nA,1,2")])) == 2
    with pytest.raises(InputError, match="different sheets"):
        read_instance([path, save("b.txt", "1\n12 10\n3 0 0 4 0 0 3\n")])


def test_a_terashima_read_loads_no_code_for_drawings_or_tables(save):
    code = "import sys, binpack2d; binpack2d.read_instance(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, save("a.txt", "1\n10 10\n3 0 0 4 0 0 3\n")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"ezdxf", "svgelements", "scipy", "numba", "binpack2d.packing.formats.lines.curves"} & set(loaded)
    assert "binpack2d.packing.formats.tables" not in loaded


@pytest.mark.parametrize(
    "options",
    [
        {"sheet": "big"},
        {"sheet": "0x5"},
        {"sheet": 5},
        {"sheet": "2,440x1,220"},
        {"spacing": "-1"},
        {"margin": "3 miles"},
        {"quantity": 0},
        {"quantity": 1.5},
        {"rotations": "often"},
        {"rotations": "step:0"},
        {"units": "ell"},
    ],
)
def test_bad_options_are_named(save, options):
    with pytest.raises(InputError, match=next(iter(options)).rstrip("s")):
        read_instance(save("a.txt", "1\n10 10\n3 0 0 4 0 0 3\n"), **options)
