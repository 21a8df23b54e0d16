"""DXF entities outside the XY plane, and splines of high degrees."""

import math

import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44
from scipy.interpolate import BSpline
from shelves import on_shelves

from binpack2d import InputError, read_instance

CORNERS = [(0, 0), (100, 0), (100, 60), (0, 60)]
RING = [*CORNERS, CORNERS[0]]


def lines(space):
    return [space.add_line(RING[index], RING[index + 1]) for index in range(4)]


def hatch(space):
    entity = space.add_hatch()
    entity.paths.add_polyline_path(CORNERS)
    return [entity]


def block(space):
    lines(space.doc.blocks.new("part"))
    return [space.add_blockref("part", (0, 0))]


KINDS = {
    "lines": lines,
    "hatch": hatch,
    "block": block,
    "circle": lambda space: [space.add_circle((0, 0), 50)],
    "arcs": lambda space: [space.add_arc((0, 0), 50, start, start + 180) for start in (0, 180)],
    "ellipse": lambda space: [space.add_ellipse((0, 0), (50, 0), 0.6)],
    "lwpolyline": lambda space: [space.add_lwpolyline(CORNERS, close=True)],
    "polyline": lambda space: [space.add_polyline2d(CORNERS, close=True)],
    "3D polyline": lambda space: [space.add_polyline3d(CORNERS, close=True)],
    "spline": lambda space: [space.add_open_spline(RING)],
    "fitted spline": lambda space: [space.add_spline(RING)],
}


@pytest.mark.parametrize("degrees", [2, 45, 90])
@pytest.mark.parametrize("kind", KINDS)
def test_a_flat_drawing_in_a_tilted_plane_keeps_its_shape(dxf, read, kind, degrees):
    entities = KINDS[kind](dxf.space)
    (flat,) = read(dxf.file()).pieces
    for entity in entities:
        entity.transform(Matrix44.x_rotate(math.radians(degrees)))
    tilted = read(dxf.file())
    assert tilted.pieces[0].polygon.symmetric_difference(flat.polygon).area < 0.01 * flat.polygon.area
    assert "is turned into it" in tilted.told


def test_circles_in_two_planes_are_refused(dxf, read):
    dxf.space.add_circle((0, 0), 30)
    dxf.space.add_circle((100, 0), 30).transform(Matrix44.x_rotate(1))
    with pytest.raises(InputError, match="on layer '0' is not in the XY plane"):
        read(dxf.file())


@pytest.mark.parametrize("kind", KINDS)
def test_a_drawing_that_is_raised_turned_over_or_tilted_by_rounding_keeps_its_size(dxf, read, kind):
    entities = KINDS[kind](dxf.space)
    flat = read(dxf.file())
    for entity in entities:
        entity.transform(Matrix44.x_rotate(math.pi + 1e-6) @ Matrix44.translate(0, 0, 18))
    moved = read(dxf.file())
    assert (moved.sizes, moved.told) == (flat.sizes, "")


@pytest.mark.parametrize("kind", ["lines", "block", "3D polyline", "spline", "fitted spline"])
def test_a_tilted_part_beside_a_flat_one_is_told(dxf, read, kind):
    dxf.box(300, 0, 50, 50)
    for entity in KINDS[kind](dxf.space):
        entity.transform(Matrix44.x_rotate(math.radians(60)))
    assert "not in the XY plane" in read(dxf.file()).told


def test_one_corner_at_another_height_is_read_from_above_and_told(dxf, read):
    dxf.lines((0, 0), (100, 0), (100, 60, 80), (0, 60), (0, 0))
    found = read(dxf.file())
    assert found.sizes == [(100, 60)]
    assert "2 of its lines" in found.told and "at (100, 0) by 40," in found.told


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("degree", [10, 11, 12, 15])
def test_a_spline_of_a_high_degree_is_covered_closely_and_can_be_cut(dxf, tmp_path, degree, rational):
    rng = np.random.default_rng(degree)
    turns = np.linspace(0, math.tau, 24)
    points = rng.uniform(50, 100, (24, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    points[-1] = points[0]
    weights = rng.uniform(0.5, 2, 24) if rational else np.ones(24)
    spline = dxf.space.add_open_spline(points.tolist(), degree)
    if rational:
        spline.weights = weights.tolist()
    controls = np.column_stack([points * weights[:, None], weights])
    samples = BSpline(spline.knots, controls, degree)(np.linspace(spline.knots[0], spline.knots[-1], 4000))
    truth = shapely.Polygon(samples[:, :2] / samples[:, 2:])

    instance = read_instance(dxf.file(), sheet=(300, 300))
    polygon = instance.pieces[0].polygon
    assert polygon.buffer(1e-6).covers(shapely.MultiPoint(truth.exterior.coords)) and truth.buffer(0.25).covers(polygon)
    for name in ("cut-{n}.dxf", "cut-{n}.svg"):
        on_shelves(instance).save(tmp_path / name)
        (piece,) = read_instance(tmp_path / name.format(n=1), sheet=(300, 300)).pieces
        assert piece.polygon.area == pytest.approx(truth.area, rel=0.004)


@pytest.mark.parametrize("with_outline", [False, True])
def test_a_hatch_may_have_such_a_spline_as_its_edge(dxf, read, with_outline):
    points = [(50 * math.cos(turn), 50 * math.sin(turn)) for turn in np.linspace(0, math.tau, 30)]
    spline = dxf.space.add_open_spline(points, 12)
    expected = read(dxf.file()).sizes
    dxf.space.add_hatch().paths.add_edge_path().add_spline(control_points=points, knot_values=spline.knots, degree=12)
    if not with_outline:
        dxf.space.delete_entity(spline)
    assert read(dxf.file()).sizes == expected


@pytest.mark.parametrize(
    ("count", "degree", "knots", "cause"),
    [
        (20, 16, 37, "more degrees in a spline than the limit of 15"),
        (4, 5, 10, "4 control points"),
        (6, 3, 9, "9 knots"),
    ],
)
def test_an_unusable_spline_is_refused_with_the_cause(dxf, read, count, degree, knots, cause):
    spline = dxf.space.add_spline(degree=degree)
    spline.control_points = [(index, index**2) for index in range(count)]
    spline.knots = range(knots)
    with pytest.raises(InputError, match=cause):
        read(dxf.file())
