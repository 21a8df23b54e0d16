"""Pictures of layouts."""

import dataclasses
import io
import math
import pickle
import warnings
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib import colors, image, pyplot
from shelves import on_shelves

from binpack2d.packing.datasets.generator import generate_solved
from binpack2d.packing.drawing.notebook import show_in_notebooks
from binpack2d.packing.drawing.portraits import FILLS
from binpack2d.packing.drawing.raster import layout_png, layout_rgb
from binpack2d.packing.drawing.scene import build_scene
from binpack2d.packing.drawing.screen import Window
from binpack2d.packing.drawing.svg import layout_svg
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.reading import read_instance
from binpack2d.packing.model.layout import Layout

pytestmark = pytest.mark.filterwarnings("error")


def share(pixels, colour):
    return (np.abs(pixels - 255 * np.array(colors.to_rgb(colour))).max(axis=-1) < 1).mean()


@pytest.mark.parametrize(("units", "millimetres"), [("mm", 1), ("in", 25.4)])
def test_an_svg_is_true_to_scale_and_the_right_way_up(layout, units, millimetres):
    """As an independent SVG library reads it."""
    svgelements = pytest.importorskip("svgelements")
    text = layout_svg(Layout(dataclasses.replace(layout.instance, units=units), layout.bins))
    elements = list(svgelements.SVG.parse(io.StringIO(text), ppi=25.4 / millimetres).elements())
    sheet = next(one for one in elements if one.values.get("class") == "binpack2d-sheet")
    left, _, right, bottom = sheet.bbox()
    assert right - left == pytest.approx(400, rel=1e-5)
    boxes = np.array([one.bbox() for one in elements if isinstance(one, svgelements.Path)][:3])
    drawn = np.column_stack([boxes[:, 0] - left, bottom - boxes[:, 3], boxes[:, 2] - left, bottom - boxes[:, 1]])
    assert drawn == pytest.approx(shapely.bounds(layout.polygons()[0]), rel=1e-5)


def test_an_svg_claims_no_size_without_units():
    assert "width" not in ElementTree.fromstring(layout_svg(generate_solved("A", 0))).attrib


def test_names_stay_text_in_an_svg(layout):
    root = ElementTree.fromstring(layout_svg(layout))
    assert {element.tag.split("}")[1] for element in root.iter()} == {"svg", "g", "rect", "path", "text", "title"}
    assert {"frame </text><b>& ", "$x^$ größe", "1: 39.2%"} <= set(root.itertext())


def test_pixels_show_each_part_in_proportion_with_its_holes_open(layout):
    """Without the square in the frame's hole. A name that is bad mathtext does no harm."""
    emptied = Layout(layout.instance, (layout.bins[0][:1], layout.bins[1]))
    png = image.imread(io.BytesIO(layout_png(emptied)))[..., :3] * 255
    for pixels in (layout_rgb(emptied), png):
        assert share(pixels, FILLS[0]) / share(pixels, FILLS[1]) == pytest.approx(2.56, rel=0.08)


def test_frames_have_one_size_from_no_bins_to_many(layout):
    frames = [layout_rgb(Layout(layout.instance, layout.bins[1:] * count)) for count in (0, 1, 200)]
    assert {(frame.shape, frame.dtype.name) for frame in frames} == {((608, 960, 3), "uint8")}
    assert [share(frame, FILLS[1]) > 0 for frame in frames] == [False, True, True]


def test_sheets_lie_apart_inside_the_picture_and_labels_on_their_pieces():
    scene = build_scene(generate_solved("Z", 0))
    sheets = [shapely.box(*sheet.corner, *np.add(sheet.corner, scene.sheet_size)) for sheet in scene.sheets]
    assert shapely.union_all(sheets).area == pytest.approx(12e6)
    assert shapely.box(0, 0, *scene.size).contains(shapely.union_all(sheets))
    labelled = [shape for sheet in scene.sheets for shape in sheet.shapes if shape.label]
    assert len(labelled) > 50
    assert all(shapely.contains_xy(shapely.Polygon(one.rings[0]), one.label.x, one.label.y) for one in labelled)


def test_a_window_without_a_screen_says_so_once_and_closes(caplog):
    matplotlib.use("agg")
    before, window = pyplot.get_fignums(), Window()
    for shade in (0, 200):
        window.show(np.full((20, 30, 3), shade, np.uint8))
    assert pyplot.gcf().axes[0].images[0].get_array().min() == 200
    assert caplog.text.count("No window") == 1
    pickle.loads(pickle.dumps(window)).close()
    window.close()
    assert pyplot.get_fignums() == before


def test_the_packages_own_reader_gets_the_parts_back_from_an_svg(layout, tmp_path):
    """Without the sheets and the words, at the same size and with their holes."""
    pytest.importorskip("svgelements")
    layout.save(tmp_path / "nest.svg")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        read = read_instance(tmp_path / "nest.svg", sheet=(400, 250))
    assert read.units == "mm"
    assert sorted(piece.polygon.area for piece in read.pieces) == pytest.approx([3600, 10_000, 10_000, 25_600])


def test_mixed_stock_is_drawn_apart_with_its_flaws_grain_and_materials(workshop):
    scene = build_scene(workshop)
    boxes = [shapely.box(*panel.corner, *np.add(panel.corner, panel.size)) for panel in scene.sheets]
    assert shapely.union_all(boxes).area == pytest.approx(2 * 700_000 + 350_000 + 270_000)
    assert shapely.box(0, 0, *scene.size).contains(shapely.union_all(boxes))
    assert [len(panel.rings) for panel in scene.sheets] == [0, 0, 2, 0]
    assert scene.title.text.endswith("1 part left over") and "canvas, grain ↔" in scene.sheets[3].caption.text
    for shape in scene.sheets[3].shapes:
        length, width = np.ptp(shape.arrow, axis=0)
        assert length > 4 * width and shapely.Polygon(shape.rings[0]).contains(shapely.LineString(shape.arrow))
    assert share(layout_rgb(workshop), FILLS[2]) > 0.01


def test_a_roll_is_drawn_as_far_as_it_is_used(layout):
    instance = dataclasses.replace(layout.instance, sheet=(math.inf, 250))
    assert "of a roll 250 mm wide" in layout_svg(on_shelves(instance))
    assert build_scene(Layout(instance, layout.bins[1:])).sheet_size == (120, 250)
    assert layout_rgb(Layout(instance, ())).shape == (608, 960, 3)


def test_instances_and_layouts_show_in_a_notebook(layout, workshop):
    show_in_notebooks()
    for subject, paths in ((layout, 4), (layout.instance, 4), (workshop, 7), (workshop.instance, 6)):
        root = ElementTree.fromstring(subject._repr_svg_())
        assert (root.get("width"), len(root.findall(".//{*}path"))) == ("800", paths)
