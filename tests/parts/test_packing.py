"""The faults that users of nesting tools report most, from a file to a layout."""

import itertools
import math

import pytest
import shapely
from judge import assert_valid

import binpack2d
from binpack2d import InputError, Instance, read_instance
from binpack2d.packing.formats.base.parts import InputWarning
from support import SHARED, needs_shared

CROSS = shapely.box(0, 10, 30, 20) | shapely.box(10, 0, 20, 30)


def packed(instance, *agent):
    layout = binpack2d.pack(instance, *agent)
    assert_valid(layout)
    binpack2d.verify_layout(layout)
    return layout


@pytest.mark.parametrize("agent", [(), ("BFD+CAD",), ("FF+BLI",)])
@pytest.mark.parametrize("scale", [1, 0.1, 25.4])
def test_two_squares_fill_a_sheet_at_any_scale(save, scale, agent):
    path = save("a.csv", f"name,width,height,quantity\nA,{10 * scale},{10 * scale},2")
    assert len(packed(read_instance(path, sheet=(20 * scale, 10 * scale)), *agent).bins) == 1


@pytest.mark.parametrize("size", ["2,3", "3,2"])
@pytest.mark.parametrize("sheet", ["4x6", "6x4"])
def test_four_2_by_3_fill_a_4_by_6_sheet_with_the_default_agent(save, size, sheet):
    assert len(packed(read_instance(save("a.csv", f"width,height,quantity\n{size},4"), sheet=sheet)).bins) == 1


def test_spacing_and_margin_are_separate_and_exact(save):
    path = save("a.csv", "width,height,quantity\n10,10,2")
    assert len(packed(read_instance(path, sheet=(23, 10), spacing=3)).bins) == 1
    assert len(packed(read_instance(path, sheet=(24, 14), margin=2)).bins) == 1
    assert len(packed(read_instance(path, sheet=(26.99, 14), spacing=3, margin=2)).bins) == 2


@pytest.mark.parametrize("agent", [(), ("BFD+CAD",), ("FFD+BLI",)])
@pytest.mark.parametrize("spacing", [0, 0.5])
def test_many_crosses_never_overlap_and_keep_their_gap(spacing, agent):
    layout = packed(Instance.from_polygons([CROSS], (200, 150), quantities=[60], spacing=spacing), *agent)
    for shapes in layout.polygons():
        for first, second in itertools.combinations(shapes, 2):
            assert first.intersection(second).area < 1e-9
            assert first.distance(second) >= spacing - 1e-9


def test_the_true_discs_keep_their_gap(svg):
    layout = packed(read_instance(svg('<circle r="10"/>'), sheet=(90, 90), quantity=25, spacing=0.5))
    for placements in layout.bins:
        centres = [layout.transform(placement)[:, 2] for placement in placements]
        assert all(math.dist(*pair) >= 20.5 - 1e-9 for pair in itertools.combinations(centres, 2))


def test_a_100_mm_disc_is_packed_on_a_100_mm_sheet(dxf):
    dxf.space.add_circle((3.3, 4.4), 50)
    assert len(packed(read_instance(dxf.file(), sheet=(100, 100))).bins) == 1


def test_files_with_different_units_pack_together(dxf, svg, save):
    dxf.document.units = 1
    dxf.box(0, 0, 100 / 25.4, 100 / 25.4)
    files = [dxf.file(), svg('<rect width="100" height="100"/>'), save("a.csv", "width (cm),height (cm)\n10,10")]
    with pytest.warns(InputWarning, match="differ in unit"):
        layout = packed(read_instance(files, sheet=(300, 100)))
    assert layout.utilisation == pytest.approx([1])


@pytest.mark.parametrize("agent", [(), ("FF+BLI",), ("DJD+CAD",)])
@pytest.mark.parametrize(("size", "rotations"), [("10,90", None), ("105,2", "free"), ("110,1", "free")])
def test_a_part_that_fits_only_when_turned_is_placed(save, size, rotations, agent):
    """On a 100 × 50 sheet, the last fits only within a degree of the diagonal, at no multiple of 15°."""
    instance = read_instance(save("a.csv", f"width,height\n{size}"), sheet=(100, 50), rotations=rotations)
    assert packed(instance, *agent).bins[0][0].angle % 180 != 0


def test_parts_that_cannot_fit_are_all_named_at_once(save, svg):
    files = [
        save("a.csv", "name,width (mm),height\nlong,200,1\nfine,5,5\nwide,60,60"),
        svg('<circle id="disc" r="40"/>'),
    ]
    with pytest.raises(InputError, match=r"3 pieces.*'long'.*'wide'.*'disc'") as refusal:
        read_instance(files, sheet=(100, 50), rotations="free")
    assert "fine" not in str(refusal.value).partition("3 pieces")[2]


def test_nothing_is_mirrored_unless_allowed(save):
    path = save("a.csv", "x,y\n0,0\n30,0\n0,10")
    assert not any(p.mirrored for row in packed(read_instance(path, sheet=(60, 20), quantity=8)).bins for p in row)


def test_holes_are_left_empty_on_request(svg):
    path = svg(
        '<path fill-rule="evenodd" d="M0 0h100v100h-100z M10 10h80v80h-80z"/><rect x="200" width="50" height="50"/>'
    )
    assert len(packed(read_instance(path, sheet=(100, 100))).bins) == 1
    assert len(packed(read_instance(path, sheet=(100, 100), use_holes=False)).bins) == 2


@needs_shared
@pytest.mark.parametrize("path", sorted((SHARED / "data" / "nesting").glob("*")), ids=lambda path: path.name)
def test_every_real_nesting_file_packs_validly(path):
    bounds = shapely.bounds([piece.polygon for piece in read_instance(path, sheet=(1e6, 1e6)).distinct_pieces])
    side = math.ceil(1.5 * (bounds[:, 2:] - bounds[:, :2]).max())
    instance = read_instance(path, sheet=(side, side))
    assert sum(map(len, packed(instance, "BFD+CAD").bins)) == len(instance) >= 24


def test_a_thousand_simple_parts_pack_validly(save):
    rows = "".join(f"{40 + 7 * n % 300},{30 + 13 * n % 200},10\n" for n in range(100))
    layout = packed(read_instance(save("a.csv", "width,height,qty\n" + rows), sheet=(2440, 1220)), "BFD+CAD")
    assert sum(map(len, layout.bins)) == 1000
