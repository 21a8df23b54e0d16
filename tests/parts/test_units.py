"""A 100 mm square is 100 mm after any import and export."""

import contextlib
import json
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely

from binpack2d import InputError, Layout, Placement, read_instance
from binpack2d.packing.formats.base.parts import InputWarning

PX = 96 / 25.4
NESTED = (
    '<g transform="translate(3 4) scale(2)"><g transform="matrix(0 0.25 -0.25 0 9 9)">'
    '<rect width="{0}" height="{0}" transform="rotate(90, 1, 2)"/></g></g>'
)
PAGES = {  # the page, the user units in 100 mm, and what must be told
    "mm": ('width="210mm" height="297mm" viewBox="0 0 420 594"', 200, None),
    "cm": ('width="21cm" height="29.7cm" viewBox="5,5,2100,2970"', 1000, None),
    "in": ('width="10in" height="10in" viewBox="0 0 254 254"', 100, None),
    "pt": ('width="720pt" height="720pt" viewBox="0 0 254 254"', 100, None),
    "width only": ('width="200mm" viewBox="0 0 20 30"', 10, None),
    "other aspect": ('width="200mm" height="900mm" viewBox="0 0 20 30"', 10, None),
    "mm without a viewBox": ('width="210mm" height="297mm"', 100 * PX, None),
    "px": ('width="960px" height="960" viewBox="0 0 254 254"', 100, "96 per inch"),
    "no size": ('width="100%" viewBox="0 0 500 500"', 100 * PX, "96 per inch"),
    "old inkscape": ('width="900" height="900" inkscape:version="0.48.4"', 9000 / 25.4, "90 per inch"),
}


def side(piece):
    return pytest.approx(np.ptp(shapely.get_coordinates(piece.polygon), axis=0).tolist(), rel=1e-11)


def told(message):
    return pytest.warns(InputWarning, match=message) if message else contextlib.nullcontext()


def assert_100_mm_in_every_output(instance, folder):
    """Each output is measured with other code than the package's, then read back."""
    layout = Layout(instance, ((Placement(0, 1, 1, 90),),))
    for suffix in ("json", "svg", "dxf"):
        layout.save(folder / f"out.{suffix}")
    millimetres = {"mm": 1, "cm": 10, "in": 25.4}

    document = json.loads((folder / "out.json").read_text())
    assert np.ptp(document["bins"][0][0]["outline"], axis=0) * millimetres[document["units"]] == pytest.approx(100)

    drawing = ezdxf.readfile(folder / "out.dxf")
    (square,) = drawing.modelspace().query('*[layer!="SHEET"]')
    assert np.ptp(square.get_points("xy"), axis=0) * {1: 25.4, 4: 1, 5: 10}[drawing.units] == pytest.approx(100)

    root = ElementTree.parse(folder / "out.svg").getroot()
    scale = float(root.get("width").removesuffix("mm")) / float(root.get("viewBox").split()[2])
    corners = [corner.split() for corner in root.find(".//{*}path").get("d").strip("MZ").split("L")]
    assert np.ptp(np.array(corners, float), axis=0) * scale == pytest.approx(100)

    for suffix in ("svg", "dxf"):
        with told("skipped"):
            (again,) = read_instance(folder / f"out.{suffix}", sheet=(100, 100), units="mm").pieces
        assert side(again) == [100, 100]


@pytest.mark.parametrize("page", PAGES)
def test_a_100_mm_square_from_svg(svg, tmp_path, page):
    attributes, size, message = PAGES[page]
    path = svg(NESTED.format(2 * size), attributes)
    with told(message):
        assert side(read_instance(path, sheet=(100, 100), units="mm").pieces[0]) == [100, 100]
        instance = read_instance(path, sheet="300x200mm")
    assert_100_mm_in_every_output(instance, tmp_path)


def test_illustrator_pixels_are_points_and_the_user_can_overrule_any_size(svg):
    path = svg('<rect width="72" height="72"/>', 'viewBox="0 0 99 99"', "<!-- Generator: Adobe Illustrator 27.0 -->")
    with told("72 per inch"):
        assert side(read_instance(path, sheet=(99, 99)).pieces[0]) == [25.4, 25.4]
    assert side(read_instance(path, sheet=(99, 99), file_units="mm").pieces[0]) == [72, 72]
    assert side(read_instance(path, sheet=(99, 99), file_units="px").pieces[0]) == [19.05, 19.05]


def test_a_length_with_a_unit_inside_an_svg_is_exact(svg):
    path = svg('<rect width="100mm" height="10cm"/>', 'width="210mm" height="297mm"')
    assert side(read_instance(path, sheet=(100, 100)).pieces[0]) == [100, 100]


@pytest.mark.parametrize("units", [None, "mm"])
def test_a_100_mm_square_from_a_dxf_in_inches(dxf, tmp_path, units):
    dxf.document.units = 1
    dxf.box(7, 7, 100 / 25.4, 100 / 25.4)
    instance = read_instance(dxf.file(), sheet="300x200mm", units=units)
    assert instance.units == (units or "in")
    assert_100_mm_in_every_output(instance, tmp_path)


def test_a_100_mm_square_from_a_cut_list(save, tmp_path):
    assert_100_mm_in_every_output(
        read_instance(save("a.csv", "width,height\n100,100"), sheet=(300, 200), units="mm"), tmp_path
    )


def test_plain_numbers_follow_the_unit_of_the_sheet_or_else_of_the_file(dxf):
    dxf.document.units = 1
    dxf.box(0, 0, 1, 1)
    own = read_instance(dxf.file(), sheet="96x48", spacing=0.25, margin="25.4 mm")
    assert (*own.sheet, own.spacing, own.margin) == pytest.approx((96, 48, 0.25, 1))
    metric = read_instance(dxf.file(), sheet="2540 × 1270 mm", spacing="2,54")
    assert (*metric.sheet, metric.spacing) == pytest.approx((100, 50, 0.1))


def test_a_file_without_a_unit_takes_that_of_the_others_and_says_so(save, svg):
    with told("a.csv: no unit is stated, so mm is assumed"):
        instance = read_instance([save("a.csv", "width,height\n3,4"), svg('<circle r="5"/>')], sheet=(20, 20))
    assert instance.units == "mm"


def test_a_part_that_is_too_large_for_its_stated_unit_hints_at_the_unit(dxf):
    dxf.document.units = 6
    dxf.box(0, 0, 100, 100)
    with pytest.raises(InputError, match=r"cannot fit.*in m\b.*--file-units"):
        read_instance(dxf.file(), sheet="300x200mm")
    assert side(read_instance(dxf.file(), sheet="300x200mm", file_units="mm").pieces[0]) == [100, 100]
