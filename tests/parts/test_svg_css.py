"""What changes the picture of an SVG is honoured, or else named in a warning."""

import math

import pytest

from binpack2d import InputError

LINE = 'fill="none" stroke="black"'
PLATE = f'<rect width="200" height="100" {LINE}/>'
TAN = math.tan(math.radians(30))


def box(piece):
    """Left, top, right and bottom, as SVG counts them."""
    left, bottom, right, top = piece.polygon.bounds
    return pytest.approx((left, -top, right, -bottom), abs=1e-9)


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("transform: skew(30deg)", (0, 0, 40 + 20 * TAN, 20)),
        ("transform: skew(0, 30deg)", (0, 0, 40, 20 + 40 * TAN)),
        ("transform: skew(45deg, -45deg)", (0, -40, 60, 20)),
        ("transform: skewY(0.125turn)", (0, 0, 40, 60)),
        ("TRANSFORM: SKEWX(50GRAD)", (0, 0, 60, 20)),
        ("transform: rotate(1.5707963267948966rad)", (-20, 0, 0, 40)),
        ("transform: translate(1in, 10%) scale(50%)", (96, 50, 116, 60)),
        ("transform: translate3d(5px, 6px, 0) rotateZ(180deg) translateZ(0)", (-35, -14, 5, 6)),
        ("transform: scaleX(2) scaleY(3); transform-origin: 40px 20px", (-40, -40, 40, 20)),
        ("scale: 2 1; rotate: 90deg; translate: 100px; transform: translateX(5px)", (80, 10, 100, 90)),
        ("--a: 2; --b: var(--a); transform: scale(var(--b), var(--c, 3))", (0, 0, 80, 60)),
        ("-webkit-transform: scale(2)", (0, 0, 80, 40)),
        ("transform: initial", (0, 0, 40, 20)),
        ("x: 5px; y: 10%; width: 1in; height: 30px", (5, 50, 101, 80)),
    ],
)
def test_css_moves_and_sizes_a_shape(svg, read, style, expected):
    found = read(svg(f'<rect width="40" height="20" style="{style}"/>'))
    assert (box(*found.pieces), found.told) == (expected, "")


@pytest.mark.parametrize(
    ("rule", "body", "area"),
    [
        ("circle {r: 20px; cx: 50px}", '<circle r="5"/>', math.pi * 400),
        ("ellipse {rx: 30px; ry: auto}", '<ellipse rx="5" ry="9"/>', math.pi * 900),
        ("rect {rx: 10px}", '<rect width="40" height="20"/>', 400 + math.pi * 100),
        ("path {d: path('M0 0H30V10Z')}", '<path d="M0 0H5V5Z"/>', 150),
        ("g {width: 99px; r: 99px}", '<g><rect width="4" height="5"/></g>', 20),
        (
            "use {width: 30px; height: 30px}",
            '<symbol id="a" viewBox="0 0 1 1"><path d="M0 0H1V1Z"/></symbol><use href="#a"/>',
            450,
        ),
        ("@media only screen {rect {width: 8px}} @media print {rect {width: 9px}}", '<rect width="4" height="5"/>', 40),
    ],
)
def test_a_style_sheet_overrules_the_geometry(svg, read, rule, body, area):
    found = read(svg(f"<style>{rule}</style>{body}"))
    assert (found.pieces[0].polygon.area, found.told) == (pytest.approx(area, rel=0.004), "")


@pytest.mark.parametrize(
    ("page", "told"),
    [
        ('style="width: 100mm; height: 100mm"', ""),
        ('width="100%" height="100%" style="width: 10cm; height: 10cm"', ""),
        ('width="100mm" height="100mm" style="width: 100%; height: auto"', ""),
        ('width="100mm" height="100mm" style="width: 10cm; height: 50mm"', "its style says 50mm"),
    ],
)
def test_css_may_give_the_size_of_the_page(svg, read, page, told):
    found = read(svg('<rect width="4" height="2"/>', f'{page} viewBox="0 0 10 10"'))
    assert found.sizes == [(40, 20)]
    assert told in found.told if told else not found.told


@pytest.mark.parametrize("transform", ["rotateX(30deg)", "perspective(9px)", "skew()", "scale(2) x", "rotate(3px)"])
def test_a_transform_that_is_not_read_is_refused(svg, read, transform):
    with pytest.raises(InputError, match=r"the transform .* cannot be read"):
        read(svg(f'<rect width="4" height="2" style="transform: {transform}"/>'))


@pytest.mark.parametrize(
    "hidden",
    [
        f'<circle cx="50" cy="50" r="9" {LINE} stroke-width="0"/>',
        f'<g style="stroke-width: 0.0mm"><circle cx="50" cy="50" r="9" {LINE}/></g>',
        '<circle cx="50" cy="50" r="9" fill="none" stroke="#ff000000"/>',
        '<circle cx="50" cy="50" r="9" fill="none" stroke="rgb(0 0 0 / 0%)"/>',
        '<g stroke="black"><circle cx="50" cy="50" r="9" style="fill: none; stroke: initial"/></g>',
        f'<circle cx="50" cy="50" r="9" {LINE} style="display: NONE"/>',
        f'<circle cx="50" cy="50" r="9" {LINE} systemLanguage="xx"/>',
        '<line x1="20" y1="20" x2="50" y2="50"/>',
    ],
)
def test_what_cannot_be_seen_is_not_cut(svg, read, hidden):
    found = read(svg(PLATE + hidden))
    assert found.holes == [0] and not found.pieces[0].drawing.marks
    assert "skipped 1 × <" in found.told


def test_a_filled_shape_whose_stroke_has_no_width_is_only_paint(svg, read):
    found = read(svg(PLATE + '<circle cx="50" cy="50" r="9" fill="red" stroke="black" stroke-width="0"/>'))
    assert found.holes == [0] and "read as engraving" in found.told


def test_hairlines_are_read(svg, read):
    hole = f'<circle cx="50" cy="50" r="9" {LINE} style="-inkscape-stroke: hairline"/>'
    found = read(svg(f'<g stroke-width="0">{hole}</g>{PLATE}'))
    assert (found.holes, found.told) == ([1], "")
    found = read(svg(f'<g stroke-width="0">{PLATE}<circle cx="50" cy="50" r="9" {LINE}/></g>'))
    assert found.holes == [1] and "read as hairlines" in found.told


def test_a_switch_draws_the_first_child_whose_conditions_hold(svg, read):
    rejected = '<rect requiredExtensions="x" width="1" height="1"/><rect systemLanguage="xx" width="2" height="2"/>'
    found = read(svg(f'<switch>{rejected}<foreignObject/>{PLATE}<rect width="3" height="3"/></switch>'))
    assert (found.sizes, found.told) == ([(200, 100)], "")


DEFINED = '<defs><marker id="m"><circle r="3"/></marker><pattern id="p"/><linearGradient id="g"/></defs>'
TRIANGLE = '<path d="M0 0H30V10Z" {}/>'


@pytest.mark.parametrize(
    ("body", "told"),
    [
        (TRIANGLE.format('marker-mid="url(#m)"'), "markers"),
        (f"<g style=\"marker: url('#m')\">{TRIANGLE.format('')}</g>", "markers"),
        (TRIANGLE.format('marker-end="url(#m)" style="marker: none"'), ""),
        ('<rect width="9" height="9" marker-end="url(#m)"/>', ""),
        (TRIANGLE.format('fill="url(#p)"'), "pattern"),
        (TRIANGLE.format('fill="url(#g)"'), ""),
        (TRIANGLE.format('filter="url(#f)"'), "filter"),
        (TRIANGLE.format("style=\"offset-path: path('M0 0H9')\""), "offset-path"),
        ('<rect width="9" height="9"><set attributeName="width" to="20"/></rect>', "animation"),
        (f"<script/>{PLATE}", "script"),
        (f"<foreignObject/>{PLATE}", "foreignObject"),
        (f"<style>@import 'other.css';</style>{PLATE}", "@import"),
        (f"<style>@media (min-width: 1px) {{rect {{width: 1px}}}}</style>{PLATE}", "@media"),
        (f"<style>g {{rect {{width: 1px}}}}</style><g>{PLATE}</g>", "rule inside a rule"),
        (f"<style>rect {{width: calc(1px + 2em)}}</style>{PLATE}", "width: calc(1px + 2em) in CSS"),
        (f'<svg style="height: 100vh">{PLATE}</svg>', "height: 100vh in CSS"),
        (TRIANGLE.format('style="d: shape(from 0 0)"'), "d: shape"),
        (f'<switch><circle systemLanguage="de" r="9"/></switch>{PLATE}', "<circle> (hidden)"),
        (f'<svg width="1e-300" height="1e300">{PLATE}</svg>', ""),
        (f"<style>@font-face {{font-family: a}}</style>{PLATE}", ""),
        (f'<svg width="150" height="150">{PLATE}</svg>', "clipping"),
        (f'<svg width="150" height="150" overflow="visible">{PLATE}</svg>', ""),
        (f'<svg width="100" height="50" viewBox="0 0 200 100" transform="rotate(20)">{PLATE}</svg>', ""),
    ],
)
def test_what_is_not_read_is_named(svg, read, body, told):
    found = read(svg(DEFINED + body))
    assert len(found.pieces) == 1
    assert told in found.told if told else not found.told


def test_a_style_sheet_in_another_file_is_named(svg, read):
    assert "style sheet in another file" in read(svg(PLATE, head='<?xml-stylesheet href="a.css"?>')).told
