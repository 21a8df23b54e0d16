"""Garment patterns after AAMA and ASTM D6673."""

import pytest
import shapely

from binpack2d import InputError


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
