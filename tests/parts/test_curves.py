"""A flattened curve covers the true one, within the tolerance, and keeps its straight edges and its box."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from binpack2d.packing.formats.lines import curves
from binpack2d.packing.formats.lines.enclosure import region_of, true_points


def assert_brackets(curve, truth, limit=None):
    """`truth` is a dense ring of complex points that was computed without the package."""
    region = region_of(curve, limit, 0)
    points = shapely.points(curves.coordinates(truth))
    line = shapely.LinearRing(curves.coordinates(truth))
    assert region.crossing is None
    assert shapely.distance(region.outer, points).max() < 1e-7
    assert not shapely.intersects(region.inner.buffer(-1e-7), points).any()
    for shape in (region.outer, region.inner):
        corners = shapely.points(shapely.get_coordinates(shape.segmentize(shape.length / 500)))
        assert shapely.distance(corners, line).max() <= region.tolerance * 1.01
    assert region.outer.bounds == pytest.approx(line.bounds, abs=1e-3)
    assert region.outer.buffer(1e-7).covers(shapely.LineString(curves.coordinates(true_points(curve, limit))))
    return region


def test_a_disc_keeps_its_box_with_few_vertices():
    region = assert_brackets(curves.arc(0, 50, 50j, 0.3, math.tau), 50 * np.exp(1j * np.linspace(0, math.tau, 4000)))
    assert region.outer.bounds == pytest.approx((-50, -50, 50, 50), abs=1e-11)
    assert region.tolerance == pytest.approx(0.1)
    assert len(region.outer.exterior.coords) < 90


def test_the_user_can_tighten_the_tolerance():
    truth = 50 * np.exp(1j * np.linspace(0, math.tau, 9000))
    assert assert_brackets(curves.arc(0, 50, 50j, 0, -math.tau), truth, 0.002).tolerance == 0.002


@given(st.floats(0, 7), st.floats(0.05, 1), st.floats(-1, 1), st.sampled_from([1, -1]))
def test_any_ellipse_is_bracketed(angle, ratio, shear, side):
    major = 80 * np.exp(1j * angle)
    minor = major * (shear + 1j * ratio * side)
    t = np.linspace(0, math.tau, 3000)
    assert_brackets(curves.arc(7 + 3j, major, minor, angle, math.tau), 7 + 3j + major * np.cos(t) + minor * np.sin(t))


@given(st.integers(0, 10**6), st.integers(2, 5))
def test_any_closed_rational_spline_is_bracketed(seed, degree):
    """Unclamped, with bays and inflections; SciPy evaluates the truth."""
    random = np.random.default_rng(seed)
    ring = random.uniform(20, 100, 9) * np.exp(1j * np.arange(9) * math.tau / 9)
    weights = random.uniform(0.5, 2, 9)
    ring, weights = np.append(ring, ring[:degree]), np.append(weights, weights[:degree])
    knots = np.arange(len(ring) + degree + 1.0)
    t = np.linspace(degree, len(ring), 5000)
    truth = BSpline(knots, ring * weights, degree)(t) / BSpline(knots, weights, degree)(t)
    assert_brackets(curves.spline(ring, weights, knots, degree), truth)


@given(st.lists(st.tuples(st.integers(0, 10), st.integers(0, 10)), min_size=2, max_size=2))
def test_cubics_with_control_points_on_their_ends_or_in_line_are_bracketed(controls):
    points = [0j, *(10 * complex(*control) for control in controls), 100 + 0j]
    t = np.linspace(0, 1, 3000)
    top = sum(math.comb(3, k) * t**k * (1 - t) ** (3 - k) * point for k, point in enumerate(points))
    truth = np.append(top, [100 - 30j, -30j])
    assume(shapely.LinearRing(curves.coordinates(truth)).is_simple)
    region = assert_brackets(curves.join([curves.bezier(points), curves.polyline([100, 100 - 30j, -30j, 0])]), truth)
    assert {(100, -30), (0, -30)} <= set(region.outer.exterior.coords)


def test_tangent_arcs_that_meet_in_a_cusp_give_a_valid_polygon():
    """Three quarter-circle bays: at each tip the two sides touch."""
    tips = [50, 50j, -50, -50j, 50]
    curve = curves.join([curves.bulge(tips[n], tips[n + 1], -math.tan(math.pi / 8)) for n in range(4)])
    quarter = 50 + 50j + 50 * np.exp(1j * np.linspace(-math.pi / 2, -math.pi, 1000))
    region = region_of(curve, None, 0)
    truth = np.concatenate([quarter * 1j**n for n in range(4)])
    assert region.outer.is_valid
    assert shapely.distance(region.outer, shapely.points(curves.coordinates(truth))).max() < 1e-7
    assert not shapely.intersects(region.inner.buffer(-1e-7), shapely.points(curves.coordinates(truth))).any()
