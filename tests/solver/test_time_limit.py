"""Packing against the clock. No test measures time: one whose search failed to end would never finish."""

import _thread
import math
import threading

import pytest
from hypothesis import given, settings
from judge import assert_valid
from polygons import CROSS, awkward_instance, box, seeds

from binpack2d import InputError, Instance, generate_instance, pack
from binpack2d.packing.jigsaw_search.improvement import fewest_bins
from binpack2d.packing.jigsaw_search.toolkit import Toolkit

FOR_EVER = 1e6
UNPROVABLE = Instance.from_polygons([CROSS] * 12, (20, 20), spacing=0.1)


@settings(max_examples=15)
@given(seeds)
def test_any_limit_gives_a_valid_layout(seed):
    agent = ["balanced", "BFD+CAD"][seed % 2]
    assert_valid(pack(awkward_instance(seed), agent, time_limit=[1e-6, 0.01, 0.1][seed % 3], seed=seed, workers=3))


@pytest.mark.parametrize("kind", "ALRS")
def test_the_search_mends_a_poor_start_on_a_jigsaw_and_stops_at_the_optimum(kind):
    instance = generate_instance(kind, 3)
    layout = pack(instance, "NF+BLI", time_limit=FOR_EVER)
    assert_valid(layout)
    assert len(layout.bins) == instance.optimum < len(pack(instance, "NF+BLI").bins)


def test_the_search_empties_a_sheet_of_another_agents_layout():
    instance = Instance.from_polygons([CROSS] * 10, (9.7, 9.7), spacing=0.05)
    layout = pack(instance, "BFD+CAD", time_limit=FOR_EVER, callback=lambda layout: len(layout.bins) == 1)
    assert_valid(layout)
    assert len(layout.bins) == 1 < len(pack(instance, "BFD+CAD").bins)


def test_the_search_ends_once_nothing_can_be_gained():
    triangles = Instance.from_polygons([[(0, 0), (20, 0), (0, 20)]] * 8, (100, 100))
    assert (
        pack(triangles, "FF+BLI", time_limit=FOR_EVER, callback=lambda done: done.sheets_used < 0.2001).density > 0.79
    )
    assert pack(Instance.from_polygons([box(10, 5)] * 9, (math.inf, 15)), time_limit=FOR_EVER).length == pytest.approx(
        30
    )
    assert pack(Instance.from_polygons([CROSS], (8, 9)), time_limit=FOR_EVER).sheets_used == pytest.approx(1 / 3)


def test_a_long_limit_passes_through_the_default_layout_and_the_callback_sees_only_better_ones():
    plain, seen = pack(UNPROVABLE, "fast"), []

    def watch(layout):
        seen.append((layout.sheets_used, threading.current_thread()))
        return layout.sheets_used <= plain.sheets_used

    assert_valid(pack(UNPROVABLE, "fast", time_limit=FOR_EVER, callback=watch))
    used, threads = zip(*seen, strict=True)
    assert list(used) == sorted(set(used), reverse=True) and set(threads) == {threading.current_thread()}


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        pack(UNPROVABLE, time_limit=FOR_EVER, callback=lambda layout: 1 / 0)


@pytest.mark.parametrize("limit", [None, FOR_EVER])
def test_ctrl_c_returns_the_best_layout_so_far(limit):
    seen = []

    def interrupt(layout):
        seen.append(layout)
        _thread.interrupt_main()

    layout = pack(UNPROVABLE, "best", time_limit=limit, callback=interrupt)
    assert_valid(layout)
    assert len(seen) == 1 and layout.sheets_used <= seen[0].sheets_used
    assert pack(generate_instance("S", 0), "FILL64").fitness == pytest.approx(1), "the stop must not outlive its search"


def test_a_second_ctrl_c_while_the_search_ends_loses_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "join", lambda thread, timeout=None: timeout and interrupt())
    assert_valid(pack(UNPROVABLE, "best", workers=1, callback=interrupt))


def test_the_lower_bound_counts_area_and_large_pieces():
    for polygons, bound in (([box(5, 5)] * 8, 2), ([box(5, 5)] * 9, 3), ([box(8, 7)] * 4, 4), ([box(10, 5)] * 4, 2)):
        assert fewest_bins(Toolkit(Instance.from_polygons(polygons, (10, 10)))) == bound


@pytest.mark.parametrize(
    "options", [*({"time_limit": limit} for limit in (0, -1, math.nan, "soon")), {"workers": 0}, {"callback": 3}]
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", " ")):
        pack(UNPROVABLE, **options)
