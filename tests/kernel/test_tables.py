"""What compiled code is handed: addresses, convex parts and a bounded amount of work."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from polygons import seeds, star

from binpack2d import Evaluator, Instance, SingleHeuristic, generate_instance, pack
from binpack2d.packing.compiler.tables import Arena, PinnedTables, address_of
from binpack2d.packing.paper_kernel import djd
from binpack2d.packing.paper_kernel.geometry import prepared
from binpack2d.packing.paper_kernel.records import MEASURES, PROGRESS, SPOT, VERTEX, EpisodeState
from binpack2d.packing.paper_kernel.workspace import workspace


def test_an_address_is_the_one_that_numpy_reports():
    for array in (np.zeros(3), np.zeros((4, 2), np.int32)[1:], np.empty(5, SPOT)[2:3], np.empty(0)):
        assert address_of(array) == array.ctypes.data


def test_an_array_that_compiled_code_would_misread_is_refused():
    points = np.zeros((3, 2), np.int64)
    assert address_of(points, VERTEX) == address_of(points, np.int64) == points.ctypes.data
    for wrong in (np.asfortranarray(points), points[::2], points[:, 0], points[::-1]):
        with pytest.raises(TypeError, match="C order"):
            address_of(wrong)
    for dtype in (np.float64, np.int32, np.dtype(np.int64).newbyteorder(), SPOT):
        with pytest.raises(TypeError, match="not of int64"):
            address_of(points, dtype)
    with pytest.raises(TypeError, match="needs an array of"):
        PinnedTables(EpisodeState(np.zeros(1, PROGRESS), np.zeros(1, MEASURES), np.zeros(1, SPOT), np.zeros(1, SPOT)))


def test_the_tables_of_an_arena_and_of_its_copy_share_no_memory():
    arena = Arena(EpisodeState, progress=1, sums=1, spots=3, bins=4)
    arena.tables.bins["free"] = 7
    twin = arena.copy()
    assert twin.tables.bins["free"].tolist() == [7] * 4
    assert not any(np.shares_memory(*pair) for pair in combinations([*arena.tables, *twin.tables], 2))


def test_an_arena_refuses_lengths_that_would_go_to_the_wrong_tables():
    with pytest.raises(TypeError, match="in that order"):
        Arena(EpisodeState, progress=1, sums=1, bins=4, spots=3)


@given(st.lists(st.integers(1, 6), min_size=1, max_size=40))
def test_pieces_are_ordered_by_area_with_ties_to_the_earlier(widths):
    tables = prepared(Instance.from_polygons([shapely.box(0, 0, width, 1) for width in widths], (9, 9))).tables
    assert tables.smallest_first.tolist() == np.argsort(widths, kind="stable").tolist()
    assert tables.largest_first.tolist() == np.argsort(np.negative(widths), kind="stable").tolist()


def blob(rng):
    """Squares side by side, whose corners lie on each other's diagonals all the time."""
    cells = np.cumsum(np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])[rng.integers(4, size=25)], axis=0) * 30
    return shapely.Polygon(shapely.union_all(shapely.box(*cells.T, *(cells + 30).T)).exterior)


@given(seeds, st.integers(3, 45))
def test_the_parts_of_every_pose_are_convex_and_tile_it(seed, vertices):
    rng = np.random.default_rng(seed)
    for polygon in (star(rng, 490, vertices, True), blob(rng)):
        geometry = prepared(Instance.from_polygons([polygon], (1000, 1000), mirror=True, tolerance=0))
        tables = geometry.tables
        for pose in tables.poses[: tables.grid["poses"][0]]:
            rows = tables.parts[pose["first"] : pose["last"]]
            parts = [shapely.Polygon(tables.vertices[row["first"] : row["last"]].tolist()) for row in rows]
            assert all(part.exterior.is_ccw and part.convex_hull.area == part.area for part in parts)
            areas = sum(part.area for part in parts), shapely.union_all(parts).area
            assert areas == pytest.approx([polygon.area * (geometry.cells / 1000) ** 2] * 2)


def test_djd_on_many_pieces_is_capped_and_no_cache_changes_it():
    instance = Instance([piece for seed in range(10) for piece in generate_instance("Z", seed).pieces], (1000, 1000))
    own = workspace(prepared(instance).needs)
    before, layout = own.attempts, pack(instance, "DJD+CAD")
    attempts, evaluator = own.attempts - before, Evaluator([instance])
    first, again = (evaluator.run([SingleHeuristic("DJD+CAD")]) for _ in range(2))
    assert first.waste == again.waste == pytest.approx(layout.waste)
    assert 0 < attempts <= first.steps.item() * (len(instance) + 2 * djd.MANY_TRIALS)
