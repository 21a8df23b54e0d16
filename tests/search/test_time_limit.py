"""Packing against the clock. No test measures time: one whose search failed to end would never finish."""

import _thread
import threading

import pytest
from hypothesis import given, settings
from judge import assert_valid
from polygons import CROSS, awkward_instance, box, seeds

from binpack2d import InputError, Instance, generate_instance, pack
from binpack2d.packing.search.improvement import Improvement, fewest_bins
from binpack2d.packing.search.toolkit import Toolkit

FOR_EVER = 1e6
UNPROVABLE = Instance.from_polygons([CROSS] * 6, (4, 4))


@settings(max_examples=15)
@given(seeds)
def test_any_limit_gives_a_valid_layout(seed):
    assert_valid(pack(awkward_instance(seed), time_limit=[1e-6, 0.01, 0.1][seed % 3], seed=seed))


@pytest.mark.parametrize("kind", "ALRS")
def test_the_search_mends_a_poor_start_and_stops_at_the_optimum(kind):
    instance = generate_instance(kind, 3)
    layout = pack(instance, "NF+BLI", time_limit=FOR_EVER)
    assert_valid(layout)
    assert len(layout.bins) == instance.optimum < len(pack(instance, "NF+BLI").bins)


def test_moving_pieces_empties_a_bin_of_parts_that_are_no_jigsaw():
    instance = Instance.from_polygons([CROSS] * 10, (9.7, 9.7), spacing=0.05)
    layout = pack(instance, "BFD+CAD", time_limit=FOR_EVER)
    assert_valid(layout)
    assert len(layout.bins) == 1 < len(pack(instance, "BFD+CAD").bins)


def test_of_equal_bin_counts_the_larger_remnant_wins():
    def used(layout):
        return min(max(polygon.bounds[side] for polygon in layout.polygons()[0]) for side in (2, 3))

    instance = Instance.from_polygons([[(0, 0), (20, 0), (0, 20)]] * 8, (100, 100))
    assert used(pack(instance, "FF+BLI", time_limit=FOR_EVER)) <= 20 < used(pack(instance, "FF+BLI"))
    crosses = Instance.from_polygons([CROSS] * 12, (20, 20), spacing=0.1)
    for preset, action in (("fast", "FILL8"), ("balanced", "FILL64"), ("best", "FILL512")):
        layout = pack(crosses, preset)
        assert_valid(layout)
        assert layout == pack(crosses, preset)
        assert used(layout) < used(pack(crosses, action))


def test_ctrl_c_returns_the_best_layout_so_far(monkeypatch):
    run = Improvement.run

    def interrupted(self):
        threading.Timer(0.05, _thread.interrupt_main).start()
        return run(self)

    monkeypatch.setattr(Improvement, "run", interrupted)
    assert_valid(pack(UNPROVABLE, time_limit=FOR_EVER))
    assert pack(generate_instance("S", 0), "FILL64").fitness == pytest.approx(1), "the stop must not outlive its search"


def test_the_lower_bound_counts_area_and_large_pieces():
    for polygons, bound in (([box(5, 5)] * 8, 2), ([box(5, 5)] * 9, 3), ([box(8, 7)] * 4, 4), ([box(10, 5)] * 4, 2)):
        assert fewest_bins(Toolkit(Instance.from_polygons(polygons, (10, 10)))) == bound


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "soon"])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match="time limit"):
        pack(UNPROVABLE, time_limit=limit)
