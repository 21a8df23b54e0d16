"""The kernel does what the method says, whatever its shortcuts."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from judge import assert_valid
from plain_method import PlainEpisode
from polygons import box, star

import binpack2d
from binpack2d import HEURISTICS, Instance, generate_instance, pack, read_instance
from binpack2d.packing.paper_kernel.episode import Episode
from support import SHARED, needs_shared, terashima


def small_instance(seed):
    """Ten pieces: of a jigsaw, which has exact fits, or random ones, which have none."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        return Instance.from_polygons(
            [star(rng, rng.uniform(200, 490), 3 + n % 4, True) for n in range(9)], (1000, 1000)
        )
    jigsaw = generate_instance("ACLSUWXM"[seed // 2 % 8], seed)
    return Instance(jigsaw.pieces[:10], jigsaw.sheet)


def assert_agrees(instance, actions):
    episode = Episode(instance, 3)
    scale = episode.geometry.cells / max(instance.sheet)
    plain = PlainEpisode(instance, scale, 3)
    for action in actions:
        if plain.remaining:
            episode.step(action)
            plain.step(action)
            assert [[p[:4] for p in placements] for placements in episode.layout.bins] == plain.placements(scale)


@pytest.mark.parametrize("heuristic", HEURISTICS, ids=lambda heuristic: heuristic.name)
def test_each_heuristic_places_like_the_plain_method(heuristic):
    for seed in (heuristic.number, heuristic.number + 41):
        assert_agrees(small_instance(seed), [heuristic.action] * 10)


@pytest.mark.parametrize("seed", range(100, 116))
def test_mixed_heuristics_place_like_the_plain_method(seed):
    """What one rule has remembered must not mislead another."""
    assert_agrees(
        small_instance(seed), np.random.default_rng(seed).choice([*range(40), *range(12, 16), *range(36, 40)], 10)
    )


def test_djd_closes_a_bin_with_a_group_of_four_only_if_allowed():
    instance = Instance.from_polygons([box(100, 40), box(100, 38)] + [box(100, 15)] * 4, (100, 100))
    assert pack(instance, "DJD+CA").utilisation == pytest.approx([1, 0.38])
    assert pack(instance, "DJD+CA", djd_max_group=3).utilisation == pytest.approx([0.93, 0.45])


@pytest.fixture(scope="module")
def reference():
    rows = defaultdict(dict)
    with (SHARED / "reference" / "heuristics.csv").open() as file:
        for row in csv.DictReader(file):
            rows[row["name"]][row["instance"]] = float(row["F"])
    return rows, {name: read_instance(terashima(name)) for name in rows["FF+BLI"]}


@needs_shared
@pytest.mark.parametrize("heuristic", HEURISTICS, ids=lambda heuristic: heuristic.name)
def test_real_layouts_are_valid_and_as_good_as_the_reference_programs(reference, heuristic):
    rows, instances = reference
    layouts = [pack(instance, heuristic.name, djd_max_group=3) for instance in instances.values()]
    assert len(layouts) == 78
    for layout in layouts:
        assert_valid(layout)
    excess = np.mean([layout.fitness for layout in layouts]) - np.mean(list(rows[heuristic.name].values()))
    assert -0.01 <= excess <= 0.03


TABLE_10 = {  # heuristic: the features after steps 1, 5, 10 and 15, then the bins and the waste at the end
    12: (
        [
            [0.03, 0.41, 0.38, 0.34, 0.20, 0.13, 0.40, 0.23, 0.56, 0.94],
            [0.03, 0.52, 0.29, 0.40, 0.14, 0.14, 0.10, 0.30, 0.63, 0.72],
            [0.02, 0.66, 0.23, 0.43, 0.14, 0.18, 0.12, 0.48, 0.82, 0.44],
            [0.01, 0.92, 0.17, 0.52, 0.07, 0.22, 0.09, 1.28, 1.85, 0.17],
        ],
        8,
        0.58,
    ),
    32: (
        [
            [0.03, 0.34, 0.27, 0.32, 0.16, 0.12, 0.59, 0.15, 0.27, 0.94],
            [0.03, 0.23, 0.13, 0.27, 0.13, 0.10, 0.68, 0.00, 0.24, 0.72],
            [0.02, 0.11, 0.04, 0.26, 0.18, 0.07, 0.72, 0.00, 0.16, 0.44],
            [0.01, 0.01, 0.00, 0.15, 0.23, 0.08, 0.07, 0.00, 0.01, 0.17],
        ],
        6,
        0.27,
    ),
}


@needs_shared
@pytest.mark.parametrize("number", TABLE_10)
def test_table_10_of_the_paper_comes_out(number):
    features, bins, waste = TABLE_10[number]
    trace = binpack2d.Evaluator(terashima("TV024C8")).trace(binpack2d.SingleHeuristic(number), 0)
    np.testing.assert_allclose(trace.observations[[1, 5, 10, 15]], np.minimum(features, 1), atol=0.01)
    assert not trace.observations[-1].any()
    assert trace.bins[-1] == bins
    assert trace.waste[-1] == pytest.approx(waste, abs=0.02)
