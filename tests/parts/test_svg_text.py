"""An SVG's text travels with its part."""

from xml.etree import ElementTree

import ezdxf
import pytest

from binpack2d import Layout, Placement, read_instance, write_layout
from binpack2d.packing.formats.base.parts import InputWarning

PLATE = '<rect x="100" y="100" width="80" height="50" fill="none" stroke="red"/>'


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ('<text x="110" y="130" font-size="10">A-01</text>', [("A-01", 110 - 130j, 10)]),
        (
            '<g font-size="4"><text x="110" y="130" font-size="2em"> A <tspan>b</tspan>\n c</text></g>',
            [("A b c", 110 - 130j, 8)],
        ),
        (
            '<text style="font: bold 6px Arial" y="120"><tspan x="110">one</tspan> '
            '<tspan x="110" dy="1.5em">two</tspan></text>',
            [("one", 110 - 120j, 6), ("two", 110 - 129j, 6)],
        ),
        (
            '<style>.t{font-size:3pt}</style><text class="t" transform="matrix(2 0 0 2 110 130)">'
            '<tspan x="0" y="0">L</tspan><tspan x="2.5 5" y="0">id</tspan><tspan display="none">x</tspan></text>',
            [("Lid", 110 - 130j, 8)],
        ),
    ],
)
def test_text_is_read_as_programs_write_it(svg, text, lines):
    (piece,) = read_instance(svg(PLATE + text), sheet=(300, 300)).pieces
    found = [(line.text, line.place, line.along) for line in piece.drawing.texts]
    assert found == [(words, pytest.approx(place), pytest.approx(size)) for words, place, size in lines]


@pytest.mark.parametrize(("mirrored", "y", "anchor"), [(False, 30, "start"), (True, 90, "end")])
def test_text_stays_text_in_its_place_and_is_never_cut(svg, tmp_path, mirrored, y, anchor):
    text = '<text x="110" y="130" font-size="10" fill="red" font-family="a&quot;b">&lt;b&gt;&amp;1</text>'
    instance = read_instance(svg(PLATE + text), sheet=(300, 200), mirror=True)
    write_layout(Layout(instance, ((Placement(0, 10, 20, 90, mirrored),),)), tmp_path / "{n}.svg", tmp_path / "{n}.dxf")
    (written,) = ElementTree.parse(tmp_path / "1.svg").findall("{*}g/{*}text")
    assert written.get("transform") == f"matrix(0 -0.625 0.625 0 40 {200 - y})"
    found = [written.text, *map(written.get, ("text-anchor", "fill", "font-family"))]
    assert found == ["<b>&1", anchor, "#0000ff", 'a"b']
    entity, outline = ezdxf.readfile(tmp_path / "1.dxf").modelspace()
    assert (entity.dxf.text, entity.dxf.layer, outline.dxf.layer) == ("<b>&1", "ENGRAVE", "CUT")
    assert (*entity.get_placement()[1].vec2, entity.dxf.rotation, entity.dxf.height) == pytest.approx((40, y, 90, 7))
    assert [line.text for line in read_instance(tmp_path / "1.svg", sheet=(300, 300)).pieces[0].drawing.texts] == [
        "<b>&1"
    ]


def test_text_that_runs_off_its_part_is_told(svg, tmp_path):
    instance = read_instance(svg(f'{PLATE}<text x="160" y="130">much too long</text>'), sheet=(300, 200))
    with pytest.warns(InputWarning, match="texts reach beyond their parts"):
        Layout(instance, ((Placement(0, 10, 20),),)).save(tmp_path / "{n}.svg")
