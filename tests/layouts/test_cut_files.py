"""Files to cut from, as independent libraries read them. The parts are built by hand, so no reader is involved."""

import dataclasses
import math
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
import svgelements
from shelves import on_shelves

from binpack2d import InputError, Instance, Layout, Piece, Placement
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.base.strokes import Drawing, Stroke
from binpack2d.packing.formats.lines import curves
from binpack2d.packing.formats.targets import check_output
from binpack2d.packing.formats.writing import write_layout

pytestmark = pytest.mark.filterwarnings("error")

RED, BLUE = "#ff0000", "#0000ff"
NURBS = curves.spline(
    [10 + 10j, 20 + 40j, 40 + 5j, 50 + 45j, 70 + 10j, 80 + 30j], [1, 2, 1, 3, 1, 1], [0] * 5 + [1] + [2] * 5, 4
)
CURVES = {  # the curve, whether it is closed, its DXF entities and its SVG commands
    "circle": (curves.arc(40 + 30j, 9, 9j, 0.3, math.tau), True, ["CIRCLE"], "MAZ"),
    "arc": (curves.arc(40 + 30j, 9, 9j, 0.3, -4.5), False, ["ARC"], "MA"),
    "nearly a circle": (curves.arc(40 + 30j, 9, 9j, 1, 6.28), False, ["LWPOLYLINE"], "MA"),
    "flat arc": (curves.bulge(10 + 10j, 90 + 11j, 1e-4), False, ["ARC"], "MA"),
    "ellipse": (curves.arc(40 + 30j, 20 + 5j, 4 + 9j, 0, math.tau), True, ["ELLIPSE"], "MAZ"),
    "elliptic arc": (curves.arc(40 + 30j, 5 + 2j, 3 - 19j, 1, 4), False, ["ELLIPSE"], "MA"),
    "slot": (
        curves.join(
            [
                curves.bulge(20 + 30j, 20 + 20j, 1),
                curves.polyline([20 + 20j, 50 + 20j]),
                curves.bulge(50 + 20j, 50 + 30j, 1),
            ]
        ),
        True,
        ["LWPOLYLINE"],
        "MALZ",
    ),
    "quadratic": (curves.bezier([10 + 10j, 40 + 50j, 70 + 10j]), False, ["SPLINE"], "MQ"),
    "mixed": (
        curves.join(
            [
                curves.bezier([10 + 10j, 20 + 50j, 50, 70 + 30j]),
                curves.bulge(70 + 30j, 70 + 50j, 0.8),
                curves.polyline([70 + 50j, 5 + 50j]),
            ]
        ),
        True,
        ["SPLINE"],
        "MCALZ",
    ),
    "nurbs": (NURBS, False, ["SPLINE"], "ML"),
}


def ring(left, bottom, right, top, **paint):
    corners = shapely.get_coordinates(shapely.box(left, bottom, right, top)) @ (1, 1j)
    return Stroke(curves.polyline(corners), closed=True, **paint)


def plate(*marks, scale=1.0, slits=()):
    drawing = Drawing((ring(0, 0, 100, 60, colour=RED),), marks, scale=scale, slits=slits)
    return Piece(shapely.box(0, 0, 100 * scale, 60 * scale), "plate", "free", mirror=True, drawing=drawing)


def written(pieces, folder, turn=(0.0, False)):
    """The layout, the paths of its SVG and the entities of its DXF."""
    layout = on_shelves(Instance(pieces, (400, 300), units="mm", margin=7), [turn])
    write_layout(layout, folder / "{n}.svg", folder / "{n}.dxf")
    return (
        layout,
        ElementTree.parse(folder / "1.svg").findall(".//{*}path"),
        list(ezdxf.readfile(folder / "1.dxf").modelspace()),
    )


@pytest.mark.parametrize("turn", [(0.0, False), (37.0, True)])
@pytest.mark.parametrize("name", CURVES)
def test_each_curve_keeps_its_kind_and_its_place(name, turn, tmp_path):
    curve, closed, kinds, commands = CURVES[name]
    layout, paths, entities = written([plate(Stroke(curve, closed, colour=BLUE), scale=2)], tmp_path, turn)
    assert [entity.dxftype() for entity in entities[:-1]] == kinds
    assert "".join(dict.fromkeys(filter(str.isupper, paths[0].get("d")))) == commands

    matrix, points = layout.transform(layout.bins[0][0]), curves.flatten(curve, 1e-3).points
    true = curves.coordinates(np.append(points, points[0]) if closed else points) * 2 @ matrix[:, :2].T + matrix[:, 2]
    in_dxf = [
        [
            point.vec2
            for point in (
                one.construction_tool().flattening(1e-3)
                if one.dxftype() == "SPLINE"
                else ezdxf.path.make_path(one).flattening(1e-3)
            )
        ]
        for one in entities[:-1]
    ]
    segments = svgelements.Path(paths[0].get("d"))[1:]
    steps = np.linspace(0, 1, 2 if name == "nurbs" else 100)
    in_svg = np.concatenate([np.array(segment.npoint(steps)) for segment in segments]) * (1, -1) + (0, 300)
    for lines in (shapely.MultiLineString([list(map(tuple, line)) for line in in_dxf]), shapely.LineString(in_svg)):
        assert shapely.hausdorff_distance(lines, shapely.LineString(true)) < 0.02
    assert all(entity.dxf.extrusion.z == 1 for entity in entities)


@pytest.mark.parametrize(("units", "page", "code"), [("mm", "400mm", 4), ("in", "400in", 1), ("m", "400000mm", 6)])
def test_the_page_is_the_sheet_and_holds_only_the_parts(layout, tmp_path, units, page, code):
    layout = Layout(dataclasses.replace(layout.instance, units=units), layout.bins)
    files = write_layout(layout, tmp_path / "cut" / "sheet-{n}.svg", tmp_path / "{n}" / "sheet.dxf")
    assert [str(file.relative_to(tmp_path).as_posix()) for file in files] == [
        "cut/sheet-1.svg",
        "cut/sheet-2.svg",
        "1/sheet.dxf",
        "2/sheet.dxf",
    ]
    root = ElementTree.parse(files[1]).getroot()
    assert (root.get("width"), root.get("viewBox")) == (page, "0 0 400 250")
    assert [element.tag.split("}")[1] for element in root.iter()] == ["svg", "g", "title", "path"]
    assert svgelements.Path(root[0][1].get("d")).bbox() == (10, 140, 110, 240)
    document = ezdxf.readfile(files[3])
    (square,) = document.modelspace()
    assert shapely.Polygon(square.get_points("xy")).equals(shapely.box(10, 10, 110, 110))
    assert [tag.value for tag in square.get_xdata("BINPACK2D")] == ["cut", "$x^$ größe", 4]
    assert (document.units, document.header["$LIMMAX"]) == (code, (400, 250))


def test_a_roll_and_an_offcut_get_pages_of_their_own_size(workshop, tmp_path):
    files = write_layout(workshop, tmp_path / "{n}.svg", tmp_path / "all.dxf")
    assert [ElementTree.parse(file).getroot().get("viewBox") for file in files[2:4]] == ["0 0 700 500", "0 0 450 600"]
    edges = ezdxf.readfile(files[4]).modelspace().query('*[layer=="SHEET"]')
    assert [round(min(edge.get_points("x"))[0]) for edge in edges] == [0, 1100, 2200, 2430, 2970]


def test_what_lies_inside_is_cut_first(tmp_path):
    frames = [
        shapely.box(-side, -side, side, side) - shapely.box(5 - side, 5 - side, side - 5, side - 5)
        for side in (50, 35, 20)
    ]
    instance = Instance.from_polygons(
        [*frames, shapely.box(0, 0, 9, 9)], (200, 100), quantities=[1, 1, 1, 2], units="mm"
    )
    spots = ((0, 0), (6, 6), (30, 30), (55, 55), (110, 0))
    Layout(instance, (tuple(Placement(n, *spot) for n, spot in enumerate(spots)),)).save(tmp_path / "{n}.dxf")
    cuts = [shapely.Polygon(entity.get_points("xy")) for entity in ezdxf.readfile(tmp_path / "1.dxf").modelspace()]
    assert [round(cut.length / 4) for cut in cuts] == [9, 30, 40, 60, 70, 90, 100, 9]


def test_marks_come_before_slits_and_keep_their_colours_and_layers(tmp_path):
    fold = Stroke(curves.polyline([10 + 10j, 10 + 50j]), layer='a/"b"', colour="#123456", guide=True)
    slit = Stroke(curves.polyline([20 + 10j, 20 + 50j]), colour=RED)
    _, paths, entities = written([plate(fold, slits=(slit,))], tmp_path)
    assert [(path.get("class"), path.get("stroke"), path.get("data-layer"), path.get("fill")) for path in paths] == [
        ("binpack2d-mark", "#123456", 'a/"b"', "none"),
        *[("binpack2d-cut", RED, "0", "none")] * 2,
    ]
    assert [(entity.dxftype(), entity.dxf.layer) for entity in entities] == [
        ("LINE", "a__b_"),
        ("LINE", "CUT"),
        ("LWPOLYLINE", "CUT"),
    ]
    layers = entities[0].doc.layers
    assert (layers.get("a__b_").rgb, layers.get("CUT").color, entities[0].dxf.linetype) == (
        (0x12, 0x34, 0x56),
        1,
        "DASHED",
    )
    assert paths[0].get("stroke-dasharray") and not entities[0].doc.audit().has_fixes


def test_a_filled_part_is_cut_and_filled_art_keeps_its_counters(tmp_path):
    art = ring(20, 20, 30, 30, fill=BLUE), ring(10, 10, 40, 40, fill=BLUE), ring(12, 12, 15, 15, fill=BLUE, entity=7)
    drawing = Drawing((ring(0, 0, 100, 60, fill="#336699"), ring(70, 10, 90, 30, fill="#ffffff", void=True)), art)
    _, paths, _ = written([Piece(shapely.box(0, 0, 100, 60) - shapely.box(70, 10, 90, 30), drawing=drawing)], tmp_path)
    assert [(path.get("fill"), path.get("stroke"), path.get("d").count("M")) for path in paths] == [
        (BLUE, "none", 2),
        (BLUE, "none", 1),
        *[("none", "#336699", 1)] * 2,
    ]


def test_a_mark_that_a_machine_would_cut_is_reported(tmp_path):
    with pytest.warns(InputWarning, match=r"1?\.svg: some marks have the same colour as cuts \(#ff0000\)"):
        _, _, entities = written([plate(ring(10, 10, 20, 20, colour=RED))], tmp_path)
    assert [entity.dxf.layer for entity in entities] == ["ENGRAVE", "CUT"]


def test_a_page_without_a_unit_and_sheets_of_an_earlier_job_are_reported(layout, tmp_path):
    with pytest.warns(InputWarning, match="give --units"):
        Layout(dataclasses.replace(layout.instance, units=None), layout.bins).save(tmp_path / "a{n}.svg")
    (tmp_path / "[b]12.svg").write_text("earlier")
    with pytest.warns(InputWarning, match=r"do not cut them: .*\[b\]12\.svg$"):
        layout.save(tmp_path / "[b]{n}.svg")
    assert (tmp_path / "[b]12.svg").read_text() == "earlier"


def test_no_sheets_file_may_be_an_input(tmp_path):
    (tmp_path / "part-17.svg").write_text("")
    check_output(tmp_path / "sheet-{n}.svg", (tmp_path / "part-17.svg",))
    for name, given in (("part-{n}.svg", "part-17.svg"), ("part-{n}7.svg", "part-17.svg:12")):
        with pytest.raises(InputError, match=r"part-17\.svg: this is an input"):
            check_output(tmp_path / name, (tmp_path / given,))
    with pytest.raises(InputError, match=r"must end in \.dxf or \.svg"):
        check_output(tmp_path / "{n}.pdf")
