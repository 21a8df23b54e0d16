"""The extended actions: valid on any input, and able to do what the paper's cannot."""

import dataclasses

import gymnasium as gym
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from judge import assert_valid
from polygons import CROSS, awkward_instance, box, disguised, seeds

from binpack2d import EXTENDED_HEURISTICS, HEURISTICS, Instance, RandomAgent, generate_instance, pack
from binpack2d.agents.presets import PRESETS

ADDED = [heuristic.name for heuristic in EXTENDED_HEURISTICS[40:]]
CHEAP = [name for name in ADDED if name != "FILL512"]
FRAME = box(30, 30).difference(shapely.box(10, 10, 20, 20))
BOTTLE = FRAME.difference(shapely.box(14, 20, 16, 30))


def test_the_papers_actions_come_first():
    assert EXTENDED_HEURISTICS[:40] == HEURISTICS
    assert gym.make("BinPacking2DExtended-v0").action_space.n == len(EXTENDED_HEURISTICS)


@given(seeds, st.sampled_from(CHEAP))
def test_layouts_of_random_polygons_are_valid(seed, name):
    instance = awkward_instance(seed)
    assert_valid(pack(instance, name))
    assert_valid(pack(instance, RandomAgent(seed, [*CHEAP[:9], 8, 13, 21, 40], "BinPacking2DExtended-v0")))


@pytest.mark.parametrize("name", ADDED)
def test_layouts_with_exact_fits_are_valid_and_repeat(name):
    for instance in (generate_instance("S", 0), generate_instance("C", 0), Instance.from_polygons([CROSS] * 9, (8, 9))):
        layout = pack(instance, name)
        assert_valid(layout)
        assert pack(dataclasses.replace(instance), name) == layout


@pytest.mark.parametrize("name", ["BFD+NFP", "FFD+NFL", "balanced"])
@pytest.mark.parametrize(("host", "switch"), [(FRAME, "use_holes"), (BOTTLE, "use_concavities")])
def test_an_exact_fit_in_a_hole_or_a_bay_is_found_unless_turned_off(name, host, switch):
    for allowed in (True, False):
        layout = pack(Instance.from_polygons([host, box(10, 10)], (30, 30), **{switch: allowed}), name)
        assert_valid(layout)
        assert len(layout.bins) == (1 if allowed else 2)


def test_a_disc_goes_into_a_ring_with_its_spacing():
    ring, disc = (
        shapely.Point(0, 0).buffer(50).difference(shapely.Point(0, 0).buffer(30)),
        shapely.Point(0, 0).buffer(27),
    )
    layout = pack(Instance.from_polygons([ring, disc], (100, 100), spacing=2), "BFD+NFP")
    assert_valid(layout)
    assert len(layout.bins) == 1


def test_pushing_makes_room_where_no_corner_has_any():
    """Only a pinwheel holds all four, and the corner rule stacks the first two."""
    instance = Instance.from_polygons([box(60, 40)] * 4, (101, 101))
    layout = pack(instance, "BFD+PUSH")
    assert_valid(layout)
    assert (len(layout.bins), len(pack(instance, "BFD+NFP").bins)) == (1, 2)


@pytest.mark.parametrize("kind", "ACEKPSUZ")
def test_filling_solves_a_disguised_jigsaw(kind):
    instance = generate_instance(kind, 7)
    layout = pack(disguised(instance, 0, 25.4, shuffle=True), "FILL512")
    assert_valid(layout)
    assert len(layout.bins) == instance.optimum


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_solves_a_jigsaw_and_repeats(name):
    jigsaw = generate_instance("U", 2)
    instance = disguised(jigsaw, 0, 1, shuffle=True)
    layout = pack(instance, name)
    assert_valid(layout)
    assert layout == pack(dataclasses.replace(instance), name)
    assert len(layout.bins) == jigsaw.optimum < len(pack(instance, "BFD+CAD").bins)
