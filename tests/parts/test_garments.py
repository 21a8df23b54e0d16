"""Garment patterns after AAMA and ASTM D6673."""

from dataclasses import replace

import pytest
import shapely
from ezdxf.math import Vec2

from binpack2d import InputError, Instance, Sheet, pack, read_instance, verify_layout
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
