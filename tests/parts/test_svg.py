"""SVG files as drawing programs save them."""

import contextlib
import math

import numpy as np
import pytest
import shapely
import svgelements

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import InputWarning


def pieces(path, **options):
    return read_instance(path, sheet=(1000, 1000), **options).pieces


def box(piece):
    """Left, top, right and bottom, as SVG counts them."""
    left, bottom, right, top = piece.polygon.bounds
    return pytest.approx((left, -top, right, -bottom), abs=1e-9)


@pytest.mark.parametrize(
    "shape",
    [
        '<circle cx="50.1" cy="50.7" r="50"/>',
        '<rect width="100" height="100" rx="12"/>',
        '<rect width="100" height="100" rx="80" ry="20"/>',
        '<path d="M0.1 50.3a50 50 0 1 0 100 0a50 50 0 1 0-100 0z"/>',
        '<path d="M0 50C0 22.4 22.4 0 50 0s50 22.4 50 50-22.4 50-50 50S0 77.6 0 50z"/>',
        '<g transform="rotate(33)"><circle r="50"/></g>',
    ],
)
def test_a_round_100_mm_part_fits_a_100_mm_sheet(svg, shape):
    (piece,) = read_instance(svg(shape), sheet=(100, 100)).pieces
    assert np.ptp(shapely.get_coordinates(piece.polygon), axis=0) == pytest.approx(100, abs=1e-9)
    assert len(piece.polygon.exterior.coords) < 100


@pytest.mark.parametrize("flags", ["0 0", "0 1", "1 0", "1 1"])
@pytest.mark.parametrize("radii", ["70 40 25", "5 3 -60"])
def test_arcs_follow_their_flags_under_a_skew(svg, flags, radii):
    data, transform = f"M10 20A{radii} {flags} 90 50Z", "skewX(20) scale(-1 1.5)"
    matrix, (_, arc, _) = svgelements.Matrix(transform), svgelements.Path(data)
    truth = shapely.Polygon([(p.x, -p.y) for p in (arc.point(t) * matrix for t in np.linspace(0, 1, 1500))])
    (piece,) = pieces(svg(f'<path d="{data}" transform="{transform}"/>'))
    assert piece.polygon.buffer(1e-4).covers(truth)
    assert piece.polygon.area == pytest.approx(truth.area, rel=0.01)


def test_a_part_is_not_mirrored_by_the_downward_axis(svg):
    """On screen this L has its foot at the bottom, pointing right."""
    (piece,) = pieces(svg('<polygon points="0,0 10,0 10,40 30,40 30,50 0,50"/>'))
    assert piece.polygon.contains(shapely.Point(25, piece.polygon.bounds[1] + 5))


def test_subpaths_and_inner_shapes_are_holes(svg):
    body = '<path d="M0 0h100v100h-100z m10 10v20h20v-20z"/><circle cx="60" cy="60" r="10" fill="#FFF"/>'
    (piece,) = pieces(svg(body))
    assert piece.polygon.area == pytest.approx(9600 - 100 * math.pi, abs=1)


def test_lines_of_another_colour_are_engraving(svg):
    body = (
        "<style>/* pens */ .cut{fill:none;stroke:red} .mark{fill:none;stroke:blue}</style>"
        '<rect class="cut" width="100" height="100"/><rect class="mark" x="5" y="5" width="20" height="20"/>'
        '<rect style="stroke:#f00" class="mark" x="50" y="50" width="10" height="10"/>'
    )
    with pytest.warns(InputWarning, match="#0000ff"):
        (piece,) = pieces(svg(body))
    assert (piece.polygon.area, len(piece.drawing.marks)) == (9900, 1)


def test_inkscape_layers_and_labels_are_used(svg):
    body = (
        '<g inkscape:groupmode="layer" inkscape:label="Layer 1" id="layer1">'
        '<rect id="rect12" inkscape:label="Lid" width="100" height="100"/>'
        '<rect id="rect13" x="200" width="5" height="5"/>'
        '</g><g inkscape:groupmode="layer" inkscape:label="Engraving"><circle cx="50" cy="50" r="9"/></g>'
    )
    assert [(piece.name, piece.polygon.area) for piece in pieces(svg(body))] == [("Lid", 10000), ("drawing0", 25)]


def test_clones_symbols_and_inner_viewports_are_placed(svg):
    body = (
        '<defs><rect id="a" width="10" height="20"/></defs><symbol id="b" viewBox="0 0 1 1">'
        '<rect width="1" height="1"/>'
        '</symbol><use xlink:href="#a" x="5" transform="scale(2)"/><use href="#b" x="100" width="30" height="50"/>'
        '<svg x="200" y="7" width="40" height="40" viewBox="1 1 2 2"><rect x="1" y="1" width="50%" height="1"/></svg>'
    )
    assert [box(piece) for piece in pieces(svg(body))] == [(10, 0, 30, 40), (100, 10, 130, 40), (200, 7, 220, 27)]


def test_loose_lines_are_joined_and_an_open_outline_is_reported_from_the_top(svg):
    body = '<g fill="none" stroke="#000"><polyline points="0,0 50,0 50,30"/><line x1="50" y1="30" x2="0" y2="{}"/></g>'
    assert pieces(svg(body.format(0.05)))[0].polygon.area == pytest.approx(750, abs=2)
    with pytest.raises(InputError, match=r"cannot be closed.*\(0, 8\)"):
        pieces(svg(body.format(8)))


def test_a_fill_closes_its_path(svg):
    assert pieces(svg('<path fill="#333" d="M0 0H10V10H0"/>'))[0].polygon.area == 100


def test_all_that_is_skipped_is_told(svg):
    body = (
        '<rect width="100%" height="100%" fill="white"/><rect width="10" height="10"/><flowRoot/><image/>'
        '<g style="display:none"><rect x="50" width="9" height="9"/></g><rect width="90" height="90" fill="none"/>'
    )
    with pytest.warns(InputWarning, match="flowRoot.*image.*hidden.*background.*neither fill nor stroke"):
        assert [piece.polygon.area for piece in pieces(svg(body))] == [100]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<path id="p" d="M0 0L10 0L10 10 ?L0 10z"/>', "<path> 'p': the path data is corrupt"),
        ('<path d="M0 0L10 0L10"/>', "path data"),
        ('<path d="M0 0L10 0C1 2 3 4"/>', "path data"),
        ('<path d="M0 0L10 0A5 5 0 0"/>', "path data"),
        ('<path d="M0 0H10V"/>', "path data"),
        ('<rect width="2em" height="3"/>', "'2em' is not a length"),
        ('<rect width="2" height="3" transform="spin(3)"/>', "transform"),
        ('<rect width="1e999" height="3"/>', "finite"),
        ('<circle r="1e999"/>', "finite"),
        ('<use href="other.svg#a"/>', "not in this file"),
        ("<g>", "corrupt or truncated"),
        ("", "nothing to pack"),
    ],
)
def test_damaged_files_are_refused_with_the_cause(svg, body, cause):
    with pytest.raises(InputError, match=f"drawing0.svg: .*{cause}"):
        pieces(svg(body))


def test_a_declared_code_page_is_used(save):
    text = '<?xml version="1.0" encoding="windows-1251"?><svg width="9cm"><circle id="Шайба" r="5"/></svg>'
    for encoding in ("cp1251", "utf-8", "utf-16"):
        assert pieces(save("a.svg", text.encode(encoding)))[0].name == "Шайба"


@pytest.mark.parametrize("radii", ["0 9", "9 1e300", "1e-300 9"])
def test_an_arc_too_flat_to_compute_gives_no_traceback(svg, radii):
    with contextlib.suppress(InputError):
        assert pieces(svg(f'<path d="M0 0h30a{radii} 0 0 1 0 20H0z"/>'))[0].polygon.area > 599
