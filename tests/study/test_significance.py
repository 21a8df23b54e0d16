"""The tests of significance, against worked cases."""

import math

import numpy as np
import pytest

from binpack2d.training.comparison.significance import bootstrap_pairs, kruskal_pairs


def test_kruskal_wallis_of_separate_samples_with_bonferroni():
    """Ranks 1-5 against 6-10 give H = 75/11 on one degree of freedom, and three pairs triple its p."""
    samples = {"low": [1, 2, 3, 4, 5], "high": [6, 7, 8, 9, 10], "mixed": [0, 2.5, 5.5, 8.5, 11]}
    separate, *overlapping = kruskal_pairs(samples, larger_is_better=True)
    assert separate == ("high", "low", 5, pytest.approx(3 * math.erfc(math.sqrt(75 / 22))))
    assert separate.significant and not any(verdict.significant for verdict in overlapping)
    assert kruskal_pairs(samples, larger_is_better=False)[0][:3] == ("low", "high", 5)


def test_the_correction_can_undo_significance():
    """Four against four is significant alone, at p = 0.021, but not as one of three pairs."""
    samples = {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]}
    assert kruskal_pairs(samples, True)[0].significant
    assert not kruskal_pairs(samples | {"c": [0, 9]}, True)[0].significant


def test_samples_of_one_value_do_not_differ():
    """The statistic is 0/0 there."""
    assert kruskal_pairs({"a": [1.0, 1.0], "b": [1.0]}, True)[0].p == 1


def test_the_bootstrap_test_is_paired():
    """A small lead on every resample is significant, however much the resamples vary; a lead of one error is not."""
    shared, wobble = np.linspace(0, 1, 200), np.resize([0.01, -0.01], 200)
    steady = bootstrap_pairs({"a": 0.5, "b": 0.51}, {"a": shared, "b": shared + 0.01})[0]
    shaky = bootstrap_pairs({"a": 0.5, "b": 0.51}, {"a": shared, "b": shared + 0.01 + wobble})[0]
    assert steady.better == "b" and steady.significant
    assert shaky.p == pytest.approx(0.317, abs=0.005)
    assert bootstrap_pairs({"a": 0.5, "b": 0.5}, {"a": shared, "b": shared})[0].p == 1
