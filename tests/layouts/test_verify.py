"""The package's verifier and the tests' judge: both accept what is valid and reject what is spoiled."""

import dataclasses
import math
from types import SimpleNamespace

import pytest
import shapely
from judge import assert_valid
from shapely import affinity

from binpack2d.packing.datasets.generator import generate_solved
from binpack2d.packing.formats.terashima.files import read_optimal_layout
from binpack2d.packing.model.instance import Instance
from binpack2d.packing.model.layout import Layout, Placement
from binpack2d.packing.model.verify import InvalidLayoutError, verify_layout
from support import SHARED, needs_shared


def assert_accepted(layout):
    verify_layout(layout)
    assert_valid(layout)


def assert_rejected(layout, cause):
    with pytest.raises(InvalidLayoutError, match=cause):
        verify_layout(layout)
    with pytest.raises(AssertionError):
        assert_valid(layout)


def changed(layout, index, **changes):
    bins = tuple(tuple(p._replace(**changes) if p.piece == index else p for p in one) for one in layout.bins)
    return Layout(layout.instance, bins)


def in_place(shapes, sheet):
    """One bin with every shape where it was drawn."""
    placements = tuple(Placement(index, *shape.bounds[:2]) for index, shape in enumerate(shapes))
    return Layout(Instance.from_polygons(shapes, sheet), (placements,))


@needs_shared
def test_all_published_optima_are_accepted_and_none_survives_a_nudge():
    """The judge and the nudge take every tenth."""
    paths = sorted((SHARED / "data").glob("terashima?/Op*.txt"))
    assert len(paths) == 750
    for number, layout in enumerate(map(read_optimal_layout, paths)):
        verify_layout(layout)
        assert layout.waste == 0
        if number % 10 == 0:
            assert_valid(layout)
            first = layout.bins[0][0]
            assert_rejected(changed(layout, first.piece, x=first.x + 0.001), "overlap|outside")


def test_exactly_the_spacing_and_the_margin_are_enough(layout):
    assert_accepted(layout)
    assert_accepted(changed(layout, 1, x=53))


@pytest.mark.parametrize(
    ("index", "changes", "cause"),
    [
        (1, {"x": 52.999}, "bin 1, piece 1 .* and piece 2 .* are 2.999 apart, under the spacing of 3"),
        (1, {"x": 45}, "overlap, by an area of 500"),
        (3, {"y": 9.999}, "bin 2, .* under the margin"),
        (3, {"x": 301}, "lies 1 outside the sheet"),
        (2, {"angle": 90}, "not an allowed rotation"),
        (3, {"piece": 2}, "placed 2 times"),
    ],
)
def test_a_spoiled_placement_is_rejected(layout, index, changes, cause):
    assert_rejected(changed(layout, index, **changes), cause)


def test_missing_pieces_and_empty_bins_are_rejected(layout):
    """A layout in the middle of an episode can be checked too."""
    partial = Layout(layout.instance, layout.bins[:1])
    assert_rejected(partial, "piece 4 .* is not placed")
    verify_layout(partial, complete=False)
    assert_rejected(Layout(layout.instance, (*layout.bins, ())), "bin 3, there is no piece")


def test_a_mirror_image_needs_permission():
    layout = in_place([shapely.Polygon([(0, 0), (4, 0), (0, 2)])], (9, 9))
    assert_rejected(changed(layout, 0, mirrored=True), "mirrored")


@pytest.mark.parametrize(("changes", "cause"), [({"x": math.nan}, "finite"), ({"piece": -1}, "no piece of index -1")])
def test_nonsense_is_rejected(layout, changes, cause):
    with pytest.raises(InvalidLayoutError, match=cause):
        verify_layout(changed(layout, 3, **changes))


def test_holes_stay_empty_when_the_instance_says_so(layout):
    with pytest.raises(InvalidLayoutError, match="in a hole"):
        verify_layout(Layout(dataclasses.replace(layout.instance, use_holes=False), layout.bins))


@pytest.mark.parametrize("scale", [1e-3, 1, 1e5])
@pytest.mark.parametrize(
    "intruder",
    [
        shapely.box(0, 0, 5, 5),
        shapely.box(2, 2, 3, 3),
        shapely.box(5 - 1e-5, 0, 9, 5),
        shapely.Polygon([(1, 2), (9, 2), (9, 2 + 1e-5)]),
    ],
    ids=["same place", "inside", "shallow", "needle"],
)
def test_overlaps_are_caught_at_any_scale(intruder, scale):
    shapes = [affinity.scale(shape, scale, scale, origin=(0, 0)) for shape in (shapely.box(0, 0, 5, 5), intruder)]
    assert_rejected(in_place(shapes, (10 * scale, 10 * scale)), "overlap")


def test_a_needle_thinner_than_the_tolerance_is_caught():
    """Depth counts, not area."""
    with pytest.raises(InvalidLayoutError, match="overlap"):
        verify_layout(in_place([shapely.box(0, 0, 5, 5), shapely.Polygon([(4, 2), (9, 2), (9, 2 + 1e-9)])], (10, 10)))


@pytest.mark.parametrize("scale", [0.1, 25.4, 1 / 3])
def test_rounding_in_an_exact_fit_is_no_overlap(scale):
    for shapes in generate_solved("X", 0).polygons():
        scaled = [affinity.scale(shape, scale, scale, origin=(0, 0)) for shape in shapes]
        assert_accepted(in_place(scaled, (1000 * scale, 1000 * scale)))


def test_one_overlap_is_found_among_thousands_of_pieces():
    instance = Instance.from_polygons([shapely.box(0, 0, 1, 1)], (60, 60), quantities=[3600])
    layout = Layout(instance, (tuple(Placement(n, n % 60, n // 60) for n in range(3600)),))
    verify_layout(layout)
    with pytest.raises(InvalidLayoutError, match=r"piece 2001 .* and piece 2002 .* overlap"):
        verify_layout(changed(layout, 2000, x=20.01))


def test_the_judge_does_not_trust_the_shapes_that_it_is_given():
    """One of the same area is not congruent."""
    instance = Instance.from_polygons([shapely.box(0, 0, 2, 2)], (9, 9))
    with pytest.raises(AssertionError, match="not congruent"):
        assert_valid(SimpleNamespace(instance=instance, polygons=lambda: [[shapely.box(0, 0, 4, 1)]]))
