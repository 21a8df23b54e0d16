"""Running means, shared samples, racing and seeding."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from binpack2d import pretrained
from binpack2d.packing.datasets.sources import halve, load_instances
from binpack2d.training.evolution.bench import Bench
from binpack2d.training.evolution.genome import Encoding, Individual, scores_of
from binpack2d.training.evolution.imitation import imitate
from binpack2d.training.evolution.operators import BlockVariation
from binpack2d.training.evolution.racing import Racing, added_hypervolume
from binpack2d.training.evolution.run import evolve
from binpack2d.training.evolution.scoring import RunningMeans, SharedSample
from binpack2d.training.evolution.seeding import single_seeds
from binpack2d.training.evolution.survey import Survey
from binpack2d.training.evolution.weighting import fitted_weights
from binpack2d.training.metrics import front_of, hypervolume, non_dominated
from support import SHARED, needs_shared


def only(number):
    return np.tile([0.5] * 10 + [number - 1.0], (5, 1))


def started(scorer):
    scorer.start(np.random.default_rng(0))
    return scorer


def test_a_survivor_solves_one_more_instance_by_equation_5(sets):
    bench = Bench(sets["train"], Encoding())
    survivor, child = started(RunningMeans(bench, 5)).score([Individual(only(32), (0.5, 0.1), 6.0, 7)], [only(8)])
    drawn = np.random.default_rng(0).integers(bench.size, size=6)
    values = bench.values(sets["train"].singles())
    assert (survivor.solved, child.solved, bench.episodes) == (8, 5, 6)
    assert survivor.score == pytest.approx((np.array([0.5, 0.1]) * 7 + values[31, drawn[0], :2]) / 8)
    assert child.score == pytest.approx(values[7, drawn[1:], :2].mean(axis=0))


def test_a_generation_of_the_paper_is_one_batch(sets, monkeypatch):
    sizes, run_pairs = [], sets["train"].run_pairs
    monkeypatch.setattr(sets["train"], "run_pairs", lambda *given: sizes.append(len(given[1])) or run_pairs(*given))
    evolve(**sets, recipe="paper", generations=3)
    assert sizes[-3:] == [60 * 5 + 60] * 3


def test_a_shared_sample_gives_equal_ehhs_equal_scores(sets):
    scorer = started(SharedSample(Bench(sets["train"], Encoding()), 3))
    parent, child = scorer.score([Individual(only(32), (0.0, 0.0))], [only(32)])
    assert parent.score == child.score and child.solved == 3


def test_racing_saves_episodes_and_lets_only_exact_scores_onto_the_front(sets):
    bench, rng = Bench(sets["train"], Encoding()), np.random.default_rng(0)
    scorer = started(Racing(bench, 3))
    pacers = scorer.score([], [only(17), only(12)])
    everyone = scorer.score(pacers, [only(32), *(BlockVariation(40).random(rng) for _ in range(20))])
    assert bench.episodes < len(everyone) * bench.size / 2
    front = [everyone[row] for row in non_dominated(scores_of(everyone))]
    exact = bench.individuals([member.genome for member in front], np.arange(bench.size))
    assert np.allclose(scores_of(front), scores_of(exact))
    assert hypervolume(scores_of(front)) > hypervolume(scores_of(pacers))


@given(st.integers(0, 2**32))
def test_added_hypervolume_is_the_difference_of_two_hypervolumes(seed):
    points, others = np.random.default_rng(seed).random((2, 6, 2)) * [1, 0.5]
    expected = [hypervolume([point, *others]) - hypervolume(others) for point in points]
    assert added_hypervolume(points, others) == pytest.approx(expected)


def test_single_seeds_are_the_front_of_the_single_heuristics(sets):
    bench = Bench(sets["train"], Encoding())
    seeds = bench.individuals(single_seeds(Survey(bench, 0), 40), np.arange(bench.size))
    assert np.allclose(scores_of(seeds), front_of(bench.values(sets["train"].singles())[..., :2].mean(axis=1)))


@needs_shared
def test_the_tuned_recipe_beats_the_single_heuristics_on_unseen_real_instances():
    """All of these instances come from the training half of experiment 5."""
    training, _ = halve(load_instances([SHARED / "data" / "terashima1", SHARED / "data" / "terashima2"]), seed=0)
    assert evolve(training[::2], generations=2, workers=1).front.gain > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("weighting", ["none", "spread"])
def test_the_thorough_recipe_starts_from_a_policy_and_resumes_without_it(weighting, sets, tmp_path, monkeypatch):
    pytest.importorskip("stable_baselines3")
    monkeypatch.setattr("binpack2d.training.evolution.imitation.FIT_STEPS", 20)
    short = {"recipe": "thorough", "policy_steps": 1, "population": 8, "weighting": weighting}
    whole = evolve(**sets, **short, generations=2).front
    evolve(**sets, **short, generations=1, out=tmp_path)
    monkeypatch.setattr("binpack2d.training.evolution.trainer.policy_seeds", None)
    assert evolve(**sets, out=tmp_path, resume=True, generations=2).front == whole
    assert (whole.agents[0].weights is None) == (weighting == "none")


def test_an_imitation_chooses_as_its_teacher_does(sets):
    bench, teacher = Bench(sets["train"], Encoding()), pretrained("ppo")[20]
    (genome,), bench.encoding.weights = imitate(
        [teacher], sets["train"].instances, bench, np.random.default_rng(0), True, care=1
    )
    traces = [sets["train"].trace(teacher, index) for index in range(bench.size)]
    actions = np.concatenate([trace.actions for trace in traces])
    copied = bench.encoding.agent(genome).predict(np.concatenate([trace.observations[:-1] for trace in traces]))[0]
    assert (copied == actions).mean() > 0.85 > np.bincount(actions).max() / len(actions)


def test_fitted_weights_rise_for_the_feature_that_tells_which_heuristic_wins():
    states = np.random.default_rng(0).random((120, 1, 4)).repeat(5, axis=1)
    waste = np.array([states[:, 0, 2], 1 - states[:, 0, 2]])
    survey = SimpleNamespace(states=states, instances=np.arange(120), stage_feature=0)
    survey.singles = np.stack([waste, np.zeros_like(waste)], axis=-1)
    weights = fitted_weights(survey)
    assert weights[2] == 1 and np.delete(weights, 2).max() < 0.5
