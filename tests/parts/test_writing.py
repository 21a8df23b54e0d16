"""What goes out is what came in, moved into place."""

import csv
import json
import math
from collections import Counter
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import pytest
import shapely

from binpack2d import InputError, Instance, Layout, Placement, read_instance
from binpack2d.packing.formats.base.parts import InputWarning


@pytest.fixture
def bracket(dxf):
    """A lopsided part with every kind of curve, in a block, with a bend line and a text."""
    dxf.document.layers.add("BEND", color=3, linetype="DASHED")
    block = dxf.document.blocks.new("bracket")
    block.add_lwpolyline([(0, 0, 0), (80, 0, 0.4), (100, 20, 0), (100, 40, 0)], format="xyb")
    block.add_arc((80, 40), 20, 0, 90)
    block.add_open_spline([(80, 60), (60, 60), (50, 30), (20, 50)])
    block.add_polyline2d([(20, 50, -0.3), (0, 30, 0)], format="xyb")
    block.add_ellipse((0, 15), (0, 15), 0.5, 0, math.pi)
    block.add_circle((80, 35), 8)
    block.add_line((40, 0), (40, 30), {"layer": "BEND"})
    block.add_text("A1", dxfattribs={"layer": "ENGRAVE"}).set_placement((15, 15))
    block.add_hatch(dxfattribs={"layer": "ENGRAVE"}).paths.add_polyline_path([(50, 5), (60, 5), (60, 10)])
    dxf.space.add_blockref("bracket", (500, -300), {"layer": "STEEL", "rotation": 10})
    return dxf.file()


def points_of(entity):
    return shapely.MultiPoint([(point.x, point.y) for point in ezdxf.path.make_path(entity).flattening(0.01)])


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("angle", [0, 90, 37])
def test_dxf_in_gives_the_same_curves_out(bracket, tmp_path, angle, mirrored):
    instance = read_instance(bracket, sheet=(200, 200), quantity=2, rotations=[angle], mirror=True)
    layout = Layout(instance, ((Placement(0, 10, 20, angle, mirrored),), (Placement(1, 0, 0, angle),)))
    layout.save(tmp_path / "out.dxf")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    assert not document.audit().has_errors
    assert (document.layers.get("BEND").color, document.layers.get("BEND").dxf.linetype) == (3, "DASHED")
    assert "DASHED" in document.linetypes

    entities = [entity for entity in document.modelspace() if entity.dxf.layer != "SHEET"]
    cut = ["SPLINE", "CIRCLE"]
    kinds = [(kind, "STEEL") for kind in cut] + [("LINE", "BEND"), ("TEXT", "ENGRAVE"), ("HATCH", "ENGRAVE")]
    assert Counter((entity.dxftype(), entity.dxf.layer) for entity in entities) == Counter(kinds * 2)

    polygon = layout.polygons()[0][0]
    first = {entity.dxftype(): entity for entity in entities if entity.get_xdata("BINPACK2D")[2].value == 1}
    for kind in cut:
        assert polygon.boundary.buffer(0.12).covers(points_of(first[kind])), kind
        assert kind == "SPLINE" or first[kind].dxf.extrusion.z == 1
    assert first["SPLINE"].closed and first["SPLINE"].control_points[0] == pytest.approx(
        first["SPLINE"].control_points[-1]
    )
    assert first["CIRCLE"].dxf.radius == pytest.approx(8)
    assert polygon.buffer(1e-6).covers(points_of(first["LINE"]) | points_of(first["HATCH"]))
    assert polygon.contains(shapely.Point(first["TEXT"].ocs().to_wcs(first["TEXT"].dxf.insert).vec2))
    assert min(points_of(entity).bounds[0] for entity in entities[7:]) == pytest.approx(220, abs=0.12)


def test_a_written_nest_reads_back_as_its_parts(bracket, tmp_path):
    instance = read_instance(bracket, sheet=(200, 200), quantity=2, mirror=True)
    layout = Layout(instance, ((Placement(0, 0, 0, 0, True), Placement(1, 0, 100, 180)),))
    layout.save(tmp_path / "out.dxf")
    with pytest.warns(InputWarning, match="only a .dxf output has them"):
        layout.save(tmp_path / "out.svg")
    for name in ("out.dxf", "out.svg"):
        with pytest.warns(InputWarning, match="skipped"):
            pieces = read_instance(tmp_path / name, sheet=(200, 200)).pieces
        assert [piece.polygon.area for piece in pieces] == pytest.approx(
            [instance.pieces[0].polygon.area] * 2, rel=0.002
        )
        assert [len(piece.drawing.marks) for piece in pieces] == [1, 1]


def test_svg_parts_go_out_on_their_true_lines_with_their_marks(svg, tmp_path):
    path = svg('<g fill="none" stroke="red"><circle r="50"/><circle r="10"/><path d="M20 0h10" stroke="blue"/></g>')
    layout = Layout(read_instance(path, sheet=(100, 100)), ((Placement(0, 0, 0, 90),),))
    layout.save(tmp_path / "out.dxf")
    _, mark, hole, outline = ezdxf.readfile(tmp_path / "out.dxf").modelspace()
    for entity, radius in ((outline, 50), (hole, 10)):
        assert (entity.dxftype(), entity.dxf.layer) == ("CIRCLE", "CUT")
        assert (*entity.dxf.center, entity.dxf.radius) == pytest.approx((50, 50, 0, radius))
    assert (mark.dxf.layer, [*mark.dxf.start, *mark.dxf.end]) == ("ENGRAVE", pytest.approx([50, 70, 0, 50, 80, 0]))


def test_undefined_line_types_and_odd_layers_give_a_sound_file(dxf, tmp_path):
    dxf.box(0, 0, 10, 10, layer="Schnitt ä", linetype="FANCY")
    Layout(read_instance(dxf.file(), sheet=(20, 20)), ((Placement(0, 0, 0),),)).save(tmp_path / "out.dxf")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    auditor = document.audit()
    assert not auditor.has_errors and not auditor.has_fixes
    assert document.modelspace()[1].dxf.layer == "Schnitt ä"


def test_a_name_stays_text_in_every_output(tmp_path):
    name = '</title><script>x</script>&"$\\frac{$ [red]\n  0\nEOF\x1b[2J'
    layout = Layout(Instance.from_polygons([shapely.box(0, 0, 9, 9)], (10, 10), names=[name]), ((Placement(0, 0, 0),),))
    for suffix in ("json", "svg", "dxf", "png", "pdf", "csv"):
        layout.save(tmp_path / f"out.{suffix}")
    printable = name.replace("\n", " ").replace("\x1b", " ")
    assert json.loads((tmp_path / "out.json").read_text())["bins"][0][0]["name"] == name
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    assert root.find(".//{*}script") is None and root.find(".//{*}path/{*}title").text == printable
    assert ezdxf.readfile(tmp_path / "out.dxf").modelspace()[1].get_xdata("BINPACK2D")[1].value == printable
    assert next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))["name"] == printable
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("suffix", ["json", "svg", "png", "dxf", "pdf", "csv", "{n}.svg", "{n}.dxf"])
def test_an_invalid_layout_is_never_written(tmp_path, suffix):
    instance = Instance.from_polygons([shapely.box(0, 0, 5, 5)] * 2, (10, 10))
    with pytest.raises(InputError, match="overlap"):
        Layout(instance, ((Placement(0, 0, 0), Placement(1, 4, 4)),)).save(tmp_path / f"out.{suffix}")
    assert not list(tmp_path.iterdir())
