"""Garment patterns after AAMA and ASTM D6673."""

from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import pytest
import shapely
from ezdxf.math import Vec2
from shelves import on_shelves

from binpack2d import InputError, Instance, Sheet, pack, read_instance, verify_layout, write_layout
from binpack2d.packing.formats.base.parts import InputWarning, collected_warnings


@pytest.fixture
def pattern(dxf):
    """A front that is drawn as a half, and a pair of sleeves, in three sizes and in inches."""

    def block(name, size, outline, *texts):
        piece = dxf.document.blocks.new(f"{name}_{size}")
        piece.add_polyline2d(outline, close=True, dxfattribs={"layer": "1"})
        piece.add_polyline2d(outline, close=True, dxfattribs={"layer": "84"})
        piece.add_line((1, 1), (1, 30), {"layer": "7"})
        for text in (f"Piece Name: {name}", f"SIZE: {size}", *(texts if size == "M" else ())):
            piece.add_text(text, dxfattribs={"layer": "1"})
        dxf.space.add_blockref(piece.name, (0, 0))
        return piece

    for size, length in (("S", 18), ("M", 20), ("L", 22)):
        front = block("front", size, [(0, 0), (8, 0), (5, length), (0, length)], "Quantity: 1", "Material: Self")
        front.add_line((0, 0), (0, length), {"layer": "6"})
        front.add_point((4, 0, 0.25), {"layer": "4", "angle": 90})
        front.add_circle((3, 5), 1, {"layer": "11"})
        block("sleeve", size, [(0, 0), (6, 0), (0, length / 2)], "Quantity: 1,1", "Material: Rib")
    for text in ("Style Name: top", "Sample Size: M", "Units: ENGLISH"):
        dxf.space.add_text(text, dxfattribs={"layer": "1"})
    return dxf


def test_the_sample_size_is_unfolded_and_paired_with_its_grain_and_notches(pattern, read):
    found = read(pattern.file())
    front, right, left = found.pieces
    assert [piece.name for piece in found.pieces] == ["front", "sleeve", "sleeve (mirrored)"]
    assert (found.sizes, found.holes) == ([(406.4, 508), (152.4, 254), (152.4, 254)], [2, 0, 0])
    assert [(piece.grain, piece.free_rotation, piece.material) for piece in (front, left)] == [
        (90, True, "self"),
        (90, True, "rib"),
    ]
    assert sorted(mark.layer for mark in front.drawing.marks) == ["4", "4", "6", "7"]
    lean = [piece.polygon.centroid.x - shapely.envelope(piece.polygon).centroid.x for piece in (right, left)]
    assert lean == pytest.approx([-25.4, 25.4])
    assert "--sizes chooses among S, M, L" in found.told


def test_sizes_multiply_the_quantities(pattern, read):
    for sizes in ("s:2,L", {"S": 2, "L": 1}):
        names = [piece.name for piece in read(pattern.file(), sizes=sizes).pieces]
        assert (len(names), names[:3]) == (9, ["front S", "front S", "front L"])
    with pytest.raises(InputError, match="no size 'XL'; its sizes are S, M, L"):
        read(pattern.file(), sizes="XL:1")


def pieces(dxf, blocks, *header):
    """`blocks` are (name, length, texts)."""
    for name, length, texts in blocks:
        dxf.box(0, 0, 200, length, dxf.document.blocks.new(name), layer="1")
        for text in texts:
            dxf.document.blocks[name].add_text(text, dxfattribs={"layer": "1"})
        dxf.space.add_blockref(name, (0, 0))
    for text in ("Style Name: top", *header):
        dxf.space.add_text(text)
    return dxf.file()


@pytest.mark.parametrize("texts", [(), ("Piece Name: front_{}", "Size: {}"), ("PIECE NAME:front", "Size Name:0{}")])
def test_sizes_are_found_however_they_are_written(dxf, read, texts):
    blocks = [(f"front-{size}", 100 * size, [text.format(size) for text in texts]) for size in (4, 5, 6)]
    found = read(pieces(dxf, blocks, "Base Size: 4", "Unit: Metric (mm)"))
    assert (found.sizes, found.pieces[0].name) == ([(200, 400)], "front")


@pytest.mark.parametrize("text", ["Quantity: R1,L1", "Quantity: 2,", "QTY: 2", "Quantity: 1R/1L"])
def test_quantities_are_found_however_they_are_written(dxf, read, text):
    assert len(read(pieces(dxf, [("front", 400, [text])], "Units: METRIC")).pieces) == 2


def test_a_second_outline_is_a_seam_and_no_hole(dxf, read):
    pieces(dxf, [("front", 400, [])], "Units: METRIC")
    dxf.box(10, 10, 180, 380, dxf.document.blocks["front"], layer="1")
    found = read(dxf.file())
    assert (found.holes, "read as its seam" in found.told) == ([0], True)


def test_a_tiny_metric_pattern_may_be_in_centimetres(dxf, read):
    dxf.box(0, 0, 25, 60, dxf.document.blocks.new("front"), layer="1")
    dxf.space.add_blockref("front", (0, 0))
    assert "--file-units cm" in read(pieces(dxf, [], "Units: METRIC")).told


def test_blocks_that_are_never_placed_are_read(pattern, read):
    for insert in pattern.space.query("INSERT"):
        pattern.space.delete_entity(insert)
    assert len(read(pattern.file()).pieces) == 3


def napped(dxf, *grains):
    """A piece for each grain, in degrees."""
    for number, grain in enumerate(grains):
        block = dxf.document.blocks.new(f"piece{number}")
        block.add_polyline2d([(0, 0), (300, 0), (100, 200), (0, 200)], close=True, dxfattribs={"layer": "1"})
        block.add_line((80, 80), Vec2(80, 80) + Vec2.from_deg_angle(grain, 50), {"layer": "7"})
        dxf.space.add_blockref(block.name, (0, 0))
    dxf.space.add_text("Units: METRIC")
    return dxf.file()


@pytest.mark.parametrize("options", [{}, {"rotations": "0"}, {"rotations": "0,180", "mirror": True}])
def test_one_way_points_every_grain_along_the_roll(dxf, options):
    grains = (90, 0.02, 180, 270, 45)
    with collected_warnings() as told:
        instance = read_instance(napped(dxf, *grains), roll=700, quantity=2, one_way=True, **options)
    layout = pack(instance, "fast", workers=1)
    for placement in layout.bins[0]:
        along = layout.transform(placement)[:, :2] @ Vec2.from_deg_angle(grains[placement.piece // 2])
        assert along == pytest.approx([1, 0], abs=1e-6)
    assert ("does not mirror" in " ".join(told)) == ("mirror" in options)


def test_one_way_follows_the_stocks_grain_and_tells_of_parts_without_one(svg):
    path = svg('<rect width="50" height="20"/><rect y="30" width="60" height="20"/>')
    with pytest.warns(InputWarning, match="without a grain as they are drawn: 'drawing0 1';"):
        instance = read_instance(path, stock=Sheet((500, 500), grain=90), one_way=True, changes={(0, 1): {"grain": 30}})
    assert [piece.rotations for piece in instance.pieces] == [(0,), (60,)]


def test_a_grain_that_is_slightly_off_is_no_reason_to_refuse(dxf):
    layout = pack(read_instance(napped(dxf, 0.02, 179.9), roll=700, rotations="0,180"), "fast", workers=1)
    verify_layout(layout)
    with pytest.raises(InputError, match="grain at 2°"):
        Instance([replace(layout.instance.pieces[0], grain=2)], (700, 700))


SLEEVE = [(0, 0), (500, 30), (460, 200), (300, 210), (20, 200)]


def add_piece(dxf, size, outline, notches=(), texts=(), fold=False):
    """`notches` are points, each with its DXF attributes."""
    block = dxf.document.blocks.new(f"piece_{size}")
    block.add_polyline2d(outline, close=True, dxfattribs={"layer": "1"})
    block.add_line((100, 90), (400, 90), {"layer": "7"})
    if fold:
        block.add_line((0, 0), (500, 0), {"layer": "6"})
    for place, attributes in notches:
        block.add_point(place, {"layer": "4", **attributes})
    for text in ("Piece Name: piece", f"Size: {size}", *texts):
        block.add_text(text, height=8, dxfattribs={"layer": "1", "insert": (450, 180)})
    dxf.space.add_blockref(block.name, (0, 0))
    dxf.space.add_text("Units: METRIC")


def notches_of(piece):
    """Where each meets the outline, and how deep it is."""
    lines = [shapely.LineString(mark.curve[0, :, :2]) for mark in piece.drawing.marks if mark.layer == "4"]
    ends = [min(line.boundary.geoms, key=piece.polygon.exterior.distance) for line in lines]
    return sorted((round(end.x), round(end.y), round(line.length)) for end, line in zip(ends, lines, strict=True))


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_right_and_a_left_keep_their_notches_and_names_in_every_cut_file(dxf, tmp_path, mirrored):
    notches = [((300, 210), {}), ((250, 15, -4), {"angle": 90}), ((0, 0), {"angle": 135}), ((200, 50), {"layer": "13"})]
    add_piece(dxf, "M", SLEEVE, notches, ["Quantity: 1,1"])
    instance = read_instance(dxf.file(), sheet=(600, 600), spacing=5, mirror=True)
    assert notches_of(instance.pieces[0]) == [(0, 0, 5), (250, 15, 4), (300, 210, 5)]
    assert notches_of(instance.pieces[1]) == [(0, 430, 5), (250, 415, 4), (300, 220, 5)]
    layout = on_shelves(instance, [(0.0, mirrored)])
    write_layout(layout, tmp_path / "{n}.dxf", tmp_path / "{n}.svg")

    space = ezdxf.readfile(tmp_path / "1.dxf").modelspace()
    for number, polygon in enumerate(layout.polygons()[0], 1):
        own = [entity for entity in space if entity.get_xdata("BINPACK2D")[2].value == number]
        lines = [shapely.LineString([each.dxf.start, each.dxf.end]) for each in own if each.dxf.layer == "4"]
        assert (
            len(lines) == 3 and polygon.buffer(1e-6).covers(lines).all() and polygon.exterior.dwithin(lines, 1e-6).all()
        )
        assert [each.dxftype() for each in own if each.dxf.layer == "13"] == ["CIRCLE"]
        (name,) = (each for each in own if each.dxftype() == "TEXT" and each.dxf.text == "Piece Name: piece")
        assert (name.dxf.layer, name.dxf.text_generation_flag) == ("ENGRAVE", 0)
        reach = Vec2.from_deg_angle(name.dxf.rotation, 8 * name.dxf.height)
        middle = name.get_placement()[1].vec2 + reach * {0: 1, 1: 0, 2: -1}[name.dxf.halign]
        assert polygon.contains(shapely.LineString([middle - reach, middle + reach]))
    for group in ElementTree.parse(tmp_path / "1.svg").findall("{*}g"):
        assert [path.get("stroke-dasharray") for path in group.findall("*[@data-layer='4']")] == [None] * 3
        assert "Piece Name: piece" in [text.text for text in group.findall("{*}text")]


def test_unfolding_doubles_the_notches_but_those_on_the_fold(dxf, read):
    half = [(0, 0), (500, 0), (480, 200), (20, 200)]
    add_piece(dxf, "M", half, [((150, 200), {}), ((150, 200), {}), ((500, 0), {})], fold=True)
    assert notches_of(read(dxf.file()).pieces[0]) == [(150, -200, 5), (150, 200, 5), (500, 0, 5)]


def test_graded_sizes_get_the_samples_notches_or_a_warning(dxf, read):
    larger = [(1.1 * x, 1.2 * y) for x, y in SLEEVE]
    add_piece(dxf, "M", SLEEVE, [((300, 210), {}), ((250, 15), {})])
    add_piece(dxf, "L", larger)
    add_piece(dxf, "XL", larger[2:] + larger[:2])
    add_piece(dxf, "XXL", [*larger, (5, 100)])
    found = read(dxf.file(), sizes="L,XL,XXL")
    assert [notches_of(piece) for piece in found.pieces] == [[(275, 18, 5), (330, 252, 5)], [], []]
    assert "size L: 1 of its notches lie between" in found.told
    assert "size XL, lacks 2 of its notches" in found.told and "size XXL, lacks 2" in found.told


def test_a_name_in_a_paragraph_is_carried_too(dxf, read):
    add_piece(dxf, "M", SLEEVE, texts=["Quantity: 1,1"])
    dxf.document.blocks["piece_M"].add_mtext(
        "cut two\\Pin rib", {"insert": (100, 150), "char_height": 6, "layer": "15"}
    )
    right, left = ([text for text in piece.drawing.texts if text.layer == "15"] for piece in read(dxf.file()).pieces)
    assert [(text.text, text.place) for text in right] == [("cut two", 100 + 144j), ("in rib", 100 + 134j)]
    assert [(text.place, text.anchor) for text in left] == [(100 + 276j, 1), (100 + 286j, 1)]
