"""Hypervolume, GD and Δ, against cases worked on paper and against pygmo and pymoo."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from binpack2d.packing.model.errors import InputError
from binpack2d.training.metrics import (
    front_of,
    generational_distance,
    hypervolume,
    measure_front,
    non_dominated,
    spread,
)

tenths = st.integers(0, 12).map(lambda value: value / 10)  # coarse, so ties and points beyond (1, 1) are common
clouds = st.lists(st.tuples(tenths | st.floats(0, 1.25, width=32), tenths), min_size=1, max_size=25).map(np.array)


def test_hypervolume_of_a_staircase():
    """Three steps cover 0.2 × 0.2 + 0.3 × 0.5 + 0.3 × 0.9, and a dominated point adds nothing."""
    assert hypervolume([(0.4, 0.5), (0.2, 0.8), (0.7, 0.1), (0.8, 0.8)]) == pytest.approx(0.46)


def test_points_beyond_the_reference_add_no_hypervolume():
    """They neither raise nor subtract."""
    assert hypervolume([(0.1, 3.0), (0.5, 0.5), (1.5, 0.0)]) == 0.25
    assert hypervolume([(0.1, 3.0)]) == hypervolume([]) == 0


def test_gd_is_the_root_of_the_squares_over_the_count():
    """Distances 0.3 and 0.4 give 0.5 / 2, not their mean 0.35."""
    assert generational_distance([(0.3, 1.0), (1.0, 0.4)], [(0, 1), (1, 0)]) == pytest.approx(0.25)


def test_spread_of_worked_fronts():
    """Even gaps that reach both ends give 0. Ends of 1 and 2 with gaps of 1 and 3 give (3 + 2) / (3 + 4)."""

    def along(*places):
        return [(0.06 * place, 0.8 - 0.08 * place) for place in places]

    assert spread(along(0, 2, 4, 6), along(0, 6)) == pytest.approx(0)
    assert spread(along(5, 1, 2), along(0, 7)) == pytest.approx(5 / 7)


def test_one_point_fronts():
    """One point has a rectangle, a distance, and Δ = 1 unless it is the whole reference."""
    assert measure_front([(0.5, 0.6)], [(0.2, 0.2)]) == pytest.approx((1, 0.2, 0.5, 1))
    assert measure_front([(0.5, 0.6)], [(0.5, 0.6)]) == pytest.approx((1, 0.2, 0, 0))


def test_ties_count_once():
    """Of equal points the first stays; equal in one objective and worse in the other is dominated."""
    points = [(0.5, 0.2), (0.2, 0.7), (0.2, 0.5), (0.2, 0.5), (0.6, 0.2)]
    assert non_dominated(points).tolist() == [2, 0]
    assert measure_front(points, [(0, 0)]) == measure_front([(0.2, 0.5), (0.5, 0.2)], [(0, 0)])


@given(clouds)
def test_dominance_and_hypervolume_agree_with_pymoo(points):
    """The same front and the same area."""
    sorting = pytest.importorskip("pymoo.util.nds.non_dominated_sorting").NonDominatedSorting()
    indicator = pytest.importorskip("pymoo.indicators.hv").HV(ref_point=np.ones(2))
    assert np.array_equal(front_of(points), np.unique(points[sorting.do(points)[0]], axis=0))
    assert hypervolume(points) == pytest.approx(indicator(points), abs=1e-12)


@given(clouds)
def test_hypervolume_agrees_with_pygmo(points):
    """pygmo refuses points beyond the reference, so it is given the others."""
    inside = points[(points < 1).all(axis=1)]
    expected = pytest.importorskip("pygmo").hypervolume(inside).compute([1, 1]) if len(inside) else 0
    assert hypervolume(points) == pytest.approx(expected, abs=1e-12)


@given(clouds, clouds)
def test_gd_agrees_with_the_distances_of_pymoo(points, reference):
    """pymoo's GD of one point is that point's distance; the paper's formula combines them."""
    indicator = pytest.importorskip("pymoo.indicators.gd").GD(front_of(reference))
    distances = [indicator(point[None]) for point in front_of(points)]
    assert generational_distance(points, reference) == pytest.approx(math.hypot(*distances) / len(distances))


@pytest.mark.parametrize("points", [[], [0.1, 0.2], [(0.1, 0.2, 0.3)], [(0.1, math.nan)], [("a", "b")]])
def test_what_is_no_front_is_refused(points):
    """The error says what a front is."""
    with pytest.raises(InputError, match="front"):
        measure_front(points, [(0, 0)])
