"""Returns, hypervolume at equal size, curves over seeds, and what a notebook shows."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import binpack2d
from binpack2d.agents.front import read_front
from binpack2d.agents.front_views import front_figure
from binpack2d.training.comparison.footing import Field, curve_of, returns_table
from binpack2d.training.metrics import best_subset, hypervolume
from binpack2d.training.report import figures
from support import STORED

TEST, TRAIN = np.array([[0.2, 1.0], [0.3, 0.5], [0.6, 0.1]]), np.array([[0.4, 1.0], [0.3, 0.5], [0.6, 0.1]])


@given(st.integers(0, 2**32), st.integers(1, 5))
def test_the_best_subset_is_that_of_trying_all(seed, size):
    points = np.sort(np.random.default_rng(seed).random((8, 2)) * 1.1, axis=0)
    points[:, 1] = points[::-1, 1].copy()
    best = max(hypervolume(points[list(rows)]) for rows in combinations(range(8), size))
    chosen = best_subset(points, size)
    assert len(set(chosen)) == size and hypervolume(points[chosen]) == pytest.approx(best)


def test_agents_are_chosen_on_training_scores_or_it_is_said_that_they_are_not():
    assert Field(TEST, TRAIN).choice(0.01) == (1, False) and Field(TEST).choice(0.01) == (0, True)
    assert Field(TEST, weights=[0.001, 0.1, 10]).choice(3) == (2, False)
    assert Field(TEST, TRAIN[::-1]).hypervolume(1, 10.0) == (pytest.approx(0.7 * 0.95), False)
    table = returns_table({"singles": [Field(TEST)], "mine": [Field(TEST, TRAIN)]}, [0.0])
    assert table.rows == [["singles", "-0.2000†"], ["mine", "-0.3000 (-50.0%)"]] and "flatters" in table.note


def test_the_interval_of_a_worked_curve():
    """Five values with a standard deviation of √2.5 give 2.776 × √0.5."""
    curve = curve_of([[(10, 0.0), (20 + seed, seed)] for seed in range(5)])
    assert (curve.seeds, curve.steps[1], curve.gains[1]) == (5, 22, 2)
    assert curve.margins == pytest.approx([0, 1.963], abs=1e-3)


def test_runs_that_differ_only_in_their_seed_make_one_curve_which_changes_no_result(instances):
    pytest.importorskip("pygmo")
    sets = {"train": binpack2d.Evaluator(instances[::2]), "test": binpack2d.Evaluator(instances[1::2])}
    runs = {f"s{seed}": binpack2d.evolve(**sets, population=8, generations=5, seed=seed, curve=True) for seed in (0, 1)}
    plain = binpack2d.evolve(**sets, population=8, generations=5).front
    assert (plain.members, plain.steps) == (runs["s0"].front.members, runs["s0"].front.steps)
    runs["other"] = binpack2d.evolve(**sets, population=6, generations=1)
    runs["again"] = runs["s1"]
    comparison = binpack2d.compare(runs, instances[1::2], train=instances[::2])
    assert {name: (c.seeds, len(c.steps)) for name, c in comparison.curves.items()} == {
        "s0 to s1": (2, 3),
        "other": (1, 1),
        "again": (1, 3),
    }
    assert comparison.curves["s0 to s1"].gains[-1] == pytest.approx((plain.gain + runs["s1"].front.gain) / 2)
    assert not any(record["chosen_on_test"] for record in comparison.returns)


def test_front_png_and_the_report_have_the_same_axes():
    front = read_front(STORED / "evolution-1")
    for figure in (
        front_figure(front),
        figures.staircase_figure({"": {"a": [single.test[:2] for single in front.singles]}}),
    ):
        assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("Waste", "Normalised time")
        assert figure.axes[0].lines[0].get_xdata()[0] == front.baseline_front[0].test.waste


def test_a_notebook_shows_ehhs_fronts_and_comparisons_and_names_stay_text(compared):
    front = read_front(STORED / "evolution-1")
    assert front.agents[0]._repr_html_().count("<tr>") == len(front.agents[0]) + 1
    assert "<img" in front._repr_html_()
    page = compared[0]._repr_html_()
    assert "<img" in page and "&lt;script&gt;" in page and "<script>" not in page
