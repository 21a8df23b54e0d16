"""The generated instances: exact tilings that resemble the real types, the same everywhere."""

import hashlib
import json
import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from judge import assert_valid

from binpack2d.packing.datasets.figures import shape_figures, type_figures
from binpack2d.packing.datasets.generator import KINDS, GeneratedInstances, generate_instance, generate_solved
from binpack2d.packing.formats.terashima.files import read_terashima
from binpack2d.packing.model.errors import InputError
from binpack2d.packing.model.verify import verify_layout
from support import SHARED, STORED, needs_shared

REAL = json.loads((STORED / "real_types.json").read_text())["types"]
ALLOWED = {"rectangularity": 0.05, "concavity": 0.05, "area": 0.005, "area sd": 0.025, "log area": 0.2}
ALLOWED |= dict.fromkeys(["width", "height", "width sd", "height sd", "rectangularity sd"], 0.04)
ALLOWED |= {"vertices": 0.2, "vertices sd": 0.25, "huge": 0.06, "rectangles": 0.1, "non-convex": 0.05}


@pytest.fixture(scope="module")
def solved():
    return {kind: [generate_solved(kind, seed) for seed in range(30)] for kind in KINDS}


@pytest.mark.parametrize("kind", KINDS)
def test_each_type_matches_the_real_one(solved, kind):
    """The same piece counts and optimum, and like shapes. Real type G has no known optimum."""
    pool, real = [layout.instance for layout in solved[kind]], REAL[kind]
    assert sorted(map(len, pool)) == real["pieces"]
    assert {instance.optimum for instance in pool} == {12 if kind == "G" else real["optimum"]}
    figures = type_figures(pool)
    for name, allowed in ALLOWED.items():
        assert figures[name] == pytest.approx(real["figures"][name], abs=allowed), name


@needs_shared
@pytest.mark.parametrize("kind", KINDS)
def test_the_stored_figures_are_those_of_the_real_files(kind):
    real = [read_terashima(path) for path in (SHARED / "data").glob(f"terashima?/T{kind}*.txt")]
    assert sorted(map(len, real)) == REAL[kind]["pieces"]
    assert {instance.optimum for instance in real} == {REAL[kind]["optimum"]}
    assert type_figures(real) == pytest.approx(REAL[kind]["figures"], abs=1e-4)


def test_pieces_of_type_q_span_half_a_bin(solved):
    """As in the real type. Summary figures hide it, yet it lets good heuristics fill those bins."""
    bounds = shapely.bounds([piece.polygon for layout in solved["Q"] for piece in layout.instance.pieces])
    assert (bounds[:, 2:] == 500).any(axis=1).mean() > 0.99


def test_figures_of_a_worked_case():
    """A square, and a clockwise L whose inner corner has edges of 3 and 4, with their far ends 5 apart."""
    ell = shapely.Polygon([(0, 0), (0, 5), (2, 5), (2, 2), (6, 2), (6, 0)])
    figures = shape_figures([shapely.box(0, 0, 2, 2), ell], (10, 10))
    expected = {"concavity": 1.2, "rectangularity": 0.8, "area": 0.11, "width": 0.4, "height": 0.35, "vertices": 5}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_the_known_optimum_replays(solved, kind):
    """Every instance of the pool fills each of its bins, validly."""
    for layout in solved[kind]:
        verify_layout(layout)
        assert layout.utilisation == [1.0] * layout.instance.optimum


@given(st.sampled_from(KINDS), st.integers(0, 2**70))
def test_any_seed_tiles_exactly_with_integers(kind, seed):
    layout = generate_solved(kind, seed)
    assert_valid(layout)
    assert layout.waste == 0
    assert (shapely.get_coordinates([piece.polygon for piece in layout.instance.pieces]) % 1 == 0).all()


def test_order_and_position_do_not_give_the_solution_away(solved):
    """Pieces lie at the origin, and neighbours in the list share a bin as often as chance has it."""
    together = chance = 0
    for layout in (layout for layouts in solved.values() for layout in layouts):
        assert not shapely.bounds([piece.polygon for piece in layout.instance.pieces])[:, :2].any()
        home = {placement.piece: n for n, placements in enumerate(layout.bins) for placement in placements}
        together += sum(home[piece] == home[piece - 1] for piece in range(1, len(home)))
        chance += sum(len(placements) * (len(placements) - 1) for placements in layout.bins) / len(home)
    assert together == pytest.approx(chance, rel=0.05)


def test_the_default_pool_never_changes(solved):
    """It is part of the results of BinPacking2D-v0: a change here needs a new version of every environment."""
    fingerprints = [layout.instance.fingerprint for kind in KINDS for layout in solved[kind]]
    assert len(set(fingerprints)) == 780
    assert hashlib.sha256("".join(fingerprints).encode()).hexdigest()[:16] == "2c6604ca39f7855f"
    assert [instance.fingerprint for instance in GeneratedInstances()[::97]] == fingerprints[::97]


def test_the_pool_keeps_what_it_made_and_pickles_small():
    pool = GeneratedInstances()
    assert pool[np.int64(779)] is pool[-1]
    assert (pool[-1].name, pool[-1].kind, pool[-1].generated) == ("GenZ029", "Z", True)
    assert len(pickle.dumps(pool)) < 10_000
    assert pickle.loads(pickle.dumps(pool))[-1].fingerprint == pool[-1].fingerprint


@pytest.mark.parametrize(("kind", "seed"), [("AB", 0), ("", 0), (1, 0), ("A", -1), ("A", 0.5), ("A", None)])
def test_a_bad_type_or_seed_is_named(kind, seed):
    with pytest.raises(InputError, match="type" if seed == 0 else "seed"):
        generate_instance(kind, seed)
