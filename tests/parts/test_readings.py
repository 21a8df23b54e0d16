"""Whole readings: which is taken, its doubts, the options that select another, and the holes that stay unused."""

import pickle
import re
import shlex
import warnings

import pytest
import shapely
from svg_shapes import circle, ell, path, rect
from typer.testing import CliRunner

import binpack2d
from binpack2d import DoubtWarning, InputError, inspect_files, read_instance, readings
from binpack2d.cli import app
from binpack2d.packing.formats.base.parts import InputWarning

SHEET = (5000, 5000)
DASHED = 'stroke-dasharray="4 2"'
BODICE = shapely.Polygon([(30, 60), (90, 30), (130, 60), (170, 30), (230, 60), (210, 130), (220, 330), (40, 330)])
GLYPHS = {
    "L": "0 0 1 0 1 4 3 4 3 5 0 5",
    "T": "0 0 3 0 3 1 2 1 2 5 1 5 1 1 0 1",
    "7": "0 0 3 0 3 1 1.5 5 .5 5 2 1 0 1",
    "1": "1 0 2 0 2 5 1 5 1 1.5 0 1.5",
}


def piece(offset=0, stroke="#000", more=""):
    corners = BODICE.buffer(offset, join_style="mitre").exterior.coords[:-1]
    return path("M" + " ".join(f"{x},{y}" for x, y in corners) + "z", stroke, more=more)


def word(text, x, y, stroke="none", fill="#fff"):
    moves = (f'transform="translate({x + 4 * number} {y})"' for number in range(len(text)))
    return "".join(path(f"M{GLYPHS[letter]}z", stroke, fill, move) for letter, move in zip(text, moves, strict=True))


def layer(name, body):
    return f'<g inkscape:groupmode="layer" inkscape:label="{name}">{body}</g>'


def outcome(paths, **options):
    """(parts, holes, longest side), the doubts, and how many holes may take a piece."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        pieces = read_instance(paths, sheet=SHEET, **{"units": "mm", **options}).pieces
    boxes = shapely.bounds([each.polygon for each in pieces])
    result = (
        len(pieces),
        sum(len(each.polygon.interiors) for each in pieces),
        round((boxes[:, 2:] - boxes[:, :2]).max()),
    )
    doubts = [each.message for each in told if each.category is DoubtWarning]
    return result, doubts, sum(len(each.footprint.interiors) for each in pieces)


KEYS = "".join(rect(x, 20, 14, 14) for x in (20, 40, 60, 80, 100))
PLATE = rect(5, 5, 120, 80)
DIMENSION = word("117", 60, 20, "#000", "none") + rect(30, 27, 117, 0.5)
DRAFT = path("M600 100h100v100H600V140")
FLUSH = rect(0, 0, 200, 100) + rect(0, 101, 150, 109) + rect(201, 0, 99, 190)
RED = "#f00"
MEANT = {  # parts, holes and the longest side; whether that is in doubt
    "a tray": (PLATE + rect(8, 8, 114, 74) + KEYS, (1, 5, 120), True),
    "a pocket with holes": (ell(5, 5, 200) + rect(15, 15, 150, 60) + KEYS, (1, 5, 200), True),
    "a hole drawn a kerf apart": (ell(5, 5, 120) + circle(35, 35, 15) + circle(35, 35, 14.8), (1, 1, 120), True),
    "a stroke as a filled ring": (path("M5 5h100v60H5zM5.3 5.3v59.4h99.4V5.3z", "none", "#000"), (1, 0, 100), False),
    "footprints": (PLATE + rect(15, 15, 85, 56, "#0a0") + circle(20, 20, 2) + circle(90, 60, 2), (1, 2, 120), False),
    "parts on a mark's layer": (PLATE + layer("Labels", rect(200, 5, 60, 40) + circle(220, 20, 3)), (2, 1, 120), True),
    "a caption on that layer": (PLATE + layer("Labels", word("LT7", 20, 90, "#000", "none")), (1, 0, 120), False),
    "a guide box": (circle(60, 60, 40, RED) + rect(60, 40, 60, 40, "#0ff"), (1, 0, 80), True),
    "outlined figures": (ell(30, 30, 117) + DIMENSION, (1, 0, 117), True),
    "and their arrows": (ell(30, 30, 117) + DIMENSION + path("M30 23l6 -1.5v3z"), (1, 0, 117), True),
    "white labels": (rect(5, 5, 90, 60, "none", "#000") + word("L1", 20, 20), (1, 0, 90), True),
    "white slots": (rect(5, 5, 90, 60, "none", "#000") + rect(20, 20, 3, 9, "none", "#fff"), (1, 1, 90), False),
    "a tab": (PLATE + path("M125 30h8v40h-8"), (1, 0, 128), True),
    "a tab beside a shared line": (PLATE + path("M60 5v80M125 30h8v40h-8"), (2, 0, 80), True),
    "a dashed tab": (PLATE + path("M125 5l10 5v70l-10 5", more=DASHED), (1, 0, 120), True),
    "a dashed centre line": (PLATE + path("M0 45h140", more=DASHED), (1, 0, 120), False),
    "a draft off the page": (PLATE + path("M600 10h100v100H600V50"), (1, 0, 120), True),
    "parts and a draft off it": (PLATE + rect(600, 9, 50, 50) + rect(700, 9, 50, 50) + DRAFT, (1, 0, 120), True),
    "rectangles flush with their sheet": (rect(0, 0, 300, 210) + FLUSH, (3, 0, 200), False),
    "a part off the page": (PLATE + rect(600, 10, 100, 50), (2, 0, 120), True),
    "a seam line": (piece() + piece(-10), (1, 0, 300), True),
    "a dashed seam line": (piece() + piece(-10, more=DASHED), (1, 0, 300), False),
    "a dashed allowance": (piece() + piece(10, more=DASHED), (1, 0, 322), True),
    "an open dashed allowance": (PLATE + path("M5 5V0h125v90H5v-5", more=DASHED), (1, 0, 120), True),
    "a picture frame": (rect(5, 5, 200, 200) + rect(25, 25, 160, 160), (1, 1, 200), False),
    "one role for a colour": (
        rect(5, 5, 120, 80, RED) + rect(20, 20, 3, 10, "#0f0") + layer("Cutouts", rect(60, 40, 20, 20, "#0f0")),
        (1, 2, 120),
        False,
    ),
    "a sheet of plain parts": (rect(0, 0, 400, 300) + rect(9, 9, 200, 99) + rect(9, 120, 300, 99), (1, 2, 400), True),
}  # fmt: skip


@pytest.mark.parametrize("kind", MEANT)
def test_the_best_reading_is_taken_and_each_reading_is_what_its_options_give(svg, kind):
    body, meant, is_doubtful = MEANT[kind]
    file = svg(body)
    result, doubts, _ = outcome(file)
    assert (result, bool(doubts)) == (meant, is_doubtful)
    found = readings(file)
    assert (found[0].parts, found[0].holes) == meant[:2]
    for reading in found:
        assert outcome(file, **reading.options)[0] == (reading.parts, reading.holes, round(reading.length))
    assert outcome(file, strict=True, **found[0].options)[0] == meant


@pytest.mark.parametrize("kind", [kind for kind in MEANT if MEANT[kind][2]])
def test_a_suggested_option_gives_the_result_that_it_is_shown_with(svg, kind):
    file = svg(MEANT[kind][0])
    message = " ".join(map(str, outcome(file)[1]))
    suggestions = re.findall(r"with `(.*?)`: (\d+) parts?, (\d+) holes?", message)
    assert suggestions
    for flags, parts, holes in suggestions:
        assert outcome(file, role=shlex.split(flags)[1::2])[0][:2] == (int(parts), int(holes))


@pytest.mark.parametrize(
    ("outline", "inner", "holes"),
    [
        ("CUTTHROUGH_OUTSIDE", "9mmDEEP_INSIDE", 0),
        ("Profile", "Inside depth 8", 0),
        ("THRU", "INSIDE_15MM", 0),
        ("OUTSIDE", "INSIDE_D6", 0),
        ("OUTSIDE", "INSIDE_THRU_18MM", 1),
        ("CUT", "DRILL_8MM", 1),
    ],
)
def test_a_depth_counts_where_the_outline_states_none(dxf, outline, inner, holes):
    dxf.box(0, 0, 700, 500, layer=outline)
    dxf.box(60, 60, 300, 200, layer=inner)
    assert outcome(dxf.file())[0] == (1, holes, 700)


@pytest.mark.parametrize("name", ["00_NOTES", "A-ANNO-NOTE", "L1_Sheet", "Layer3_dims", "Plan$0$Notes"])
def test_a_prefix_does_not_hide_a_layer_s_meaning(dxf, name):
    dxf.box(0, 0, 1300, 900, layer=name)
    dxf.box(50, 50, 500, 700, layer="CUT")
    assert outcome(dxf.file())[:2] == ((1, 0, 700), [])


@pytest.mark.parametrize(("name", "parts"), [("CNC_ANNOTATION", 2), ("10_REFERENCE", 2), ("Body", 1)])
def test_a_rectangle_around_named_cuts_is_in_doubt_if_its_own_layer_names_none(dxf, name, parts):
    dxf.box(0, 0, 1000, 1000, layer=name)
    dxf.box(20, 20, 800, 400, layer="CNC_PROFILE")
    dxf.box(20, 450, 600, 400, layer="CNC_PROFILE")
    result, doubts, usable = outcome(dxf.file())
    assert (result[0], len(doubts), usable) == (parts, 1, 0)


def test_a_hole_that_a_likely_reading_holds_solid_is_cut_but_not_used(svg):
    file = svg(rect(5, 5, 240, 200) + rect(15, 15, 220, 180) + rect(255, 5, 160, 200) + rect(265, 15, 140, 180))
    result, doubts, usable = outcome(file)
    assert (result, usable) == ((2, 2, 240), 0)
    assert outcome(file, **doubts[0].confirm) == ((2, 2, 240), [], 2)
    assert outcome(svg(MEANT["a picture frame"][0]))[2] == 1


def test_a_doubt_comes_first_says_what_is_at_stake_and_survives_pickling(svg):
    repairs = path("M200 0h50v50h-50V.2") + circle(300, 30, 9) * 2
    with pytest.warns(InputWarning) as told:
        read_instance(svg(repairs + MEANT["outlined figures"][0]), sheet=SHEET)
    assert [warning.category for warning in told] == [DoubtWarning, InputWarning]
    doubt = pickle.loads(pickle.dumps(told[0].message))
    assert "4 parts may be missing" in doubt.stake and (30, -27) in doubt.places
    assert [each[:3] for each in doubt.alternatives] == [({"role": ["@scrap=part"]}, 7, 0)]
    quiet = str(told[1].message)
    assert "gaps were closed" in quiet and "drawn twice" in quiet and "--" not in quiet


def test_strict_refuses_a_doubt_of_any_reader_but_no_note(svg, save):
    with pytest.raises(InputError, match=r"(?s)tab of its neighbour.*--strict"):
        read_instance(svg(MEANT["a tab"][0]), sheet=SHEET, strict=True)
    with pytest.raises(InputError, match="--strict"):
        read_instance(save("a.csv", "name,length,width,quantity\nA,30,20,\nB,9,9,2"), sheet=SHEET, strict=True)
    assert outcome(svg(PLATE * 2), strict=True)[0] == (1, 0, 120)
    for command in (["inspect"], ["pack", "--sheet", "500x500"]):
        result = CliRunner().invoke(app, [*command, str(svg(MEANT["a tab"][0])), "--strict"])
        assert isinstance(result.exception, InputError) and "--strict" in str(result.exception)


@pytest.mark.parametrize(
    ("code", "sides", "radius", "unit", "length"),
    [
        (4, (12, 8), 0.125, "in", 305),
        (4, (34.5, 23.25), 0.2, "in", 876),
        (4, (44, 20), 0.5, "in", 1118),
        (1, (100, 60), 2, "mm", 100),
        (6, (90, 60), 2, "mm", 90),
    ],
)
def test_an_unlikely_size_is_doubted_and_the_next_reading_has_a_likely_one(dxf, code, sides, radius, unit, length):
    dxf.document.units = code
    dxf.box(0, 0, *sides)
    dxf.space.add_circle((5, 5), radius)
    (facts,) = inspect_files(dxf.file())
    assert f"--file-units {unit}" in facts["doubts"][0]["message"]
    assert outcome(dxf.file(), **readings(dxf.file())[1].options)[:2] == ((1, 1, length), [])


def test_points_under_no_header_are_told_by_their_numbers(dxf):
    dxf.document.units = 0
    dxf.box(0, 0, 200 * 72 / 25.4, 300)
    assert "--file-units pt" in str(outcome(dxf.file())[1][0])


def test_a_long_part_in_inches_with_a_fine_hole_is_not_doubted(dxf):
    dxf.document.units = 1
    dxf.box(0, 0, 72, 24)
    dxf.space.add_circle((5, 5), 0.25)
    assert outcome(dxf.file())[:2] == ((1, 1, 1829), [])


def test_a_refused_drawing_has_the_readings_that_options_make_of_it(svg):
    file = svg(PLATE + path("M200 4V50h60V0h-60"))
    with pytest.raises(InputError, match=r"with `--gap 4.04mm`: 2 parts.*with `--skip-open`: 1 part"):
        read_instance(file, sheet=SHEET)
    assert [(each.parts, each.options) for each in readings(file)] == [(2, {"gap": "4.04mm"}), (1, {"skip_open": True})]


def test_one_contour_takes_a_role_whether_it_is_whole_or_loose_lines(svg, dxf):
    assert outcome(svg(PLATE + KEYS), role="@47,21=mark")[0] == (1, 4, 120)
    assert outcome(svg(PLATE + KEYS), role=["@47,21=part", "#000=cut"])[0] == (2, 4, 120)
    assert outcome(svg(path("M0 0h90v60H0zM100 0h80v60h-80z")), role="@180,30=mark")[:2] == ((1, 0, 90), [])
    with pytest.raises(InputError, match="outside the drawing"):
        outcome(svg(PLATE), role="@900,21=mark")
    dxf.box(0, 0, 100, 60)
    for x in (10, 50):
        dxf.lines((x, 10), (x + 20, 10), (x + 20, 30), (x, 30), (x, 10))
    (found,) = read_instance(dxf.file(), sheet=SHEET, role="@60,12=ignore").pieces
    assert ([ring.bounds[0] for ring in found.polygon.interiors], found.drawing.slits) == ([10], ())


def test_a_role_or_a_unit_holds_for_one_file(svg):
    files = [svg(PLATE + circle(30, 30, 5, RED)), svg(rect(0, 0, 90, 60, RED))]
    options = {"role": f"{files[0].name}:red=mark", "file_units": {files[1].name: "cm"}}
    assert outcome(files, **options)[:2] == ((2, 0, 900), [])
    assert "not among those read" in str(outcome(files[1], role="other.svg:red=mark")[1][0])
    (doubt,) = outcome([svg(MEANT["a tab"][0]), files[1]])[1]
    assert re.fullmatch(r"drawing\d.svg:@scrap=part", *doubt.alternatives[0].options["role"])


def test_a_doubt_about_a_drawn_offcut_is_settled_for_that_file(svg):
    offcut = svg(rect(0, 0, 960, 960), page='viewBox="0 0 999 999"')
    with pytest.warns(DoubtWarning, match=f"--file-units {offcut.name}:px"):
        read_instance(svg(PLATE), stock=offcut)
    instance = read_instance(svg(PLATE), stock=offcut, file_units=f"{offcut.name}:mm", strict=True)
    assert (instance.sheets[0].size[0], instance.pieces[0].polygon.area) == pytest.approx((960, 9600))


@pytest.mark.parametrize("name", ["pear", "*", "g7"])
def test_a_rigid_group_is_one_piece_whose_outlines_are_all_cut_from_outside(svg, tmp_path, name):
    pear = circle(40, 60, 30) + circle(40, 60, 5) + rect(60, 5, 20, 10)
    file = svg(layer("Layer 1", f'<g id="g7" inkscape:label="pear">{pear}</g>' + rect(100, 0, 20, 20)))
    assert outcome(file)[0][0] == 3
    instance = read_instance(file, sheet=(200, 200), rigid=name, spacing=2, margin=2)
    assert instance.pieces[0].name == "pear" and len(instance.pieces) == 2
    binpack2d.pack(instance).save(tmp_path / "cut.dxf", kerf=1)
    (facts,) = inspect_files(tmp_path / "cut.dxf")
    assert sorted(round(max(part["size"])) for part in facts["parts"]) == [21, 21, 61]


def test_shaper_s_cut_types_are_roles(svg):
    def cut(kind, depth):
        return f'xmlns:s="http://www.shapertools.com/namespaces/shaper" s:cutType="{kind}" s:cutDepth="{depth}"'

    body = rect(0, 0, 300, 200, "none", "#000", cut("outside", "0.75in")) + rect(
        9, 9, 60, 60, more=cut("inside", "19mm")
    )
    body += rect(90, 9, 60, 60, more=cut("inside", "6mm")) + rect(9, 90, 60, 60, more=cut("pocket", "6mm"))
    assert outcome(svg(body + path("M0 0h9v9z", more=cut("anchor", "")))) == ((1, 1, 300), [], 1)


def test_a_clip_path_is_a_doubt_only_if_it_hides_something(svg):
    clipped = '<clipPath id="c"><rect width="{}" height="500"/></clipPath><g clip-path="url(#c)">' + PLATE + "</g>"
    assert [len(outcome(svg(clipped.format(width)))[1]) for width in (500, 50)] == [0, 1]


def test_inspect_lists_doubts_first_and_draws_the_other_readings(svg, tmp_path):
    file = svg(MEANT["a tab"][0])
    output = CliRunner().invoke(app, ["inspect", str(file), "--out", tmp_path / "read.svg"]).output
    assert output.splitlines()[1].startswith("  doubt: 1 part may be missing")
    assert "role @scrap=part" in (tmp_path / "read.svg").read_text()
    assert [len(each["parts"]) for each in inspect_files(file)[0]["alternatives"]] == [2]
