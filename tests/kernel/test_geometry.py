"""Layouts are valid on the true shapes, exact fits fit, and nothing depends on how a piece was drawn."""

from itertools import combinations, product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from judge import assert_valid
from polygons import CROSS, awkward_instance, box, disguised, seeds, star
from shapely import affinity

from binpack2d import HEURISTICS, InputError, Instance, Piece, RandomAgent, generate_instance, pack, verify_layout
from binpack2d.packing.paper_kernel.episode import Episode
from binpack2d.packing.paper_kernel.simplify import bridge_bays
from binpack2d.packing.primitives.convex import convex_parts

heuristics = st.sampled_from(HEURISTICS)


def groups(layout):
    return [[(placement.piece, placement.angle) for placement in placements] for placements in layout.bins]


@settings(max_examples=150)
@given(seeds, heuristics)
def test_layouts_of_random_polygons_are_valid(seed, heuristic):
    instance = awkward_instance(seed)
    assert_valid(pack(instance, heuristic.name))
    assert_valid(pack(instance, RandomAgent(seed)))


@given(seeds, st.sampled_from("ADEISUXZ"), heuristics)
def test_layouts_with_exact_fits_are_valid(seed, kind, heuristic):
    assert_valid(pack(generate_instance(kind, seed), heuristic.name))


@given(seeds, st.sampled_from("ACISUXZ"), heuristics, st.sampled_from([1, 0.1, 25.4, 1 / 3, 1e-6, 1e7]))
def test_position_unit_and_vertex_order_change_nothing(seed, kind, heuristic, scale):
    instance = generate_instance(kind, seed)
    other = disguised(instance, seed, scale)
    assert groups(pack(other, heuristic.name)) == groups(pack(instance, heuristic.name))
    np.testing.assert_allclose(Episode(other).observation, Episode(instance).observation, atol=1e-6)


@given(st.floats(0.01, 1000), st.floats(0.05, 20), st.integers(1, 5), st.integers(1, 5), st.sampled_from([0, 0.25]))
def test_a_grid_of_rectangles_fills_its_sheet(width, ratio, columns, rows, gap):
    height, spacing = width * round(ratio, 2), width * gap
    sheet = columns * (width + spacing) + spacing, rows * (height + spacing) + spacing
    settings = {"rotations": [0], "spacing": spacing, "margin": spacing}
    layout = pack(Instance.from_polygons([box(width, height)] * (columns * rows), sheet, **settings), "FF+CA")
    assert_valid(layout)
    assert len(layout.bins) == 1


@given(st.floats(0.3, 1), st.floats(1, 1000))
def test_a_piece_as_large_as_any_sheet_fits(ratio, width):
    layout = pack(Instance.from_polygons([box(width, width * ratio)] * 2, (width, width * ratio)), "DJD+CAD")
    assert_valid(layout)
    assert len(layout.bins) == 2


def test_exact_fits_survive_beside_curved_pieces():
    disc = shapely.Point(0, 0).buffer(15)
    instance = Instance.from_polygons([box(30, 30)] * 8 + [disc], (90, 90))
    assert len(pack(instance, "FFD+CA").bins) == 1


@pytest.mark.parametrize("spacing", [0.5, 1e3, 1e12])
def test_any_spacing_is_kept(spacing):
    assert_valid(pack(Instance.from_polygons([CROSS] * 5, (10, 10), spacing=spacing), "BFD+CAD"))


def test_specks_and_slivers_smaller_than_a_cell_are_valid():
    rng = np.random.default_rng(0)
    polygons = [star(rng, 1e-4, 6), star(rng, 1e-3, 50), shapely.Polygon([(0, 0), (900.123, 700.7), (450, 350.3021)])]
    for agent in ("BFD+CAD", "FF+BLI", "FILL64"):
        assert_valid(pack(Instance.from_polygons(polygons * 3, (1000, 1000)), agent))


def test_a_hole_that_touches_the_outline_is_valid():
    polygon = shapely.Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], [[(0, 5), (5, 9), (9, 5), (5, 1)]])
    for angle in (0, 17):
        shapes = [affinity.rotate(polygon, angle), box(1, 1)] * 3
        assert_valid(pack(Instance.from_polygons(shapes, (25.1, 14)), "BFD+NFP"))


@given(seeds, st.integers(4, 60))
def test_convex_parts_tile_the_piece(seed, vertices):
    polygon = star(np.random.default_rng(seed), 1000, vertices)
    parts = [shapely.Polygon(part) for part in convex_parts([shapely.get_coordinates(polygon)[:-1]])]
    assert all(part.exterior.is_ccw and part.convex_hull.area == pytest.approx(part.area) for part in parts)
    assert sum(part.area for part in parts) == pytest.approx(polygon.area)
    assert shapely.union_all(parts).symmetric_difference(polygon).area < 1e-6


@given(seeds, st.floats(0.1, 10))
def test_simplifying_only_grows_a_piece_and_within_the_tolerance(seed, tolerance):
    polygon = shapely.orient_polygons(star(np.random.default_rng(seed), 1000, 9).buffer(150).buffer(-100))
    ring = shapely.get_coordinates(polygon.exterior)[:-1]
    grown = shapely.Polygon(bridge_bays([ring], tolerance)[0])
    assert grown.buffer(1e-9).covers(polygon)
    assert shapely.Polygon(ring).buffer(tolerance * 1.01).covers(grown)
    assert grown.bounds == polygon.bounds


@pytest.mark.parametrize("tolerance", [0, 0.5, 3])
def test_the_gap_between_simplified_discs_is_within_twice_the_tolerance(tolerance):
    disc = shapely.Point(0, 0).buffer(50, quad_segs=100)
    layout = pack(Instance.from_polygons([disc] * 2, (190, 170), tolerance=tolerance), "FF+BLI")
    assert_valid(layout)
    assert shapely.distance(*layout.polygons()[0]) <= 2 * tolerance + 0.01


@pytest.mark.parametrize(
    ("outline", "cause"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], r"crosses.*\(1, 1\)"),
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0), (1, 1)], "three"),
        ([(0, 0), (1, float("nan")), (2, 0)], "finite"),
        (box(11, 5), "larger than the bin.*'1'"),
        (shapely.LineString([(0, 0), (1, 1)]), "LineString"),
    ],
)
def test_a_bad_outline_is_refused_with_its_cause(outline, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_polygons([outline], (10, 10))


@pytest.mark.parametrize("side", [1.7e5, 1.7e7, 1e9, 1.7e10, 1e11, 1.7e12, 1.7e13, 1e100])
def test_pieces_on_a_huge_sheet_are_refused_or_do_not_overlap(side):
    """The judge's tolerance grows with the sheet, so overlap is measured against the pieces here."""
    rng = np.random.default_rng(0)
    ring = shapely.Point(0, 0).buffer(90, 2).difference(shapely.Point(0, 0).buffer(60, 2))
    sets = (
        [box(1000, 1000), box(1000.05, 1000), box(1000, 30)],
        [star(rng, 100, 9), star(rng, 100, 42), ring, box(30, 30)],
        [box(side / 3, 20), shapely.Polygon([(0, 0), (side / 2, side / 2), (side / 4, side / 4 + side * 1e-10 + 40)])],
    )
    for polygons, agent, spacing in product(sets, ("FF+BLI", "BFD+CAD"), (0, 0.05)):
        try:
            layout = pack(Instance.from_polygons(polygons * 2, (side, side), spacing=spacing), agent)
        except InputError as error:
            assert side > 1e10
            assert "sheet is too large" in str(error)
            continue
        for one, other in (pair for shapes in layout.polygons() for pair in combinations(shapes, 2)):
            assert one.intersection(other).area <= 1e-5 * min(one.area, other.area)
            assert one.distance(other) >= spacing * 0.99


@pytest.mark.parametrize("agent", ["BFD+NFP", "BFD+CAD", "FILL64"])
def test_no_piece_lies_in_a_barred_hole(agent):
    holes = [shapely.box(left, 1, left + 4, 5).exterior for left in (1, 6)]
    frame, plug = shapely.Polygon(shapely.box(0, 0, 11, 6).exterior, holes), Piece(box(4, 4))
    for barred, inside in (((), 2), ((0,), 1), ((1,), 1), ((0, 1), 0)):
        instance = Instance((plug, Piece(frame, barred_holes=barred), plug, Piece(frame, barred_holes=(0, 1))), (11, 6))
        layout, episode = pack(instance, agent), Episode(instance)
        verify_layout(layout)
        plugged = sum(len(placements) - 1 for placements in layout.bins if any(p.piece % 2 for p in placements))
        assert plugged == inside if agent != "BFD+CAD" else plugged <= inside
        episode.finish(np.zeros((1, 10)), np.array([31]))
        assert episode.totals.waste == pytest.approx(episode.layout.waste)
