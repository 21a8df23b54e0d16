"""The kerf, shared lines, arcs, R12, labels and the sheet's edge."""

import dataclasses
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import svgelements
from cut_judge import cut_while_loose, cuts_of, distances, line_of
from shelves import on_shelves

from binpack2d import InputError, Instance, Layout, Piece, Placement, read_instance, write_layout
from binpack2d.packing.formats.base.parts import InputWarning, collected_warnings
from binpack2d.packing.formats.cutting.cut_plan import CutPlan
from binpack2d.packing.formats.cutting.options import CutOptions
from binpack2d.packing.formats.summary import layout_summary

pytestmark = pytest.mark.filterwarnings("error")

SHAPES = {
    "rounded": "M10 0H70A10 10 0 0 1 80 10V40H50A12 12 0 0 0 26 40H0V10A10 10 0 0 1 10 0Z M20 10h30a4 4 0 0 1 0 8h-30z",
    "splines": "M0 0H60C90 0 90 50 60 50A8 8 0 0 1 44 50Q30 20 0 50Z M40 15a9 4 20 0 0 20 8a9 4 20 0 0 -20 -8Z",
    "cusps": "M0 0H60V40A15 15 0 0 0 30 40A15 15 0 0 0 0 40Z M20 5V20A7 7 0 0 1 34 20V5Z",
    "curl": "M0 0H60V20H29.8C29.6 20 30 19.6 30 19.8V40H0Z",
}


@pytest.fixture
def drawn(tmp_path):
    """drawn(path data, **options) gives the instance of an SVG in mm."""

    def read(data, **options):
        page = 'xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="0 0 200 200"'
        (tmp_path / "part.svg").write_text(f'<svg {page}><path fill="none" stroke="red" d="{data}"/></svg>')
        with collected_warnings():
            return read_instance(tmp_path / "part.svg", **{"sheet": (400, 300), "rotations": "free", **options})

    return read


@pytest.fixture
def cut(tmp_path):
    """cut(layout, **options) gives the cuts of the first sheet's DXF, and the warnings."""

    def write(layout, **options):
        with collected_warnings() as told:
            write_layout(layout, tmp_path / "{n}.dxf", tmp_path / "{n}.svg", **options)
        return cuts_of(tmp_path / "1.dxf"), " ".join(told)

    return write


def region(cuts):
    """Of one part."""
    *holes, outline = (shapely.make_valid(shapely.Polygon(each.line), method="structure") for each in cuts)
    return outline.difference(shapely.union_all(holes))


def placed(polygons, corners, **settings):
    instance = Instance.from_polygons(polygons, (300, 300), units="mm", **settings)
    return Layout(instance, (tuple(Placement(number, *corner) for number, corner in enumerate(corners)),))


@pytest.mark.parametrize("kerf", [0.2, 5])
@pytest.mark.parametrize("name", SHAPES)
def test_the_kerf_moves_outlines_out_and_holes_in_by_half_its_width(drawn, cut, name, kerf):
    layout = on_shelves(drawn(SHAPES[name], kerf=f"{kerf}mm", mirror=True), [(37.0, True)])
    true, _ = cut(layout, kerf=0)
    moved, _ = cut(layout)
    assert [each.line.is_closed or each.line.boundary.length < 1e-9 for each in moved] == [True] * len(true)
    lines = shapely.MultiLineString([each.line for each in moved])
    assert distances(lines, region(true)) == pytest.approx(kerf / 2, abs=0.011)
    assert region(moved).area == pytest.approx(region(true).buffer(kerf / 2).area, rel=1e-3)
    assert min(lines.bounds) > -0.011


def test_under_a_kerf_arcs_stay_arcs_and_circles_circles(drawn, cut):
    circle = "M60 25a3 3 0 0 0 6 0a3 3 0 0 0 -6 0Z"
    (slot, hole, outline), told = cut(on_shelves(drawn(SHAPES["rounded"] + circle, kerf=1)))
    assert (hole.entity.dxf.radius, told) == (pytest.approx(2.5), "")
    for each, radii in ((slot, [3.5]), (outline, [0.5] * 4 + [10.5, 10.5, 11.5])):
        arcs = [step for step in each.entity.virtual_entities() if step.dxftype() == "ARC"]
        assert sorted(arc.dxf.radius for arc in arcs) == pytest.approx(radii)


def test_what_the_kerf_closes_up_is_told_and_a_slot_that_just_fits_is_cut(drawn, cut):
    holes = "M40 10h2v20h-2z M50 10a1 1 0 0 0 2 0a1 1 0 0 0 -2 0Z"
    layout = on_shelves(drawn(f"M0 0H20V15H23V0H60V40H0Z {holes}", kerf=4))
    cuts, told = cut(layout)
    assert len(cuts) == 1 and "are left out, so drill or widen them: 2 in 'part'" in told
    assert "narrower than the kerf of 4 mm are not cut to their ends in 'part'" in told
    cuts, told = cut(layout, kerf=3)
    assert "not cut to their ends" not in told
    assert cuts[-1].line.distance(shapely.Point(2 + 21.5, 2 + 40 - 13.5)) < 1e-6


def test_a_bay_behind_a_narrow_neck_is_cut_before_the_outline(drawn, cut):
    (pocket, outline), told = cut(on_shelves(drawn("M0 0H29V10H20V30H40V10H31V0H60V40H0Z", kerf=4)))
    assert shapely.Polygon(outline.line).contains(pocket.line) and "not cut to their ends" in told


def test_the_spacing_and_the_margin_allow_for_the_kerf(drawn, tmp_path):
    instance = drawn(SHAPES["curl"], kerf="0.2", spacing=2, margin=5)
    assert (instance.kerf, instance.spacing, instance.margin) == (0.2, 2.2, 5.1)
    plain = Instance(instance.pieces, (100, 100), kerf=3)
    assert (plain.spacing, plain.margin, dataclasses.replace(plain).spacing) == (3, 1.5, 3)
    with pytest.raises(InputError, match=r"room for a kerf of 2\.2 mm, not of 3 mm"):
        on_shelves(instance).save(tmp_path / "{n}.svg", kerf=3)


@pytest.mark.parametrize("suffix", ["dxf", "svg"])
def test_a_cut_file_that_is_read_as_parts_tells_of_its_kerf(drawn, cut, tmp_path, suffix):
    cut(on_shelves(drawn(SHAPES["rounded"], kerf=1)))
    with pytest.warns(InputWarning, match="give no --kerf again"):
        read_instance(tmp_path / f"1.{suffix}", sheet=(400, 300))


def test_a_rigid_group_shares_its_own_lines_and_tells_of_a_kerf_that_it_has_no_room_for(cut, tmp_path):
    page = 'xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="0 0 200 200"'
    pair = '<rect width="30" height="20"/><rect x="31" width="30" height="20"/>'
    (tmp_path / "pair.svg").write_text(f'<svg {page}><g id="pair" fill="none" stroke="red">{pair}</g></svg>')
    wide, fitting = (read_instance(tmp_path / "pair.svg", sheet=(400, 300), rigid="pair", kerf=kerf) for kerf in (2, 1))
    assert "lie nearer than the kerf of 2 mm" in cut(on_shelves(wide))[1]
    (first, second), told = cut(on_shelves(fitting), shared_lines=True)
    assert (first.line.length - second.line.length, told) == (pytest.approx(20), "")


@pytest.mark.parametrize("options", [{"curves": "arcs"}, {"dxf_version": "r12", "curve_tolerance": "0.01cm"}])
def test_arcs_keep_within_the_tolerance(drawn, cut, tmp_path, options):
    layout = on_shelves(drawn(SHAPES["splines"], units="cm", sheet=(40, 30)), [(20.0, False)])
    true, _ = cut(layout)
    assert [each.entity.dxftype() for each in true] == ["ELLIPSE", "SPLINE"] and true[1].entity.closed
    fitted, told = cut(layout, **options)
    is_r12 = "dxf_version" in options
    assert {each.entity.dxftype() for each in fitted} == {"POLYLINE" if is_r12 else "LWPOLYLINE"}
    assert (fitted[0].entity.doc.acad_release == "R12") == ("lengths are in cm" in told) == is_r12
    for exact, each in zip(true, fitted, strict=True):
        error = max(distances(each.line, exact.line).max(), distances(exact.line, each.line).max())
        assert each.entity.is_closed and len(each.entity) < 60 and error < (0.01 if is_r12 else 0.001) + 1e-4
    assert not re.search("[CQ]", "".join(re.findall(' d="(.*?)"', (tmp_path / "1.svg").read_text())))


@pytest.mark.parametrize("options", [{"curves": "lines"}, {"dxf_version": 14}, {"curve_tolerance": 0}, {"kerf": -1}])
def test_a_bad_option_is_refused(layout, tmp_path, options):
    with pytest.raises(InputError, match="must be"):
        layout.save(tmp_path / "{n}.dxf", **options)


def holed(side):
    return shapely.box(0, 0, side, side) - shapely.box(4, 4, side - 4, side - 4)


def crowded_layouts(kerf):
    """A grid, bricks, a ring of long parts around short ones, parts that fill a hole, and a bay that a lid shuts."""
    edge = kerf / 2
    pitch = 20 + kerf
    grid = [(edge + pitch * column, edge + pitch * row) for column in range(5) for row in range(5)]
    yield placed([holed(20)] * 25, grid, kerf=kerf)
    yield placed([holed(20)] * 25, [(x + 7 * (round(y / pitch) % 2), y) for x, y in grid], kerf=kerf)
    inner = 2 * pitch + kerf
    hook = shapely.box(0, 0, inner + 8, inner + 4) - shapely.box(4, 4, inner + 4, inner + 4)
    guests = [(edge + 4 + kerf + pitch * column, edge + 4 + kerf + pitch * row) for column in (0, 1) for row in (0, 1)]
    lid = shapely.box(0, 0, inner + 8, 5)
    yield placed([*[holed(20)] * 4, hook, lid], [*guests, (edge, edge), (edge, edge + inner + 4 + kerf)], kerf=kerf)
    yield placed([holed(inner + 8), *[holed(20)] * 4], [(edge, edge), *guests], kerf=kerf)
    bay = shapely.box(0, 0, 40, 10) - shapely.box(5, 2, 35, 10)
    yield placed(
        [shapely.box(0, 0, 40, 10)] * 2 + [bay],
        [(edge, edge), (edge, edge + 2 * (10 + kerf)), (edge, edge + 10 + kerf)],
        kerf=kerf,
    )


@pytest.mark.parametrize("kerf", [0, 0.5])
@pytest.mark.parametrize("number", range(5))
def test_shared_lines_are_cut_once_and_nothing_is_cut_while_it_is_loose(cut, tmp_path, number, kerf):
    layout = list(crowded_layouts(kerf))[number]
    twice, warned = cut(layout)
    once, told = cut(layout, shared_lines=True)
    all_lines = shapely.union_all([each.line for each in twice], grid_size=1e-6)
    length = sum(each.line.length for each in once)
    saved = sum(each.line.length for each in twice) - length
    assert told == "" and float(re.search(r"so (\S+) mm .* cut twice", warned)[1]) == pytest.approx(saved, rel=1e-4)
    assert length == pytest.approx(all_lines.length, rel=1e-4)
    assert distances(all_lines, shapely.MultiLineString([each.line for each in once]), 5).max() < 1e-3
    assert cut_while_loose(once) == []

    words = layout_summary(layout, CutPlan(layout, CutOptions(shared_lines=True)))
    stated = re.search(r"Cut length: (\S+) mm, with (\d+) pierces. Shared lines save (\S+) mm", words).groups()
    assert list(map(float, stated)) == pytest.approx([length, len(once), saved], rel=1e-4)
    paths = [svgelements.Path(each.get("d")) for each in ElementTree.parse(tmp_path / "1.svg").findall(".//{*}path")]
    assert (len(paths), sum(path.length() for path in paths)) == (len(once), pytest.approx(length, rel=1e-4))


def test_the_judge_notices_a_part_that_is_cut_while_loose(cut):
    cuts, _ = cut(next(crowded_layouts(0)), shared_lines=True)
    assert cut_while_loose(cuts[::-1])


def test_parts_with_curves_share_their_straight_lines(drawn, cut):
    layout = on_shelves(drawn("M0 0H60C90 0 90 50 60 50H0Z", quantity=2))
    (first, second), _ = cut(layout, shared_lines=True)
    assert (first.entity.closed, second.entity.closed) == (True, False)
    assert first.line.length - second.line.length == pytest.approx(60)


def test_a_spacing_that_lets_nothing_be_shared_is_told(layout, cut):
    assert "no line is shared, since the cuts are kept 3 mm apart" in cut(layout, shared_lines=True)[1]


@pytest.mark.parametrize("turn", [(0.0, False), (200.0, True)])
def test_a_label_lies_on_its_part_and_on_a_layer_that_is_not_cut(cut, tmp_path, turn):
    shapes = [holed(60), shapely.box(0, 0, 8, 90), shapely.LineString([(0, 0), (60, 60)]).buffer(4), holed(60)]
    names = ["frame", "WWW 棚板", "</text>&%%d^J\\U+0041", ""]
    pieces = [Piece(shape, name, "free", True) for shape, name in zip(shapes, names, strict=True)]
    layout = on_shelves(Instance(pieces, (400, 300), spacing=2, units="mm"), [turn])
    cuts, _ = cut(layout, labels=True, sheet_edge=True)
    space = cuts[0].entity.doc.modelspace()
    assert {each.entity.dxf.layer for each in cuts} == {"CUT"}
    texts = {text.get_xdata("BINPACK2D")[2].value - 1: text for text in space.query('TEXT[layer=="LABELS"]')}
    assert [texts[number].dxf.text for number in range(4)] == [*names[:2], "</text>&%%%%%%d^ J\\U+005CU+0041", "#4"]
    for number, polygon in enumerate(layout.polygons()[0]):
        text = texts[number]
        along = np.exp(1j * math.radians(text.dxf.rotation)) * text.dxf.height
        half = len(names[number] or "#4") / 2
        box = complex(*text.dxf.align_point.vec2) + along * np.array([-half, half, half + 1j, -half + 1j])
        assert polygon.contains(shapely.Polygon(np.column_stack([box.real, box.imag]))) and along.real > -1e-9
    (edge,) = space.query('*[layer=="SHEET"]')
    assert line_of(edge).bounds == (0, 0, 400, 300)

    root = ElementTree.parse(tmp_path / "1.svg").getroot()
    assert sorted(text.text for text in root.find("*[@id='labels']")) == sorted([*names[:3], "#4"])
    colours = [root.find("*[@id='labels']")[0].get("fill"), root.find("*[@id='sheet']")[0].get("stroke"), "#000000"]
    assert len(set(colours)) == 3
    for suffix in ("svg", "dxf"):
        with collected_warnings():
            assert len(read_instance(tmp_path / f"1.{suffix}", sheet=(400, 300))) == 4
