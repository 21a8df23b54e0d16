"""DXF files as CAD programs save them."""

import math
import pickle
import random

import ezdxf
import numpy as np
import pytest
import shapely
import shapely.affinity

from binpack2d import InputError, inspect_files, read_instance
from binpack2d.packing.formats.base.parts import InputWarning

SHEET = (1000, 1000)


def shapes(path, **options):
    return [piece.polygon for piece in read_instance(path, sheet=SHEET, **options).pieces]


def assert_covers_closely(polygon, truth, within=0.25):
    assert polygon.buffer(1e-4).covers(truth)
    assert truth.buffer(within).covers(polygon)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("layer", ["0", "holes"])
def test_shuffled_lines_and_arcs_with_gaps_become_one_part_with_a_hole(dxf, seed, layer):
    """A 100 × 60 plate with corners of radius 10. Each line ends 0.05 short of its arc, beyond it or beside it."""
    chance = random.Random(seed)

    def near(x, y):
        angle = chance.randrange(8) * math.pi / 4
        return x + 0.05 * math.cos(angle), y + 0.05 * math.sin(angle)

    sides = [((10, 0), (90, 0)), ((100, 10), (100, 50)), ((90, 60), (10, 60)), ((0, 50), (0, 10))]
    steps = [(dxf.space.add_line, chance.sample([near(*a), near(*b)], 2)) for a, b in sides]
    for quarter, centre in enumerate([(90, 50), (10, 50), (10, 10), (90, 10)]):
        steps.append((dxf.space.add_arc, (centre, 10, 90 * quarter, 90 * quarter + 90)))
    steps.append((dxf.space.add_circle, ((50, 30), 12, {"layer": layer})))
    for add, arguments in chance.sample(steps, len(steps)):
        add(*arguments)
    (plate,) = shapes(dxf.file())
    assert len(plate.interiors) == 1
    assert plate.area == pytest.approx(6000 - (4 - math.pi) * 100 - math.pi * 144, rel=0.004)


def test_segments_shorter_than_the_gap_are_not_merged(dxf):
    points = [(math.cos(t), math.sin(t)) for t in np.linspace(0, math.tau, 400)]
    dxf.lines(*points)
    dxf.box(10, 10, 100, 100)
    assert shapes(dxf.file())[0].area == pytest.approx(shapely.Polygon(points).area)


@pytest.mark.parametrize("old_style", [False, True])
def test_bulges_bend_to_the_right_side(dxf, old_style):
    points = [(0, 0, 0), (100, 0, 1), (100, 40, 0), (0, 40, -1)]
    (dxf.space.add_polyline2d if old_style else dxf.space.add_lwpolyline)(points, format="xyb", close=True)
    grown = shapely.box(0, 0, 100, 40) | shapely.Point(100, 20).buffer(20, 256)
    (part,) = shapes(dxf.file())
    assert_covers_closely(part, grown - shapely.Point(0, 20).buffer(20.001, 256), 1)
    assert part.area == pytest.approx(4000, rel=0.003)
    assert part.bounds == pytest.approx((0, 0, 120, 40), abs=1e-9)


def test_a_circle_of_two_bulges_is_a_disc(dxf):
    dxf.space.add_lwpolyline([(0, 0, 1), (100, 0, 1)], format="xyb", close=True)
    assert_covers_closely(shapes(dxf.file())[0], shapely.Point(50, 0).buffer(50, 256))


@pytest.mark.parametrize("kind", ["ellipse", "half ellipse", "control points", "fit points", "rational"])
def test_splines_and_ellipses_match_the_points_that_ezdxf_computes(dxf, kind):
    points = [(0, 0), (20, 60), (50, 25), (80, 70), (100, 0)]
    curve = {
        "ellipse": lambda: dxf.space.add_ellipse((5, 5), (40, 30), 0.4),
        "half ellipse": lambda: dxf.space.add_ellipse((5, 5), (40, 30), 0.4, 5, 2, {"extrusion": (0, 0, -1)}),
        "control points": lambda: dxf.space.add_open_spline(points),
        "fit points": lambda: dxf.space.add_spline(points),
        "rational": lambda: dxf.space.add_rational_spline(points, [1, 3, 0.5, 2, 1]),
    }[kind]()
    truth = [(point.x, point.y) for point in curve.flattening(1e-5)]
    if kind != "ellipse":
        dxf.lines(truth[0], truth[-1])
    assert_covers_closely(shapes(dxf.file())[0], shapely.Polygon(truth), 0.11)


def test_a_closed_spline_of_fit_points_is_closed_smoothly(dxf):
    dxf.space.add_spline([(50 * math.cos(t), 50 * math.sin(t)) for t in np.arange(12) * math.pi / 6]).closed = True
    assert shapes(dxf.file())[0].area == pytest.approx(math.pi * 2500, rel=0.003)


def test_entities_stored_from_below_are_mirrored(dxf):
    below = {"extrusion": (0, 0, -1)}
    dxf.space.add_lwpolyline([(10, 0, 0), (110, 0, 1), (110, 40, 0), (10, 40, 0)], "xyb", close=True, dxfattribs=below)
    dxf.space.add_circle((30, 20), 5, below)
    dxf.space.add_arc((60, 20), 8, 270, 90, dxfattribs=below)
    dxf.lines((-60, 12), (-60, 28))
    (part,) = shapes(dxf.file())
    assert part.bounds == pytest.approx((-130, 0, -10, 40))
    assert [part.contains(shapely.Point(x, 20)) for x in (-30, -64, -56)] == [False, False, True]


@pytest.mark.parametrize("scales", [(1, 1), (-1, 1), (2, -2), (2, 0.5), (-1, 3)])
@pytest.mark.parametrize("turn", [0, 45])
def test_nested_block_references_are_moved_scaled_and_mirrored(dxf, scales, turn):
    inner = dxf.document.blocks.new("tab", base_point=(10, 0))
    inner.add_lwpolyline([(0, 0, 0), (60, 0, 1), (60, 20, 0), (0, 40, 0)], format="xyb", close=True)
    inner.add_circle((15, 15), 6)
    dxf.document.blocks.new("*U1").add_blockref("tab", (3, 4), {"rotation": turn})
    dxf.space.add_blockref("*U1", (200, 100), {"xscale": scales[0], "yscale": scales[1], "rotation": 30})
    cap = shapely.Point(60, 10).buffer(10, 512) & shapely.box(60, 0, 70, 20)
    truth = (shapely.Polygon([(0, 0), (60, 0), (60, 20), (0, 40)]) | cap) - shapely.Point(15, 15).buffer(6, 512)
    move = shapely.affinity
    truth = move.translate(move.rotate(move.translate(truth, -10), turn, (0, 0)), 3, 4)
    truth = move.translate(move.rotate(move.scale(truth, *scales, origin=(0, 0)), 30, (0, 0)), 200, 100)
    (piece,) = read_instance(dxf.file(), sheet=SHEET).pieces
    assert piece.name == "tab"
    assert_covers_closely(piece.polygon, truth)


def test_an_array_of_block_references_gives_every_copy(dxf):
    dxf.box(0, 0, 10, 10, dxf.document.blocks.new("tile"))
    dxf.space.add_blockref("tile", (0, 0)).grid((2, 3), (20, 20))
    assert len({shape.bounds for shape in shapes(dxf.file())}) == 6


def test_an_outline_that_cannot_be_closed_is_reported_with_its_position(dxf):
    dxf.lines((0, 0), (100, 0), (100, 50), (0, 50), (0, 2.5))
    dxf.space.add_circle((50, 25), 5)
    with pytest.raises(InputError, match=r"part.dxf: an outline cannot be closed.*\(0, 0\), \(0, 2.5\).*--gap"):
        shapes(dxf.file())
    with pytest.warns(InputWarning, match=r"widest is 2.5"):
        assert len(shapes(dxf.file(), gap=3)[0].interiors) == 1
    with pytest.warns(InputWarning, match=r"cannot be closed.*\(0, 2.5\)"):
        assert len(shapes(dxf.file(), skip_open=True)) == 1


def test_a_hole_that_cannot_be_closed_is_reported_and_stays_solid(dxf):
    dxf.box(0, 0, 100, 100)
    dxf.space.add_arc((50, 50), 20, 0, 350)
    with pytest.warns(InputWarning, match=r"no holes.*\(70, 50\)"):
        assert shapes(dxf.file())[0].area == 10000


def test_an_outline_that_crosses_itself_is_refused_with_the_place(dxf):
    dxf.space.add_lwpolyline([(0, 0), (100, 100), (100, 0), (0, 100)], close=True)
    with pytest.raises(InputError, match=r"crosses itself at \(50, 50\)"):
        shapes(dxf.file())


def test_a_spur_of_an_outline_is_covered(dxf):
    points = [(0, 0), (50, 0), (50, 20), (80, 20), (50, 20), (50, 50), (0, 50)]
    dxf.space.add_lwpolyline(points, close=True)
    assert shapes(dxf.file())[0].covers(shapely.LineString(points))


def test_an_island_in_a_hole_is_a_part(dxf):
    for radius in (10, 50, 5, 30):
        dxf.space.add_circle((0, 0), radius)
    with pytest.warns(InputWarning, match="inside a hole"):
        areas = [shape.area / math.pi for shape in shapes(dxf.file())]
    assert areas == pytest.approx([75, 1600], rel=0.005)


def test_bend_lines_between_corners_neither_split_a_part_nor_make_a_hole(dxf):
    """The flat pattern of a box, all on one layer: its four bend lines form a closed square."""
    cross = (shapely.box(0, 20, 100, 80) | shapely.box(20, 0, 80, 100)).normalize()
    dxf.lines(*cross.exterior.coords)
    dxf.lines(*shapely.box(20, 20, 80, 80).exterior.coords)
    with pytest.warns(InputWarning, match="inner lines"):
        (piece,) = read_instance(dxf.file(), sheet=SHEET).pieces
    assert piece.polygon.equals(cross)
    assert len(piece.drawing.marks) == 4


def test_loose_outlines_that_touch_at_a_corner_are_two_parts(dxf):
    dxf.lines(*shapely.box(0, 0, 10, 10).exterior.coords)
    dxf.lines(*shapely.box(10, 10, 30, 30).exterior.coords)
    assert [shape.area for shape in shapes(dxf.file())] == [100, 400]


@pytest.mark.parametrize("look", [{"layer": "Engrave"}, {"layer": "IV_BEND_DOWN"}, {"linetype": "CENTER"}])
def test_a_closed_engraving_is_no_hole(dxf, look):
    dxf.box(0, 0, 100, 100)
    dxf.box(20, 20, 50, 50, **look)
    assert shapes(dxf.file())[0].area == 10000


def test_a_loop_on_an_unknown_layer_is_a_hole_only_if_the_user_says_so(dxf):
    dxf.box(0, 0, 100, 100, layer="A")
    dxf.box(20, 20, 50, 50, layer="B")
    with pytest.warns(InputWarning, match='--role "B=cut"`: 1 part, 1 hole'):
        assert shapes(dxf.file())[0].area == 10000
    assert shapes(dxf.file(), cut_layers="a,B")[0].area == 7500
    assert shapes(dxf.file(), cut_layers=["A"])[0].area == 10000
    assert shapes(dxf.file(), ignore_layers="A")[0].area == 2500
    with pytest.warns(InputWarning, match="no layer 'c'"):
        shapes(dxf.file(), cut_layers="A,C")


def test_a_mark_that_sticks_out_is_covered(dxf):
    dxf.box(0, 0, 100, 100)
    dxf.lines((-5, 50), (105, 50), layer="BEND")
    with pytest.warns(InputWarning, match="stick out"):
        assert shapes(dxf.file())[0].covers(shapely.LineString([(-5, 50), (105, 50)]))


def test_a_hole_gives_no_room_where_a_mark_crosses_it_and_an_open_island_is_reported(dxf):
    dxf.box(0, 0, 100, 100)
    dxf.box(20, 20, 60, 60)
    dxf.lines((0, 50), (100, 50), layer="BEND")
    assert shapes(dxf.file())[0].covers(shapely.LineString([(0, 50), (100, 50)]))
    dxf.lines((30, 30), (40, 30), (40, 40), (31, 31))
    with pytest.raises(InputError, match=r"cannot be closed.*\(31, 31\)"):
        shapes(dxf.file())


def test_repeated_lines_and_outlines_count_once(dxf):
    dxf.lines((0, 0), (10, 0), (10, 10), (0, 10), (0, 0), (0, 10))
    dxf.space.add_circle((50, 50), 10)
    dxf.space.add_circle((50, 50), 10)
    with pytest.warns(InputWarning, match="drawn twice") as told:
        assert [len(shape.interiors) for shape in shapes(dxf.file())] == [0, 0]
    assert len(told) == 1


def test_all_that_is_skipped_is_told(dxf):
    dxf.box(0, 0, 100, 100)
    dxf.space.add_linear_dim((0, -10), (0, 0), (100, 0)).render()
    dxf.space.add_text("title").set_placement((300, 300))
    dxf.document.layers.add("old").off()
    dxf.box(200, 0, 10, 10, layer="old")
    dxf.box(0, 0, 10, 10, dxf.document.paperspace())
    text = " ".join(inspect_files(dxf.file())[0]["warnings"])
    assert all(word in text for word in ("DIMENSION", "TEXT at (300, 300)", "'old'", "paper space"))


@pytest.mark.parametrize("form", ["binary", "utf-16", "bom", "cr", "crlf", "padded"])
def test_saved_forms_read_the_same(dxf, save, form):
    dxf.space.add_circle((0, 0), 50)
    text = dxf.file().read_text()
    forms = {"utf-16": text.encode("utf-16"), "bom": text.encode("utf-8-sig")}
    forms |= {"cr": text.replace("\n", "\r"), "crlf": text.replace("\n", "\r\n"), "padded": text.replace("\n", " \t\n")}
    other = dxf.file("b.DXF", fmt="bin") if form == "binary" else save("other.dxf", forms[form])
    assert shapes(other) == shapes(dxf.file())


def test_an_old_file_is_read_in_its_code_page(tmp_path):
    document = ezdxf.new("R12")
    document.encoding = "cp1251"
    document.blocks.new("Шайба").add_circle((0, 0), 5)
    document.modelspace().add_blockref("Шайба", (0, 0))
    document.saveas(tmp_path / "old.dxf")
    instance = read_instance(tmp_path / "old.dxf", sheet=SHEET)
    assert (instance.pieces[0].name, instance.units) == ("Шайба", None)


def test_a_file_without_a_header_has_no_unit(save):
    path = save("bare.dxf", "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n5\n0\nENDSEC\n0\nEOF")
    assert read_instance(path, sheet=SHEET).units is None


def test_damaged_files_are_refused_by_name(dxf, save):
    dxf.space.add_circle((0, 0), 12.25)
    text = dxf.file().read_text()
    for content in (text[: len(text) // 2], "hello", text.replace("12.25", "abc"), text.replace("12.25", "nan")):
        with pytest.raises(InputError, match=r"bad.dxf: .*(corrupt|finite)"):
            shapes(save("bad.dxf", content))


def test_an_instance_with_drawings_pickles(dxf):
    dxf.space.add_circle((0, 0), 50)
    instance = read_instance(dxf.file(), sheet=SHEET, quantity=3)
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy.fingerprint, len(copy.distinct_pieces)) == (instance.fingerprint, 1)
    assert copy.pieces[0].drawing.source == instance.pieces[0].drawing.source
